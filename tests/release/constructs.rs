//! The second release's files for a model with each construct, and for each path of its rewriting.
//!
//! Each model has a finished proof, and two searches that stopped after the root: `-open` with a proof, and
//! `-plain` without. The optima are those of Gurobi or SCIP.

use serde_json::Value;
use tempfile::TempDir;

use crate::{copy_of, run};

/// A model's file, the stem of its stored files, and its optimum.
const MODELS: [(&str, &str, f64); 15] = [
    ("choices.lp", "choices", 54.55),
    ("complementarity.nl", "complementarity", 14.177_777_8),
    ("decimals.lp", "decimals", 20.520_666_7),
    ("far-squares.nl", "far-squares", -13.610_810_7),
    ("functions.lp", "functions", 27.894_448_7),
    ("monomials.nl", "monomials", -5.034),
    ("parities.nl", "parities", 2.5),
    // The optimum lies halfway up a jump, which gains 1 over the -12.5 at its foot.
    ("piecewise-cplex.lp", "piecewise", -13.5),
    // These three are as that release's `convert` wrote them.
    ("piecewise-converted.lp", "piecewise", -13.5),
    ("piecewise-converted.mps", "piecewise", -13.5),
    ("piecewise-costs.lp", "piecewise-costs", 14.5),
    ("products-of-sums.nl", "products-of-sums", -15.944_716_1),
    ("quotients.nl", "quotients", 2.432_352_8),
    ("reciprocals.nl", "reciprocals", 5.0),
    ("roots.nl", "roots", -1.521_905_7),
];

/// A scratch folder for each model, as a resumed search writes to its proof.
fn models() -> impl Iterator<Item = (TempDir, &'static str, &'static str, f64)> {
    MODELS.into_iter().map(|(model, stem, optimum)| (copy_of("version-2/constructs"), model, stem, optimum))
}

#[track_caller]
fn assert_bounds(model: &str, result: &Value, optimum: f64) {
    let sign = if result["sense"] == "max" { -1.0 } else { 1.0 };
    assert!(sign * (result["bound"].as_f64().unwrap() - optimum) < 1e-5, "{model}: {result}");
}

#[track_caller]
fn assert_optimal(model: &str, result: &Value, optimum: f64) {
    let is_near = |objective: f64| (objective - optimum).abs() <= 1e-4 * optimum.abs();
    let is_right = result["status"] == "optimal" && result["objective"].as_f64().is_some_and(is_near);
    assert!(is_right, "{model}: {result}");
    assert_bounds(model, result, optimum);
}

#[test]
fn finished_proofs_verify() {
    for (folder, model, stem, optimum) in models() {
        assert_optimal(model, &run(&folder, &format!("check {model} --proof {stem}.proof")).0, optimum);
    }
}

#[test]
fn checkpoints_resume_to_the_optimum() {
    for (folder, model, stem, optimum) in models() {
        for kind in ["plain", "open"] {
            let resume = format!("solve {model} --threads 1 --resume {stem}-{kind}.ckpt");
            let (result, log) = run(&folder, &resume);
            assert_optimal(model, &result, optimum);
            assert!(!log.contains("starts again"), "{model}: {log}");
        }
    }
}

#[test]
fn partial_proofs_are_continued_and_verify() {
    for (folder, model, stem, optimum) in models() {
        let check = || run(&folder, &format!("check {model} --proof {stem}-open.proof")).0;
        let before = check();
        assert_eq!(before["status"], "open", "{model}");
        assert_bounds(model, &before, optimum);
        let resume = format!("solve {model} --threads 1 --resume {stem}-open.ckpt --proof {stem}-open.proof");
        assert_optimal(model, &run(&folder, &resume).0, optimum);
        assert_optimal(model, &check(), optimum);
    }
}
