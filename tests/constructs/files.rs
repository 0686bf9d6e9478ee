use std::path::PathBuf;

use saddlebound::{Problem, check_proof, inspect};

use crate::assert_optimum;

fn path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests/constructs/models", name].iter().collect()
}

#[test]
fn each_file_gives_its_reference_value_also_once_it_is_converted() {
    let folder = tempfile::tempdir().unwrap();
    for line in include_str!("models/reference.tsv").lines().skip(1) {
        let fields: Vec<&str> = line.split('\t').collect();
        let (problem, expected) = (Problem::read(path(fields[0])).unwrap(), fields[2].parse().unwrap());
        assert_optimum(&problem, expected);
        for copy in ["copy.lp", "copy.mps"].map(|name| folder.path().join(name)) {
            match problem.write(&copy) {
                Ok(()) => assert_optimum(&Problem::read(copy).unwrap(), expected),
                Err(error) => assert!(error.to_string().contains("is a complementarity"), "{line}: {error}"),
            }
        }
        assert!(problem.write(folder.path().join("copy.qplib")).is_err());
    }
}

#[test]
fn inspect_counts_each_kind() {
    let text = inspect(&Problem::read(path("choices-cplex.lp")).unwrap()).unwrap().to_string();
    let counts = "1 indicator, 1 piecewise-linear, 1 semi-integer, 1 semicontinuous, 1 sos1, 1 sos2";
    assert!(text.contains(counts) && !text.contains("a term of"), "{text}");
}

#[test]
fn a_proof_holds_only_for_the_same_constructs() {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), saddlebound::Options::default());
    let (proof, text) = (folder.path().join("proof"), include_str!("models/abs-max-general.lp"));
    options.proof = Some(proof.clone());
    saddlebound::solve(&Problem::parse(text).unwrap(), &options).unwrap();
    let other = Problem::parse(text.replace("MAX", "MIN")).unwrap();
    assert!(!check_proof(&other, proof, None).unwrap().verified);
}

#[test]
fn a_piecewise_cost_takes_the_better_side_of_a_jump() {
    for (sense, expected) in [("min", 1.0), ("max", 6.0)] {
        let points = "(0, 4) (0.1, 6) (0.1, 1) (0.7, 3)";
        let text = format!("{sense}\n __pwl(x)\nbounds\n x <= 0.7\npwlobj\n x: {points}\nend\n");
        assert_optimum(&Problem::parse(text).unwrap(), expected);
    }
}
