//! Convex models that are large, singular or free.

use rand::{Rng, SeedableRng};
use saddlebound::{Outcome, Problem, Quadratic, Sense, Status};

use crate::model::{INF, Model, options};
use crate::{FREE, PLUS};

fn with_variables(count: usize, lower: f64, upper: f64) -> Problem {
    let mut problem = Problem::new();
    (0..count).for_each(|j| _ = problem.add_variable(format!("x{j}"), lower, upper));
    problem
}

/// Adds the square of `terms - target`, multiplied out.
fn plus_square(mut sum: Quadratic, terms: &[(f64, usize)], target: f64) -> Quadratic {
    for &(a, i) in terms {
        sum = terms.iter().fold(sum.plus(-2.0 * a * target, i), |sum, &(b, j)| sum.plus_product(a * b, i, j));
    }
    sum.plus_constant(target * target)
}

fn solved_at_the_root(problem: &Problem, status: Status, optimum: f64) -> Outcome {
    let mut options = options();
    options.node_limit = Some(1);
    let outcome = saddlebound::solve(problem, &options).unwrap();
    let summary = (outcome.status, outcome.objective, outcome.bound, &outcome.reason);
    let margin = 1e-7 * optimum.abs().max(1.0);
    assert_eq!(outcome.status, status, "{summary:?}");
    assert!((outcome.objective.unwrap() - optimum).abs() < margin, "{summary:?} against {optimum}");
    assert!(outcome.bound.is_none_or(|bound| bound <= optimum + 1e-3 * margin), "{summary:?}");
    outcome
}

#[test]
fn a_large_singular_form_of_free_variables_is_proved() {
    // Round a ring the differences add up to zero, so each misses its target of one by one.
    let count = 1500;
    let mut problem = with_variables(count, -INF, INF);
    let objective = (0..count).fold(Quadratic::new(), |sum, j| {
        let sum = plus_square(sum, &[(1.0, j), (-1.0, (j + 1) % count)], 1.0);
        plus_square(sum, &[(1.0, j), (-2.0, (j + 7) % count), (1.0, (j + 40) % count)], 0.0)
    });
    problem.set_objective(Sense::Minimize, objective);
    solved_at_the_root(&problem, Status::Optimal, count as f64);
}

#[test]
fn rows_that_are_singular_to_rounding_are_proved_by_their_sum() {
    // Each row holds a weighted mean of three neighbours at most at 1 / 1.1, and so their total holds the plain mean.
    let count = 30;
    let (mut problem, mut objective) = (with_variables(count, -INF, INF), Quadratic::new());
    for j in 0..count {
        let terms = [(0.1, j), (0.3, (j + 1) % count), (0.7, (j + 2) % count)];
        problem.add_row("strain", -INF, plus_square(Quadratic::new(), &terms, 0.0), 1.0);
        objective = objective.plus(-1.0, j);
    }
    problem.set_objective(Sense::Minimize, objective);
    let optimum = -(count as f64) / 1.1;
    let bound = solved_at_the_root(&problem, Status::Optimal, optimum).bound.unwrap();
    assert!(optimum - bound < 1e-9, "{bound} has paid for missing curvature");
}

#[test]
fn a_long_chain_of_free_states_is_proved() {
    // The controls must add up to one, so each is the inverse of their number.
    let steps = 2000;
    let (mut problem, mut objective) = (with_variables(2 * steps + 1, -INF, INF), Quadratic::new());
    for k in 0..steps {
        let control = steps + 1 + k;
        problem.add_row(
            "step",
            0.0,
            Quadratic::new().plus(1.0, k + 1).plus(-1.0, k).plus(-0.1, control),
            0.0,
        );
        objective = objective.plus_product(1.0, control, control);
    }
    problem.add_row("from", 0.0, Quadratic::new().plus(1.0, 0), 0.0);
    problem.add_row("to", 0.1 * steps as f64, Quadratic::new().plus(1.0, steps), INF);
    problem.set_objective(Sense::Minimize, objective);
    solved_at_the_root(&problem, Status::Optimal, steps as f64);
}

#[test]
fn a_free_variable_that_is_split_in_two_does_not_leak() {
    let model = Model::new(&[PLUS, PLUS, FREE], "z z + 0.7 x - 0.7 y").row(1.0, "0.3 x - 0.3 y + z", 1.0);
    solved_at_the_root(&model.problem(), Status::Optimal, 7.0 / 3.0 - 49.0 / 36.0);
}

#[test]
fn the_tolerance_buys_nothing_from_a_chain_of_inequalities() {
    // The convex sequence that is nearest to a concave one is its mean.
    let count = 3000;
    let targets: Vec<f64> =
        (0..count).map(|j| -(2.0 * j as f64 / (count - 1) as f64 - 1.0).powi(2)).collect();
    let mut problem = with_variables(count, -INF, INF);
    for j in 2..count {
        problem.add_row("bend", 0.0, Quadratic::new().plus(1.0, j - 2).plus(-2.0, j - 1).plus(1.0, j), INF);
    }
    let objective = (0..count).fold(Quadratic::new(), |sum, j| plus_square(sum, &[(1.0, j)], targets[j]));
    problem.set_objective(Sense::Minimize, objective);
    let mean = targets.iter().sum::<f64>() / count as f64;
    let optimum: f64 = targets.iter().map(|target| (target - mean).powi(2)).sum();
    let outcome = saddlebound::solve(&problem, &options()).unwrap();
    assert_eq!(outcome.status, Status::Optimal);
    assert!(
        (outcome.objective.unwrap() / optimum - 1.0).abs() < 1e-5,
        "{:?} for {optimum}",
        outcome.objective
    );
}

#[test]
fn an_objective_that_is_concave_only_where_slopes_hold_it_is_proved() {
    // The form lacks 1e-5 of being convex along (1, 1, -1), and z rests on its bound.
    let objective = "2 x x + 2 x y + 2 y y + 6 x z + 6 y z + 5.99999 z z - 600 x - 600 y";
    let model = Model::new(&[(0.0, 1e4); 3], objective);
    solved_at_the_root(&model.problem(), Status::Optimal, -6e4);
}

#[test]
fn singular_decimal_least_squares_end_at_once_and_are_never_unbounded() {
    let (mut random, mut numerical) = (rand_chacha::ChaCha8Rng::seed_from_u64(2), 0);
    for _ in 0..40 {
        let count = random.random_range(3..8);
        let mut problem = with_variables(count, -INF, INF);
        let objective = (0..count - 1).fold(Quadratic::new().plus_constant(2.0), |sum, _| {
            let mut decimal = || f64::from(random.random_range(-300..300)) / 100.0;
            let terms: Vec<_> = (0..count).map(|j| (decimal(), j)).collect();
            plus_square(sum, &terms, decimal())
        });
        problem.set_objective(Sense::Minimize, objective);
        let outcome = saddlebound::solve(&problem, &options()).unwrap();
        assert!(matches!(outcome.status, Status::Optimal | Status::NumericallyOptimal), "{outcome:?}");
        assert!((outcome.objective.unwrap() - 2.0).abs() < 1e-7 && outcome.nodes <= 1, "{outcome:?}");
        if outcome.status == Status::NumericallyOptimal {
            assert!(outcome.bound.is_none() && outcome.reason.unwrap().contains("singular to rounding"));
            numerical += 1;
        }
    }
    assert!(numerical > 10, "{numerical}");
}

#[test]
fn bounds_on_one_side_can_still_prove_a_form_that_rounding_has_bent() {
    // (x + y)^2 less one bit, where the flat direction leaves the quadrant.
    let model = Model::new(&[PLUS, PLUS], "x x + 2 x y + 0.9999999999999999 y y + x + y");
    let outcome = model.solve();
    assert!(outcome.status == Status::Optimal && outcome.objective.unwrap().abs() < 1e-6, "{outcome:?}");
}

#[test]
fn a_large_convex_row_is_recognised() {
    // With n variables, the sum of the squares of x_j + x_(j + 1) round a ring is 4n where all are one.
    let count = 701;
    let mut problem = with_variables(count, -INF, INF);
    let ring = (0..count)
        .fold(Quadratic::new(), |sum, j| plus_square(sum, &[(1.0, j), (1.0, (j + 1) % count)], 0.0));
    problem.add_row("ring", -INF, ring, 4.0 * count as f64);
    problem.set_objective(Sense::Minimize, (0..count).fold(Quadratic::new(), |sum, j| sum.plus(1.0, j)));
    solved_at_the_root(&problem, Status::Optimal, -(count as f64));
}

#[test]
fn a_linear_model_with_free_variables_is_proved() {
    // A fit by least absolute errors. Each sample is measured exactly, 1 too high and 2 too low.
    let (mut problem, mut errors) = (with_variables(10, -INF, INF), Quadratic::new());
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for _ in 0..20 {
        let sample: Vec<f64> = (0..10).map(|_| random.random_range(-1.0..1.0)).collect();
        let fitted = sample.iter().enumerate().fold(Quadratic::new(), |sum, (j, &a)| sum.plus(a, j));
        for measured in [0.0, 1.0, -2.0].map(|noise| sample.iter().sum::<f64>() + noise) {
            let error = problem.add_variable(format!("e{}", problem.variables().len()), 0.0, INF);
            problem.add_row("above", -INF, fitted.clone().plus(-1.0, error), measured);
            problem.add_row("below", measured, fitted.clone().plus(1.0, error), INF);
            errors = errors.plus(1.0, error);
        }
    }
    problem.set_objective(Sense::Minimize, errors);
    solved_at_the_root(&problem, Status::Optimal, 60.0);
}
