//! `b-mc-plus` and the first-order engine on models of the paper's kind.

use std::path::Path;

use saddlebound::{Problem, Quadratic};
use serde_json::Value;

use super::{json, text};

/// Writes `m.lp` with 14 x's and 8 y's. Odd seeds add rows, and every third makes two variables whole.
fn write_model(folder: &Path, seed: u64) {
    let rank = [25, 100][seed as usize / 2 % 2];
    text(
        folder,
        &format!("generate bilinear --n 14 --m 8 --density 100 --rank {rank} --seed {seed} --output m.lp"),
    );
    let mut problem = Problem::read(folder.join("m.lp")).unwrap();
    if seed % 2 == 1 {
        problem.add_row(
            "sum",
            0.1,
            (0..22).step_by(3).fold(Quadratic::new(), |sum, j| sum.plus(1.0, j)),
            0.1,
        );
        let products = Quadratic::new().plus_product(1.0, 1, 15).plus_product(-2.0, 2, 15);
        problem.add_row("products", -0.05, products, 0.05);
    }
    if seed.is_multiple_of(3) {
        let [first, second] = ["k", "l"].map(|name| problem.add_integer(name, -1.0, 2.0));
        problem.add_row("tie x", 0.0, Quadratic::new().plus(1.0, 4).plus(-0.1, first), 0.0);
        problem.add_row("tie y", 0.0, Quadratic::new().plus(1.0, 20).plus(-0.1, second), 0.0);
    }
    problem.write(folder.join("m.lp")).unwrap();
}

fn number(result: &Value, key: &str) -> f64 {
    result[key].as_f64().unwrap()
}

#[track_caller]
fn assert_agrees(result: &Value, peer: &Value) {
    let best = number(peer, "objective");
    assert_eq!(result["status"], "optimal", "{result}");
    assert!(
        number(result, "bound") <= best + 1e-5 && number(result, "objective") <= best + 2e-4 * best.abs()
    );
}

#[test]
fn it_agrees_with_the_semidefinite_bound_and_its_proofs_verify() {
    let (folder, mut nodes) = (tempfile::tempdir().unwrap(), 0.0);
    let folder = folder.path();
    for seed in 0..8 {
        write_model(folder, seed);
        let peer = json(folder, "solve m.lp --bound sdp --threads 1");
        assert_agrees(&json(folder, "solve m.lp --bound b-mc-plus --threads 3"), &peer);
        let proved = json(folder, "solve m.lp --bound b-mc-plus --threads 1 --proof m.proof");
        assert_agrees(&proved, &peer);
        let checked = json(folder, "check m.lp --proof m.proof");
        assert_eq!((&checked["status"], &checked["bound"]), (&proved["status"], &proved["bound"]));
        assert_eq!(proved["strategy"], "b-mc-plus");
        nodes += number(&proved, "nodes");
    }
    assert!(nodes > 24.0, "the models are too easy to try the tree");
}

#[test]
fn the_rest_of_the_family_agrees_too() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (seed, strategy) in [(2, "b-mc"), (4, "b-mc-disj"), (1, "b-mc-ext-disj"), (6, "b-mc-mixed")] {
        write_model(folder, seed);
        let result = json(folder, &format!("solve m.lp --bound {strategy} --threads 1 --max-cuts 4"));
        assert_agrees(&result, &json(folder, "solve m.lp --bound sdp --threads 1"));
        assert_eq!(result["strategy"], strategy);
    }
}

#[test]
fn a_stopped_search_resumes_into_one_proof() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    text(folder, "generate bilinear --n 40 --m 10 --density 100 --rank 50 --output m.lp");
    let solve = "solve m.lp --bound b-mc-plus --threads 1 --proof m.proof --checkpoint m.ckpt";
    assert_eq!(json(folder, &format!("{solve} --node-limit 3"))["status"], "node-limit");
    assert_eq!(json(folder, "check m.lp --proof m.proof")["status"], "open");
    assert_agrees(&json(folder, &format!("{solve} --resume m.ckpt")), &json(folder, "solve m.lp"));
    assert_eq!(json(folder, "check m.lp --proof m.proof")["status"], "optimal");
}

#[test]
fn a_gap_beyond_single_precision_is_met() {
    let folder = tempfile::tempdir().unwrap();
    write_model(folder.path(), 2);
    let result = json(folder.path(), "solve m.lp --bound b-mc-plus --threads 1 --gap 1e-8 --abs-gap 0");
    assert!(result["status"] == "optimal" && number(&result, "gap") <= 1e-8, "{result}");
}

#[test]
fn its_root_bound_is_valid_and_beats_the_paper_s_cuts() {
    let folder = tempfile::tempdir().unwrap();
    for seed in [1, 2, 4] {
        write_model(folder.path(), seed);
        let runs = json(folder.path(), "compare m.lp --bounds b-mc-ext-disj,b-mc-plus --max-cuts 8");
        let [cuts, plus] = [0, 1].map(|k| number(&runs[k], "gap_percent"));
        assert!((-1e-3..0.5 * cuts).contains(&plus), "{runs}");
    }
}

#[test]
fn auto_picks_it_for_a_long_side_with_few_y_s() {
    let folder = tempfile::tempdir().unwrap();
    for (m, strategy) in [(3, "b-mc-plus"), (30, "sdp")] {
        text(
            folder.path(),
            &format!("generate bilinear --n 200 --m {m} --density 100 --rank 25 --output m.lp"),
        );
        assert_eq!(json(folder.path(), "inspect m.lp")["strategy"], strategy);
    }
}
