//! Choices and algebra through the public API: files as other programs write them, and models built in code.

mod algebra;
mod choices;
mod curves;
mod edges;
mod files;

use saddlebound::{Options, Outcome, Problem, Status, check_point, check_proof};

const INF: f64 = f64::INFINITY;

/// The outcome, once its point and its proof have been checked against the model as it was written.
#[track_caller]
fn proved(problem: &Problem) -> Outcome {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), Options::default());
    let path = folder.path().join("proof");
    (options.threads, options.node_limit, options.proof) = (1, Some(20_000), Some(path.clone()));
    let outcome = saddlebound::solve(problem, &options).unwrap();
    let proof = check_proof(problem, path, None).unwrap();
    assert!(proof.verified && proof.bound == outcome.bound, "{proof}\n{outcome:?}");
    if let Some(point) = &outcome.solution {
        let check = check_point(problem, point, 1e-6).unwrap();
        assert!(check.feasible && check.objective == outcome.objective, "{check}\n{outcome:?}");
    }
    outcome
}

#[track_caller]
fn assert_optimum(problem: &Problem, expected: f64) {
    let outcome = proved(problem);
    let is_near = |value: f64| (value - expected).abs() <= 1e-4 * expected.abs().max(0.02);
    assert!(
        outcome.status == Status::Optimal && outcome.objective.is_some_and(is_near),
        "{expected}: {outcome:?}"
    );
}

fn with_variables<const N: usize>(bounds: [(f64, f64); N]) -> (Problem, [usize; N]) {
    let mut problem = Problem::new();
    let indices = std::array::from_fn(|j| problem.add_variable(format!("x{j}"), bounds[j].0, bounds[j].1));
    (problem, indices)
}
