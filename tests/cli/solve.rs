use serde_json::{Value, json};

use crate::support::*;

#[test]
fn json_has_the_promised_keys_in_the_models_own_sense() {
    let run = Folder::with(&[("m.lp", BOX)]).run("solve m.lp --json");
    let result = run.json(0);
    assert_eq!((&result["status"], &result["sense"]), (&json!("optimal"), &json!("max")));
    assert_near(&result["objective"], 16.25);
    assert_near(&result["solution"]["x"], 2.0);
    assert_near(&result["solution"]["y"], 2.5);
    let number = |key: &str| result[key].as_f64().unwrap();
    assert!(number("bound") >= 16.25 && number("gap") <= 1e-4 && number("seconds") >= 0.0);
    assert!(result["nodes"].is_u64() && result["strategy"].is_string());
    assert!(["Nodes", "Open", "Incumbent", "Bound", "Gap", "Time"].iter().all(|word| run.log.contains(word)));
}

#[test]
fn a_file_alone_means_solve_and_quiet_means_no_log() {
    let folder = Folder::with(&[("m.lp", MIXED), ("bare", MIXED)]);
    for line in ["m.lp --quiet", "--quiet m.lp", "bare -q"] {
        let run = folder.run(line);
        assert!(run.code == 0 && run.out.starts_with("status     optimal") && run.log.is_empty(), "{run:?}");
    }
    assert_near(&folder.run_with_input("- --json", MIXED.as_bytes()).json(0)["objective"], -7.5);
}

#[test]
fn crossed_bounds_are_a_result_and_not_an_error() {
    let result = Folder::with(&[("m.lp", &BOX.replace("-1 <= y", "4 <= y"))]).run("m.lp --json").json(0);
    assert_eq!(result["status"], "infeasible");
    assert!(
        ["objective", "bound", "gap", "solution"].iter().all(|&key| result.get(key) == Some(&Value::Null))
    );
}

#[test]
fn bad_input_names_the_file_the_line_and_the_cause() {
    let nan = BOX.replace("+ y", "+ nan y");
    let folder = Folder::with(&[("nan.lp", &nan), ("cut.lp", &BOX[..40]), ("count.in", "2\n1 1\n1\n")]);
    folder.run("solve nan.lp --json").assert_refused("nan.lp: line 2: `nan` is not a number");
    folder.run("solve cut.lp").assert_refused("cut.lp: line 2: expected");
    folder.run("solve count.in").assert_refused("count.in: line 3: 2 variables need 6");
    folder.run("missing.lp").assert_refused("missing.lp: ");
    folder.run("solve .").assert_refused(".: ");
    folder.run("solve -").assert_refused("standard input: line 1: the file is empty");
}

#[test]
fn warnings_survive_quiet_and_stay_out_of_the_result() {
    let run = Folder::with(&[("m.lp", &BOX.replace("End\n", ""))]).run("m.lp --json --quiet");
    assert_near(&run.json(0)["objective"], 16.25);
    assert!(run.log.starts_with("warning: m.lp: line 5: "), "{run:?}");
}

#[test]
fn a_limit_stops_the_search_with_a_valid_bound() {
    let folder = Folder::with(&[("hard.in", &random_box(400)), ("small.in", &random_box(30))]);
    assert_eq!(folder.run("hard.in --json --time-limit 0.3").json(0)["status"], "time-limit");
    assert_eq!(folder.run("hard.in --json --time-limit 0").json(0)["status"], "time-limit");

    let optimum = folder.run("small.in --json").json(0)["objective"].as_f64().unwrap();
    let stopped = folder.run("small.in --json --bound s-mc --node-limit 2 --threads 1").json(0);
    assert_eq!(stopped["status"], "node-limit");
    assert!(stopped["nodes"].as_u64().unwrap() <= 2 && stopped["bound"].as_f64().unwrap() >= optimum);
}

#[test]
fn a_wide_gap_ends_the_search_early() {
    let folder = Folder::with(&[("m.in", &random_box(30))]);
    for option in ["--gap 100", "--abs-gap 1e6"] {
        let result = folder.run(&format!("m.in --json --bound s-mc --node-limit 5 {option}")).json(0);
        assert!(result["status"] == "optimal" && result["gap"].as_f64().unwrap() > 1e-4, "{result}");
    }
}

#[test]
fn one_thread_repeats_exactly() {
    let folder = Folder::with(&[("m.in", &random_box(40))]);
    let run = || {
        let mut result = folder.run("m.in --json --threads 1 --seed 7 --node-limit 20").json(0);
        result["seconds"].take();
        result
    };
    assert_eq!(run(), run());
}

#[test]
fn the_solution_file_passes_check_and_serves_as_a_start() {
    let folder = Folder::with(&[("m.lp", MIXED), ("part.mst", "k 3\nz 1\n")]);
    let solved = folder.run("m.lp --json --solution best.sol").json(0);
    assert!(folder.read("best.sol").contains("# Objective value = "));
    assert_near(&folder.run("check m.lp --solution best.sol --json").json(0)["objective"], -7.5);
    let restarted = folder.run("m.lp --json --start best.sol --node-limit 0").json(0);
    assert_near(&restarted["objective"], solved["objective"].as_f64().unwrap());

    let run = folder.run("m.lp --json --start part.mst");
    assert_near(&run.json(0)["objective"], -7.5);
    assert!(run.log.contains("part.mst: line 2: the model has no variable `z`"), "{run:?}");
    folder.run("m.lp --start missing.sol").assert_refused("missing.sol");
}

#[test]
fn an_unwritable_output_is_refused_before_the_solve() {
    let run = Folder::with(&[("m.lp", BOX)]).run("m.lp --json --solution no/folder/best.sol");
    run.assert_refused("cannot write no/folder/best.sol");
}

#[cfg(unix)]
#[test]
fn a_signal_prints_and_saves_the_result_so_far() {
    for signal in ["INT", "TERM"] {
        let folder = Folder::with(&[("m.in", &random_box(400))]);
        let mut command = folder.command("m.in --json --solution best.sol --time-limit 60");
        let result = Run::signalled(&mut command, signal).json(130);
        assert_eq!(result["status"], "interrupted");
        assert!(result["bound"].as_f64().unwrap() >= result["objective"].as_f64().unwrap());
        let checked = folder.run("check m.in --solution best.sol --json").json(0);
        assert_near(&checked["objective"], result["objective"].as_f64().unwrap());
    }
}

#[cfg(unix)]
#[test]
fn a_signal_that_was_ignored_at_the_start_stays_ignored() {
    let folder = Folder::with(&[("m.in", &random_box(400))]);
    let line = "m.in --json --threads 1 --time-limit 1.5";
    for signal in ["HUP", "INT"] {
        let mut command = folder.command_after(&format!("trap '' {signal}"), line);
        assert_eq!(Run::signalled(&mut command, signal).json(0)["status"], "time-limit");
    }
    let mut command = folder.command_after("trap '' HUP", "m.in --json --threads 1");
    assert_eq!(Run::signalled(&mut command, "TERM").json(130)["status"], "interrupted");
}

#[test]
fn inspect_counts_cones_and_on_off_variables() {
    let rows = "cone: [ u^2 - v * w ] <= 0\n on: x - 4 z <= 0\n sum: x + u >= 1";
    let folder = Folder::with(&[(
        "m.lp",
        &format!("min\n v + w + z + [ 2 x^2 ] / 2\nst\n {rows}\nbinaries\n z\nend\n"),
    )]);
    let facts = folder.run("inspect m.lp --json").json(0);
    assert_eq!((&facts["cones"], &facts["on_off_variables"]), (&json!(1), &json!(1)));
}

#[test]
fn inspect_names_the_engine() {
    let convex = "min\n [ 2 x ^2 + 2 y ^2 ] / 2\nst\n x + y >= 1\nend";
    let folder = Folder::with(&[("convex.lp", convex), ("rows.lp", MIXED), ("box.in", &random_box(30))]);
    for (file, strategy, engine) in
        [("convex.lp", "b-mc", "conic"), ("rows.lp", "b-mc", "lp"), ("box.in", "sdp", "sdp")]
    {
        let facts = folder.run(&format!("inspect {file} --json")).json(0);
        assert_eq!((&facts["strategy"], &facts["engine"]), (&json!(strategy), &json!(engine)));
        assert!(folder.run(&format!("inspect {file}")).out.contains(&format!(" {engine} (")));
    }
}
