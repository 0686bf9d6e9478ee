//! A model of independent parts keeps them under a proof and a checkpoint.

use std::fmt::Write;
use std::fs;

use rand::{Rng, SeedableRng};
use serde_json::Value;

use crate::repeatable::repeated;
use crate::support::{Folder, assert_consistent, json, log};

/// Twelve dense boxes, each with a row, and each of which needs a tree.
fn twelve_parts() -> Folder {
    const SIZE: usize = 7;
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let [mut objective, mut rows, mut bounds] = [(); 3].map(|()| String::new());
    for part in 0..12 {
        for i in 0..SIZE {
            for j in 0..i {
                writeln!(objective, " + {} x{part}_{i} * x{part}_{j}", random.random_range(1..20)).unwrap();
            }
            write!(rows, " + {} x{part}_{i}", i + 1).unwrap();
            writeln!(bounds, " -1 <= x{part}_{i} <= 1").unwrap();
        }
        rows += " <= -3.5\n";
    }
    let folder = Folder::with_box(2);
    let text = format!("Maximize\n - [ {objective} ] / 2\nSubject To\n{rows}Bounds\n{bounds}End\n");
    fs::write(folder.path("box.lp"), text).unwrap();
    folder
}

const SOLVE: &str = "solve box.lp --json --threads 1 --bound b-mc";

fn solve(folder: &Folder, options: &str) -> Value {
    json(&folder.run(&format!("{SOLVE} {options}")), 0)
}

fn nodes(result: &Value) -> u64 {
    result["nodes"].as_u64().unwrap()
}

#[track_caller]
fn assert_proved(folder: &Folder, result: &Value) {
    let checked = json(&folder.run("check box.lp --json --proof run.proof"), 0);
    assert_eq!((&checked["bound"], &checked["objective"]), (&result["bound"], &result["objective"]));
}

#[test]
fn twelve_parts_take_about_as_many_nodes_with_a_proof_or_a_checkpoint() {
    let folder = twelve_parts();
    let plain = solve(&folder, "");
    assert!(plain["status"] == "optimal" && nodes(&plain) > 36, "{plain}");
    assert_eq!(nodes(&solve(&folder, "--checkpoint run.ckpt")), nodes(&plain));
    let proved = solve(&folder, &format!("--proof run.proof --node-limit {}", 2 * nodes(&plain)));
    assert_eq!(proved["status"], "optimal");
    assert_proved(&folder, &proved);
}

#[test]
fn twelve_parts_repeat_on_three_threads() {
    assert_eq!(repeated(&twelve_parts(), "box.lp", 3, "--bound b-mc")["status"], "optimal");
}

#[test]
fn parts_resume_at_any_node_with_their_proof() {
    let folder = twelve_parts();
    let (plain, files) = (solve(&folder, ""), "--checkpoint run.ckpt --proof run.proof --node-limit 5");
    let mut result = solve(&folder, files);
    while result["status"] != "optimal" {
        assert!(nodes(&result) < 3 * nodes(&plain), "{result}");
        let next = solve(&folder, &format!("{files} --resume run.ckpt"));
        assert!(
            next["bound"].as_f64() <= result["bound"].as_f64() && nodes(&next) > nodes(&result),
            "{next}"
        );
        assert_proved(&folder, &next);
        assert_consistent(&next, &plain);
        result = next;
    }
}

#[test]
fn a_smaller_gap_is_proved_after_a_resume() {
    let (folder, files) = (twelve_parts(), "--checkpoint run.ckpt --proof run.proof");
    assert!(solve(&folder, &format!("{files} --gap 0.2"))["gap"].as_f64().unwrap() > 1e-3);
    let resumed = solve(&folder, &format!("{files} --resume run.ckpt"));
    assert!(resumed["gap"].as_f64().unwrap() <= 1e-4);
    assert_proved(&folder, &resumed);
}

#[test]
fn a_smaller_feasibility_tolerance_starts_the_search_and_its_proof_again() {
    let (folder, files) = (Folder::with_box(2), "--checkpoint run.ckpt --proof run.proof");
    let model = "Maximize\n x + y\nSubject To\n [ x ^2 + y ^2 ] <= 1\n [ x * y ] <= 0.3\nEnd\n";
    fs::write(folder.path("box.lp"), model).unwrap();
    fs::write(folder.path("loose.sol"), "x 0.99\ny 0.31\n").unwrap();
    let loose = solve(&folder, &format!("{files} --feasibility-tolerance 0.1 --start loose.sol"));
    assert!(loose["objective"].as_f64().unwrap() >= 1.3);
    let resumed = folder.run(&format!("{SOLVE} {files} --resume run.ckpt"));
    assert!(log(&resumed).contains("starts again"));
    assert!((json(&resumed, 0)["objective"].as_f64().unwrap() - 1.6_f64.sqrt()).abs() < 1e-3);
    assert_proved(&folder, &json(&resumed, 0));
}
