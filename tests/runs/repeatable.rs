//! By default, a run gives the same result and the same proof on any number of threads, under every engine.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{Folder, assert_consistent, json};

/// Solves twice at once, so that the threads get in each other's way. Gives the result.
#[track_caller]
pub fn repeated(folder: &Folder, file: &str, threads: usize, options: &str) -> Value {
    let line = format!("solve {file} --json --quiet --threads {threads} {options}");
    let runs = ["first", "second"].map(|run| folder.command(&line.replace("RUN", run)).spawn().unwrap());
    let [first, second] = runs.map(|run| {
        let mut result = json(&run.wait_with_output().unwrap(), 0);
        result["seconds"].take();
        result
    });
    assert_eq!(first, second, "{line}");
    first
}

fn with_model(name: &str) -> Folder {
    let folder = Folder::with_box(2);
    fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/runs/models").join(name), folder.path(name))
        .unwrap();
    folder
}

/// The proof must repeat too, and hold.
#[track_caller]
fn assert_repeats(folder: &Folder, file: &str, options: &str, engine: &str) {
    for (threads, proof) in [(2, "--proof RUN.proof"), (5, "")] {
        let result = repeated(folder, file, threads, &format!("{options} {proof}"));
        assert!(
            !proof.is_empty() || result["engine"] == engine && result["nodes"].as_u64() > Some(2),
            "{result}"
        );
    }
    assert!(fs::read(folder.path("first.proof")).unwrap() == fs::read(folder.path("second.proof")).unwrap());
    json(&folder.run(&format!("check {file} --json --proof first.proof")), 0);
}

fn written(text: &str) -> Folder {
    let folder = Folder::with_box(2);
    fs::write(folder.path("model.lp"), text).unwrap();
    folder
}

fn joined(count: usize, term: impl FnMut(usize) -> String) -> String {
    (0..count).map(term).collect::<Vec<_>>().join("\n ")
}

#[test]
fn one_to_eight_threads_each_repeat_and_agree_on_the_optimum() {
    let folder = Folder::with_box(22);
    let alone = folder.solve("--threads 1");
    for threads in 1..=8 {
        let result = repeated(&folder, "box.lp", threads, "--bound s-mc");
        assert!(result["status"] == "optimal" && result["nodes"].as_u64() > Some(20), "{result}");
        assert_consistent(&result, &alone);
    }
}

#[test]
fn a_node_limit_is_met_exactly_and_its_checkpoint_repeats() {
    let folder = Folder::with_box(22);
    for (threads, nodes) in [(2, 1), (3, 2), (4, 17)] {
        let options = format!("--bound s-mc --node-limit {nodes} --checkpoint RUN.ckpt");
        let result = repeated(&folder, "box.lp", threads, &options);
        assert!(result["status"] == "node-limit" && result["nodes"] == nodes, "{result}");
    }
    for bound in ["s-mc", "b-mc-plus"] {
        let resumed = repeated(&folder, "box.lp", 3, &format!("--bound {bound} --resume RUN.ckpt"));
        assert_eq!(resumed["status"], "optimal");
    }
}

#[test]
fn a_time_limit_leaves_the_workers_points_and_bounds() {
    let folder = Folder::with_box(60);
    let stopped = folder.solve("--repeatable --threads 3 --time-limit 0.3");
    assert_eq!(stopped["status"], "time-limit");
    assert_consistent(&stopped, &json(&folder.run("solve box.lp --json"), 0));
}

#[test]
fn the_linear_engines_repeat() {
    for (file, engine) in
        [("pumps-1.nl.gz", "lp"), ("tank-blending-1.lp.gz", "lp"), ("lot-sizing-1.lp.gz", "qp")]
    {
        assert_repeats(&with_model(file), file, "--node-limit 150", engine);
    }
}

#[test]
fn the_semidefinite_engines_repeat() {
    let file = "quadratic-knapsack-1.lp.gz";
    assert_repeats(&with_model(file), file, "--node-limit 30", "sdp");

    // Unit vectors on a ring with chords, each as far from its neighbours as can be.
    const POINTS: usize = 33;
    let pair = |k: usize| (k / 2, (k / 2 + 1 + k % 2) % POINTS);
    let units = joined(POINTS, |i| format!("[ x{i}^2 + y{i}^2 ] = 1"));
    let angles = joined(2 * POINTS, |k| {
        let (i, j) = pair(k);
        format!("- c{k} + [ x{i} * x{j} + y{i} * y{j} ] = 0")
    });
    let total = joined(2 * POINTS, |k| format!("+ {} c{k}", 1 + k * k % 7));
    let bounds =
        joined(2 * POINTS, |k| format!("-1 <= c{k} <= 1\n -1 <= {}{} <= 1", ["x", "y"][k % 2], k / 2));
    let folder =
        written(&format!("Minimize\n {total}\nSubject To\n {units}\n {angles}\nBounds\n {bounds}\nEnd\n"));
    assert_repeats(&folder, "model.lp", "--bound sdp --node-limit 4 --gap 0 --abs-gap 0", "chordal");
}

#[test]
fn the_engines_of_the_paper_repeat() {
    let folder = Folder::with_box(2);
    assert!(folder.run("generate bilinear --n 24 --m 12 --rank 25 --output model.lp").status.success());
    for (bound, engine) in [("b-mc", "first-order"), ("b-mc-plus", "first-order"), ("s-mc-disj", "mccormick")]
    {
        assert_repeats(
            &folder,
            "model.lp",
            &format!("--bound {bound} --node-limit 6 --gap 1e-7 --max-cuts 4"),
            engine,
        );
    }
}

#[test]
fn the_conic_engine_repeats() {
    let gains = joined(29, |j| format!("+ {} x{j}", 10 + j * j * 7 % 89));
    let squares = joined(29, |j| format!("+ x{j}^2"));
    let (bounds, integers) = (joined(29, |j| format!("x{j} <= 9")), joined(12, |j| format!("x{j}")));
    let folder = written(&format!(
        "Maximize\n {gains} - 100 r\nSubject To\n [ {squares} - r^2 ] <= 0\n\
         Bounds\n {bounds}\n r <= 9\nGeneral\n {integers}\nEnd\n"
    ));
    assert_repeats(&folder, "model.lp", "--node-limit 8 --gap 0", "conic");
}
