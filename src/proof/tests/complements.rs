//! Splits of a product that must be zero, honest and forged.

use super::rules::{square, times, with_row, x};
use super::*;

fn splits(problem: &Problem, variables: [usize; 2]) -> bool {
    verdict(problem, &root_only(&[], End::Either(0, variables), None)).is_ok()
}

fn nonnegative(mut problem: Problem) -> Problem {
    problem.variables.iter_mut().for_each(|variable| variable.lower = 0.0);
    problem
}

#[test]
fn the_row_must_leave_the_product_no_value_but_zero() {
    let at_most = |expression: Quadratic, upper: f64| with_row(square(x()), expression, upper);
    assert!(splits(&nonnegative(at_most(times(2.0, 0, 1), 0.0)), [0, 1]));
    assert!(splits(&nonnegative(at_most(times(2.0, 0, 1).plus_product(1.0, 1, 1), 0.0)), [0, 1]));
    assert!(!splits(&at_most(times(2.0, 0, 1), 0.0), [0, 1]), "the product may be negative");
    assert!(!splits(&nonnegative(at_most(times(2.0, 0, 1), 1e-300)), [0, 1]));
    assert!(!splits(&nonnegative(at_most(times(-2.0, 0, 1), 0.0)), [0, 1]));
    assert!(!splits(&nonnegative(at_most(times(2.0, 0, 1).plus(-1.0, 0), 0.0)), [0, 1]));
    assert!(!splits(&nonnegative(at_most(times(2.0, 0, 1), 0.0)), [0, 0]), "the row has no such product");

    let mut equality = at_most(times(2.0, 0, 1), 0.0);
    equality.rows[0].lower = 0.0;
    assert!(splits(&equality, [0, 1]));
}

#[test]
fn the_solver_branches_on_optimality_conditions_and_proves_the_result() {
    // Each follower takes as much as it can, up to what the leader allows it and its own limit.
    let (mut problem, mut cost) = (Problem::new(), Quadratic::new());
    let allowed = problem.add_variable("allowed", 0.0, 10.0);
    for (limit, worth) in [(2.0, 3.0), (4.0, -4.0), (7.0, 2.0)] {
        let [taken, first, second, price, other_price] = [0; 5].map(|_| problem.add_variable("", 0.0, INF));
        let sum = |i: usize, j: usize| Quadratic::new().plus(1.0, i).plus(1.0, j);
        problem.add_row("", 0.0, sum(taken, first).plus(-1.0, allowed), 0.0);
        problem.add_row("", limit, sum(taken, second), limit);
        problem.add_row("", 1.0, sum(price, other_price), 1.0);
        problem.add_row("", 0.0, times(1.0, first, price), 0.0);
        problem.add_row("", 0.0, times(1.0, second, other_price), 0.0);
        cost = cost.plus(worth, taken);
    }
    problem.set_objective(Sense::Minimize, cost);
    let (outcome, items) = prove(&problem, &by(Strategy::Auto));
    assert!(
        outcome.status == crate::Status::Optimal && (outcome.objective.unwrap() + 2.0).abs() < 1e-5,
        "{outcome:?}"
    );
    assert!(verdict(&problem, &items).is_ok());
}
