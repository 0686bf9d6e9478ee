//! `convert` and `check`.

use serde_json::json;

use crate::support::*;

#[test]
fn a_chain_of_conversions_ends_where_it_began() {
    let folder = Folder::with(&[("m.lp", MIXED)]);
    for files in ["m.lp first.lp", "first.lp m.mps.gz", "m.mps.gz m.QPLIB", "m.QPLIB last.lp"] {
        let run = folder.run(&format!("convert {files}"));
        assert!(run.code == 0 && run.log.is_empty(), "{run:?}");
    }
    assert_eq!(folder.read("first.lp"), folder.read("last.lp"));
    let packed = folder.bytes("m.mps.gz");
    assert!(packed.starts_with(b"\x1f\x8b"));
    assert_near(&folder.run_with_input("solve - --json", &packed).json(0)["objective"], -7.5);
}

#[test]
fn convert_tells_bad_usage_from_an_unwritable_file() {
    let folder = Folder::with(&[("m.lp", MIXED), ("bad.lp", "min\n x +"), ("kept.mps", "kept")]);
    folder.run("convert m.lp m.in").assert_refused("must end with .lp");
    folder.run("convert bad.lp kept.mps").assert_refused("bad.lp: line 2");
    assert!(!folder.has("m.in") && folder.read("kept.mps") == "kept");
    let run = folder.run("convert m.lp no/folder/m.mps");
    assert!(run.code == 1 && run.log.contains("cannot write"), "{run:?}");
}

#[test]
fn convert_writes_nl_with_names_and_spares_those_of_its_input() {
    let folder = Folder::with(&[("m.lp", MIXED)]);
    assert_eq!(folder.run("convert m.lp m.nl").code, 0);
    assert_eq!((&*folder.read("m.col"), &*folder.read("m.row")), ("x\nk\n", "ring\nbudget\nobj\n"));
    assert_near(&folder.run("solve m.nl --json").json(0)["solution"]["k"], 3.0);
    folder.run("convert m.nl m.nl.gz").assert_refused("would replace those of the input");
}

#[test]
fn inspect_and_check_take_functions() {
    let calls = "g: y = LOG ( x )\n h: z = LOG_2 ( x )\n w: u = SIN ( y )";
    let model = format!("max\n y\nbounds\n x free\ngeneral constraints\n {calls}\nend");
    let points = ["1", "2", "-1"].map(|x| format!("x {x}\ny 0\nz 0\nu 0\n"));
    let folder =
        Folder::with(&[("m.lp", &model), ("on", &points[0]), ("off", &points[1]), ("out", &points[2])]);
    let result = folder.run("inspect m.lp --json").json(0);
    assert_eq!((&result["class"], &result["functions"]), (&json!("NLP"), &json!({"log": 2, "sin": 1})));
    for (sense, class) in [("max", "convex NLP"), ("min", "NLP")] {
        let tree =
            format!("{sense}\nbounds\n 1 <= x <= 9\nnonlinear objective\n (LOG,-1,-1) (VARIABLE,x,0)\nend");
        assert_eq!(folder.run_with_input("inspect - --json", tree.as_bytes()).json(0)["class"], class);
    }
    assert!(folder.run("inspect m.lp").out.contains("2 log, 1 sin"));
    assert_eq!(folder.run("check m.lp --solution on --json").json(0)["objective"], 0.0);
    assert_near(&folder.run("check m.lp --solution off --json").json(1)["worst_violation"], 1.0);
    assert_eq!(folder.run("check m.lp --solution out --json").json(1)["violations"][0]["name"], "g");
}

#[test]
fn check_lists_violations_by_name_with_the_worst_first() {
    let folder = Folder::with(&[("m.lp", MIXED), ("p.sol", "x 5\nk 2.25\n")]);
    let result = folder.run("check m.lp --solution p.sol --json").json(1);
    assert_eq!((&result["status"], &result["objective"]), (&json!("infeasible"), &json!(-11.25)));
    let expected = json!([
        {"kind": "row", "name": "budget", "violation": 1.75, "value": 7.25},
        {"kind": "bound", "name": "x", "violation": 1.0, "value": 5.0},
        {"kind": "integer", "name": "k", "violation": 0.25, "value": 2.25},
    ]);
    assert_eq!((&result["violations"], &result["worst_violation"]), (&expected, &json!(1.75)));
    let run = folder.run("check m.lp --solution p.sol");
    assert!(run.code == 1 && run.out.contains("row budget is violated by 1.750e0"), "{run:?}");
}

#[test]
fn check_needs_no_value_for_a_fixed_variable() {
    let folder = Folder::with(&[("m.lp", "min\n x + 7 Constant\nbounds\n Constant = 1\nend"), ("p", "x 2")]);
    assert_eq!(folder.run("check m.lp --solution p --json").json(0)["objective"], 9.0);
}

#[test]
fn check_obeys_the_tolerance() {
    let folder = Folder::with(&[("m.lp", MIXED), ("p.sol", "x 2.5000001\nk 3\n")]);
    assert_eq!(folder.run("check m.lp --solution p.sol").code, 0);
    assert_eq!(folder.run("check m.lp --solution p.sol --feasibility-tolerance 1e-8").code, 1);
    folder.run("check m.lp --solution p.sol --feasibility-tolerance nan").assert_refused("tolerance");
}

#[test]
fn check_accepts_no_partial_or_overflowing_point() {
    let free = "min\n x\nst\n c: [ x ^2 - y ^2 ] = 0\nend";
    let files = [("m.lp", free), ("part", "x 0\n"), ("huge", "x 1e200\ny 2e200\n"), ("nan", "x nan\ny 0\n")];
    let folder = Folder::with(&files);
    let result = folder.run("check m.lp --solution part --json").json(1);
    assert_eq!((&result["status"], &result["missing"]), (&json!("incomplete"), &json!(["y"])));
    assert_eq!(folder.run("check m.lp --solution huge --json").json(1)["violations"][0]["name"], "c");
    folder.run("check m.lp --solution nan").assert_refused("nan: line 1");
}
