//! Box problems against an enumeration of the box's faces, through the public API.

mod faces;

use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use saddlebound::{
    Options, Problem, Quadratic, Sense, SolveError, Status, Strategy, solve, solve_with_progress,
};

const STRATEGIES: [&str; 10] = [
    "auto",
    "s-mc",
    "s-mc-disj",
    "b-mc",
    "b-mc-disj",
    "b-mc-ext-disj",
    "b-mc-mixed",
    "b-mc-plus",
    "dc",
    "sdp",
];

fn random_problem(count: usize, seed: u64) -> Problem {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let (mut problem, mut objective) = (Problem::new(), Quadratic::new().plus_constant(1.0));
    let diagonal = [0.0, 0.7][seed as usize % 2];
    for i in 0..count {
        let lower = random.random_range(-1.5..0.5);
        problem.add_variable(format!("x{i}"), lower, lower + random.random_range(0.5..2.0));
        objective = objective.plus(random.random_range(-0.5..0.5), i).plus_product(diagonal, i, i);
        for j in 0..=i {
            objective = objective.plus_product(random.random_range(-1.0..1.0), i, j);
        }
    }
    problem.set_objective(Sense::Minimize, objective);
    problem
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    options.threads = 1;
    change(&mut options);
    options
}

#[test]
fn every_strategy_proves_the_enumerated_minimum_on_one_and_four_threads() {
    for seed in 0..12 {
        let problem = random_problem(2 + seed as usize % 5, seed);
        let minimum = faces::minimum(&problem);
        for (name, threads) in STRATEGIES.into_iter().flat_map(|name| [(name, 1), (name, 4)]) {
            let strategy: Strategy = name.parse().unwrap();
            let outcome =
                solve(&problem, &options(|o| (o.strategy, o.threads) = (strategy, threads))).unwrap();
            let case = format!("seed {seed}, {name} on {threads}: {outcome:?}, minimum {minimum}");
            assert_eq!(outcome.status, Status::Optimal, "{case}");
            assert!(outcome.bound.unwrap() <= minimum + 1e-12, "{case}");
            assert!(
                (-1e-9..=1e-4 * minimum.abs() + 1e-6).contains(&(outcome.objective.unwrap() - minimum)),
                "{case}"
            );
        }
    }
}

#[test]
fn a_tight_gap_is_met() {
    for seed in 0..10 {
        let problem = random_problem(7, seed);
        let outcome = solve(&problem, &options(|o| (o.gap, o.abs_gap) = (1e-9, 1e-9))).unwrap();
        assert_eq!(outcome.status, Status::Optimal);
        assert!((outcome.bound.unwrap() - faces::minimum(&problem)).abs() < 1e-7, "seed {seed}");
    }
}

#[test]
fn variables_of_very_different_widths_are_closed_in_a_few_nodes() {
    let mut problem = Problem::new();
    let wide = problem.add_integer("wide", -8388608.0, 8388608.0);
    let middling = problem.add_variable("middling", -2048.0, 2048.0);
    let narrow = problem.add_variable("narrow", 0.0, 1.0 / 4096.0);
    let squares = Quadratic::new().plus_product(0.025, wide, wide).plus_product(0.05, narrow, narrow);
    let objective =
        squares.plus_product(-0.07, wide, narrow).plus_product(100.0, middling, narrow).plus(-35.0, middling);
    problem.set_objective(Sense::Minimize, objective);
    let outcome = solve(&problem, &options(|o| o.node_limit = Some(50))).unwrap();
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(-35.0 * 2048.0)));
}

#[test]
fn a_node_limit_leaves_a_valid_bound_and_one_thread_repeats_exactly() {
    let problem = random_problem(90, 1);
    let full = solve(&problem, &options(|_| {})).unwrap();
    let limited = || {
        solve(&problem, &options(|o| (o.node_limit, o.gap, o.strategy) = (Some(3), 0.0, Strategy::Dc)))
            .unwrap()
    };
    let first = limited();
    assert_eq!((first.status, first.nodes), (Status::NodeLimit, 3));
    assert!(first.bound.unwrap() <= full.objective.unwrap());
    assert_eq!(limited().bound, first.bound);
    let again = solve(&problem, &options(|_| {})).unwrap();
    assert_eq!((again.bound, again.nodes, again.solution), (full.bound, full.nodes, full.solution));
}

#[test]
fn the_progress_callback_can_cancel() {
    let options = options(|o| o.time_limit = Some(Duration::from_secs(600)));
    let outcome = solve_with_progress(&random_problem(280, 1), &options, |progress| {
        if progress.objective.is_some() && progress.bound.is_some() {
            options.cancel.cancel();
        }
    });
    let outcome = outcome.unwrap();
    assert_eq!(outcome.status, Status::Interrupted);
    assert!(outcome.bound.unwrap() < outcome.objective.unwrap());
}

#[test]
fn a_senseless_model_or_option_is_an_error() {
    let mut problem = random_problem(2, 0);
    assert!(matches!(solve(&problem, &options(|o| o.gap = f64::NAN)), Err(SolveError::InvalidOption(_))));
    problem.set_objective(Sense::Maximize, Quadratic::new().plus(1.0, 2));
    let error = solve(&problem, &Options::default()).unwrap_err();
    assert_eq!(error.to_string(), "the objective uses variable 2, but there are only 2 variables");
}
