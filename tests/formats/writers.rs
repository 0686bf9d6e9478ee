//! Files as other solvers wrote them, through the command.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

/// The JSON result, which is null if there is none, and the warnings and errors.
fn run(words: &str) -> (Value, String) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/writers");
    let mut command = Command::new(env!("CARGO_BIN_EXE_saddlebound"));
    let output = command.current_dir(folder).args(words.split(' ')).arg("--json").output().unwrap();
    (serde_json::from_slice(&output.stdout).unwrap_or_default(), String::from_utf8(output.stderr).unwrap())
}

#[track_caller]
fn assert_objective(result: &Value, expected: f64) {
    assert!(result["objective"].as_f64().is_some_and(|value| (value - expected).abs() < 1e-3), "{result}");
}

#[test]
fn each_file_gives_its_reference_value_and_no_warning() {
    for line in include_str!("writers/reference.tsv").lines().skip(1) {
        let fields: Vec<&str> = line.split('\t').collect();
        let (result, said) = run(&format!("solve {} --quiet --threads 1", fields[0]));
        assert_eq!((&result["status"], &*said), (&Value::from("optimal"), ""), "{line}");
        assert_objective(&result, fields[2].parse().unwrap());
    }
}

#[test]
fn gurobi_s_hyphens_stay_in_their_names() {
    let (result, said) = run("solve others/hyphen-in-names-gurobi.lp --quiet");
    assert_objective(&result, 42.0);
    assert!(said.contains("`NYC-LAX` is read as one name"), "{said}");
}

#[test]
fn zeros_after_gzip_are_skipped() {
    assert_eq!(run("solve others/zero-padded.lp.gz --quiet").0["status"], "optimal");
}

#[test]
fn the_starts_of_other_solvers_are_read() {
    for start in ["cplex.mst", "highs.sol", "scip.sol"] {
        let (result, said) = run(&format!("solve others/starts.lp --quiet --start others/starts-{start}"));
        assert_objective(&result, 5.25);
        assert!(!said.contains("no variable"), "{said}");
    }
}

#[test]
fn a_declared_size_costs_no_memory() {
    for file in ["declares-ten-million.qplib", "declares-ten-million-cut-off.nl.gz"] {
        let (result, said) = run(&format!("solve others/{file}"));
        assert!(result.is_null() && said.contains("10000000 variables") && said.contains("limit"), "{said}");
    }
}
