//! Searches in which every LP fails.

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::heuristics::Incumbent;
use crate::model::{Formulation, Quadratic, Sense};
use crate::options::Options;
use crate::pipeline::contenders::Contender;
use crate::pipeline::solver::Lead;
use crate::pipeline::solver::Pipeline;
use crate::relax::lp::{Saboteur, SharedLp};
use crate::search::{self, Ending, Frontier, Tally, Task};
use crate::stop::StopSignal;
use crate::strategy::Strategy;
use crate::structure::Model;

const INF: f64 = f64::INFINITY;

/// Searches with no presolve, and asserts that the search ends with a proof.
#[track_caller]
fn proved(problem: &Formulation, sabotage: Option<Saboteur>) -> Tally {
    let (problem, judged) = (Arc::new(problem.clone()), problem.clone());
    let mut lp = SharedLp::new(&Arc::new(Model::new(&problem)));
    lp.sabotage = sabotage;
    let judge = move |x: &[f64]| (judged.worst_violation(x) <= 1e-9).then(|| judged.objective.value(x));
    let task = Task {
        relaxation: Arc::new(Pipeline::new(Strategy::Auto, vec![Contender::of(lp)], Lead::Fixed(0))),
        incumbent: Arc::new(Incumbent::new(Box::new(judge))),
        options: Options { threads: 1, node_limit: Some(50_000), ..Options::default() },
        stop: StopSignal::default(),
        problem: Arc::clone(&problem),
    };
    let search = search::run(task, Frontier::root(), &mut |_| {});
    let last = search.tally();
    assert_eq!(search.ending(&last), Ending::Proved, "{problem:?}");
    last
}

/// Three integers and four continuous variables. Rows bound those that have no bounds of their own.
fn mixed(random: &mut ChaCha8Rng) -> Formulation {
    let mut problem = Formulation::new();
    (0..3).for_each(|_| _ = problem.add_integer("k", -1.0, 2.0));
    for _ in 0..4 {
        let x = problem.add_variable("x", -3.0, 5.0);
        if random.random_bool(0.3) {
            (problem.variables[x].lower, problem.variables[x].upper) = (-INF, INF);
            problem.add_row("reach", -9.0, Quadratic::new().plus(3.0, x).plus(1.0, 0), 9.0);
        }
    }
    let form = |random: &mut ChaCha8Rng| {
        let linear = (0..7).fold(Quadratic::new(), |sum, j| sum.plus(random.random_range(-7..=7).into(), j));
        linear.plus_product(random.random_range(-1..=1).into(), 1, 4).normalized()
    };
    for _ in 0..random.random_range(2..7) {
        let (side, width) = (random.random_range(-20..20).into(), [0.0, 3.0, INF][random.random_range(0..3)]);
        problem.add_row("r", side, form(random), side + width);
    }
    problem.set_objective(Sense::Minimize, form(random));
    problem
}

#[test]
fn a_mixed_integer_model_is_settled_without_any_lp() {
    let (mut random, mut infeasible) = (ChaCha8Rng::seed_from_u64(6), 0);
    for _ in 0..40 {
        let problem = mixed(&mut random);
        let (sound, blind) = (proved(&problem, None), proved(&problem, Some(Saboteur::TOTAL)));
        assert!(
            blind.bound <= sound.objective + 1e-7 && sound.bound <= blind.objective + 1e-7,
            "{problem:?}"
        );
        infeasible += usize::from(blind.bound == INF);
    }
    assert!((1..30).contains(&infeasible), "{infeasible}");
}

#[test]
fn free_variables_are_settled_by_multipliers_that_no_double_holds() {
    // The multipliers of the optimum, -11/58, are 5/29 and 2/29. No row bounds a variable by itself.
    let mut problem = Formulation::new();
    let [x, y] = ["x", "y"].map(|name| problem.add_variable(name, -INF, INF));
    let form = |a, b| Quadratic::new().plus(a, x).plus(b, y);
    problem.add_row("first", -0.5, form(5.0, 2.0), INF);
    problem.add_row("second", -1.5, form(2.0, -5.0), INF);
    problem.set_objective(Sense::Minimize, Quadratic::new().plus(1.0, x));
    let last = proved(&problem, Some(Saboteur::TOTAL));
    assert!(last.bound <= -11.0 / 58.0 && (last.objective + 11.0 / 58.0).abs() < 1e-8, "{last:?}");
    problem.add_row("beyond", -INF, form(3.0, 0.25), -7.0);
    assert_eq!(proved(&problem, Some(Saboteur::TOTAL)).bound, INF);
}

#[test]
fn a_nonlinear_model_is_split_for_as_long_as_that_takes() {
    // The least of x + y with x y >= 2 is the root of 8. Intervals need far more than ten splits to show it.
    let mut problem = Formulation::new();
    let [x, y] = ["x", "y"].map(|name| problem.add_variable(name, 0.0, 1e6));
    problem.add_row("area", 2.0, Quadratic::new().plus_product(1.0, x, y), INF);
    problem.add_row("same", 0.0, Quadratic::new().plus_product(1.0, x, x).plus_product(-1.0, x, y), INF);
    problem.set_objective(Sense::Minimize, Quadratic::new().plus(1.0, x).plus(1.0, y));
    let last = proved(&problem, Some(Saboteur::TOTAL));
    assert!(last.bound <= 8f64.sqrt() && last.objective < 8f64.sqrt() + 1e-3, "{last:?}");
}
