//! What the solver writes must verify.

use rand::SeedableRng;

use super::*;
use crate::Status;

#[track_caller]
pub(super) fn assert_verifies(problem: &Problem, options: &Options) -> (Status, Vec<Item>) {
    let (outcome, items) = prove(problem, options);
    let claim =
        verdict(problem, &items).unwrap_or_else(|reason| panic!("{reason}\n{problem:?}\n{options:?}")).claim;
    assert_eq!((claim.bound, claim.point.map(|point| point.1)), (outcome.bound, outcome.solution));
    assert_eq!(claim.finding == Finding::Optimal, outcome.status == Status::Optimal);
    assert_eq!(claim.finding == Finding::Infeasible, outcome.status == Status::Infeasible);
    (outcome.status, items)
}

/// Data that floats do not hold exactly, on several scales, and at times a maximisation.
pub(super) fn roughened(random: &mut ChaCha8Rng, mut problem: Problem) -> Problem {
    let mut factor = || 10f64.powf(random.random_range(-3.0..3.0));
    problem.objective = problem.objective.scaled(factor()).plus_constant(factor());
    for row in &mut problem.rows {
        let factor = factor();
        (row.lower, row.expression, row.upper) =
            (row.lower * factor, row.expression.scaled(factor), row.upper * factor);
    }
    for variable in problem.variables.iter_mut().filter(|variable| !variable.integer) {
        variable.upper += 0.01 * factor();
    }
    Problem { sense: if random.random() { Sense::Maximize } else { Sense::Minimize }, ..problem }
}

#[test]
fn proofs_of_random_models_verify() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut statuses = Vec::new();
    for case in 0..120 {
        let problem = draw_model(&mut random, 3 + case % 5, case % 4);
        let problem = if case % 3 == 0 { problem } else { roughened(&mut random, problem) };
        statuses.extend(
            [Strategy::Sdp, Strategy::BMc].map(|strategy| assert_verifies(&problem, &by(strategy)).0),
        );
    }
    let count = |status| statuses.iter().filter(|&&other| other == status).count();
    assert!(count(Status::Optimal) > 160 && count(Status::Infeasible) > 4, "{statuses:?}");
}

#[test]
fn proofs_with_unbounded_variables_verify() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let mut optimal = 0;
    for case in 0..80 {
        let mut problem = draw_model(&mut random, 4, case % 3);
        (problem.variables[0].upper, problem.variables[case % 2].lower) = (INF, -INF);
        let bowl = problem.objective.clone().plus_product(30.1, 0, 0).plus_product(30.7, 1, 1);
        problem.set_objective(Sense::Minimize, bowl);
        optimal += usize::from(assert_verifies(&problem, &by(Strategy::Auto)).0 == Status::Optimal);
    }
    assert!(optimal > 60, "{optimal}");
}

#[test]
fn the_bound_at_a_limit_verifies_on_any_number_of_threads() {
    // The largest cut of a complete graph, on which McCormick's rows and odd cycles are weak.
    let (mut problem, mut objective) = (Problem::new(), Quadratic::new());
    for j in 0..15 {
        problem.add_variable(format!("x{j}"), -1.0, 1.0);
        objective = (0..j).fold(objective, |sum, i| sum.plus_product(1.0, i, j));
    }
    problem.set_objective(Sense::Minimize, objective);
    for (threads, node_limit) in [(1, 0), (1, 1), (3, 4)] {
        let options = Options { threads, node_limit: Some(node_limit), ..by(Strategy::BMc) };
        assert_eq!(assert_verifies(&problem, &options).0, Status::NodeLimit);
    }
    for strategy in [Strategy::Sdp, Strategy::BMc] {
        let time_limit = Some(std::time::Duration::from_millis(30));
        assert_verifies(&problem, &Options { threads: 2, time_limit, ..by(strategy) });
    }
}

#[test]
fn a_symmetric_model_verifies() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    for case in 0..20 {
        let mut problem = Problem::new();
        for j in 0..9 {
            problem.add_variable(format!("x{j}"), -1.0, 1.0);
            problem.variables[j].integer = case % 2 == 0;
        }
        problem.set_objective(Sense::Minimize, expression(&mut random, 9, 0, 60));
        assert_eq!(assert_verifies(&problem, &by(Strategy::Sdp)).0, Status::Optimal);
    }
}
