//! Corrected weights, honest and forged.

use super::rules::{ROW, accepts, x};
use super::*;

/// Minimises `objective` over free x and y, where `3x + 3y >= 1`.
fn thirds(objective: Quadratic) -> Problem {
    let mut problem = Problem::new();
    ["x", "y"].into_iter().for_each(|name| _ = problem.add_variable(name, -INF, INF));
    problem.add_row("r", 1.0, x().plus(1.0, 1).scaled(3.0), INF);
    problem.set_objective(Sense::Minimize, objective);
    problem
}

fn row(weight: f64) -> (f64, Term) {
    (weight, Term::Single(Factor(ROW, 1.0)))
}

fn cancel(variables: &[usize]) -> (f64, Term) {
    (1.0, Term::Cancel(variables.iter().map(|&j| (j, None)).collect()))
}

fn shows(problem: &Problem, terms: &[(f64, Term)], bound: f64) -> bool {
    accepts(problem, &[Step::Terms(terms.to_vec()), Step::Bound(bound)])
}

#[test]
fn a_weight_that_no_double_holds_is_found_and_gives_no_more_than_it_should() {
    let (problem, third) = (thirds(x().plus(1.0, 1)), 1.0_f64 / 3.0);
    assert!(!shows(&problem, &[row(third)], -1e30));
    for guess in [third, 0.01] {
        assert!(shows(&problem, &[row(guess), cancel(&[0, 1])], third));
        assert!(!shows(&problem, &[row(guess), cancel(&[0, 1])], third.next_up()));
    }
}

#[test]
fn equations_that_disagree_in_the_last_bit_cancel_nothing() {
    let problem = thirds(x().plus(1.0_f64.next_up(), 1));
    for variables in [&[0][..], &[1], &[0, 1]] {
        assert!(!shows(&problem, &[row(1.0 / 3.0), cancel(variables)], -1e30));
    }
    assert!(!shows(&problem, &[cancel(&[0, 1])], -1e30));
}

#[test]
fn a_correction_may_not_turn_a_sign() {
    let problem = thirds(x().plus(1.0, 1).scaled(-1.0));
    assert!(!shows(&problem, &[row(1.0), cancel(&[0, 1])], -1e30));
    assert!(!shows(&problem, &[row(1.0), cancel(&[]), cancel(&[0, 1])], -1e30));
}

#[test]
fn a_refutation_may_not_correct_its_cutoff_away() {
    let cutoff = (-1.0, Term::Single(Factor(Quantity::Objective, 5.0)));
    assert!(!shows(&thirds(x().plus(1.0, 1)), &[cutoff, cancel(&[0, 1])], INF));
}
