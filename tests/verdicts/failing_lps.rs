//! Small mixed-integer models on which the simplex method fails, or proves less than it claims.

use std::path::Path;

use saddlebound::{Problem, Status, check_proof, solve};

use crate::model::options;

#[test]
fn they_are_solved_with_and_without_a_proof() {
    let proof = tempfile::NamedTempFile::new().unwrap();
    for (file, optimum) in [("milp-one-point.lp", 96.0), ("milp-large-rows.lp", 75.234_375)] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/verdicts").join(file);
        let (problem, mut options) = (Problem::read(path).unwrap(), options());
        for path in [None, Some(proof.path().to_owned())] {
            options.proof = path;
            let outcome = solve(&problem, &options).unwrap();
            let is_right = outcome.objective.is_some_and(|value| (value - optimum).abs() < 1e-6);
            assert!(outcome.status == Status::Optimal && is_right, "{file}: {outcome}");
        }
        let check = check_proof(&problem, proof.path(), None).unwrap();
        assert!(check.verified && check.status == Some(Status::Optimal), "{file}: {check}");
    }
}
