//! Small mixed-integer models on which the simplex method fails, or proves less than it claims.

use saddlebound::{Problem, Status, check_proof, solve};

use crate::model::options;

/// With a proof and without. No optimum stands for `infeasible`.
#[track_caller]
fn assert_solved(text: &str, optimum: Option<f64>) {
    let (problem, mut options) = (Problem::parse(text).unwrap(), options());
    let status = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
    let proof = tempfile::NamedTempFile::new().unwrap();
    for path in [None, Some(proof.path().to_owned())] {
        options.proof = path;
        let outcome = solve(&problem, &options).unwrap();
        let is_near = outcome.objective.zip(optimum).is_none_or(|(value, best)| (value - best).abs() < 1e-6);
        assert!(outcome.status == status && is_near, "{outcome}");
    }
    let check = check_proof(&problem, proof.path(), None).unwrap();
    assert!(check.verified && check.status == Some(status), "{check}");
}

#[test]
fn rows_that_leave_one_point() {
    assert_solved(include_str!("milp-one-point.lp"), Some(96.0));
}

#[test]
fn large_and_nearly_parallel_rows() {
    assert_solved(include_str!("milp-large-rows.lp"), Some(75.234_375));
}

#[test]
fn free_variables_whose_multipliers_no_double_holds() {
    let model = |costs: &str, rows: &str| {
        format!("min\n {costs} + 2 k\nst\n{rows}\nbounds\n x free\n y free\n k <= 3\ngeneral\n k\nend")
    };
    let rows = " a: -4.2 x - 2.2 y - 5.7 k >= 3.2\n b: 2.9 x + 5.5 y - 5.6 k >= -4.8";
    assert_solved(&model("3.2 x + 17.6 y", rows), Some(-12.8));
    let rows =
        " a: -5.5 x + 1.5 y + 0.8 k >= 4.2\n b: 1.5 x + 5 y - 5.6 k >= -5.7\n c: 5.3 x - 3.1 y - 5.2 k >= 4";
    assert_solved(&model("2 x + 2 y", rows), None);
}

#[test]
fn exact_arithmetic_rules_out_no_point_that_meets_its_rows_in_decimals() {
    // (1, 1, 1) is worth -20. Its doubles miss the row by 7.6e-6, which is more than any row's slack.
    let row = "203940565124.9 z - 84828635442.2 x - 70285920531.6 y + [ -48826009151.1 x * y ] = 0";
    let text = format!("min\n -7 x - 6 y - 7 z\nst\n {row}\nbounds\n y <= 2\nbinary\n x z\ngeneral\n y\nend");
    let outcome = solve(&Problem::parse(text).unwrap(), &options()).unwrap();
    assert!(outcome.bound.is_some_and(|bound| bound <= -20.0), "{outcome}");
}
