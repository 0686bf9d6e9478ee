//! Presolve's trail must verify, and must lead to the same parts when it is replayed.

use std::collections::HashSet;
use std::mem::discriminant;
use std::sync::Arc;

use rand::SeedableRng;

use super::honest::{assert_verifies, roughened};
use super::*;
use crate::Status;
use crate::presolve::{Division, Purpose, Trail, Whole};
use crate::stop::StopSignal;

/// A random model with one of the structures that presolve looks for beside it, or tied to it.
fn draw_reducible(random: &mut ChaCha8Rng, case: usize) -> Problem {
    let mut problem = draw_model(random, 3, case % 3);
    let mut objective = problem.objective.clone();
    let mut add = |lower: f64, upper: f64| [(); 3].map(|()| problem.add_variable("", lower, upper));
    let (x, y, z);
    let tie = |row: Quadratic| if case.is_multiple_of(2) { row.plus(1.0, 0) } else { row };
    match case % 7 {
        0 => {
            [x, y, z] = add(-2.0, 2.0);
            let own = problem.add_variable(
                "",
                [-INF, -50.0][random.random_range(0..2)],
                [INF, 1.5][random.random_range(0..2)],
            );
            let row = Quadratic::new().plus(2.0, own).plus_product(small(random, 3), x, y).plus(0.3, z);
            problem.add_row("", 0.1, tie(row), [0.1, INF][random.random_range(0..2)]);
            objective = objective.plus(4.0, own);
        }
        1 => {
            [x, y, z] = add(0.0, INF);
            problem.add_row("", 1.0, Quadratic::new().plus(1.0, x).plus(2.0, y).plus(1.0, z), 1.0);
            objective = objective.plus_product(3.0, x, y).plus_product(-1.0, z, z).plus_product(-2.0, y, z);
        }
        2 => {
            [x, y, z] = add(-INF, INF);
            problem.add_row("", 0.7, tie(Quadratic::new().plus(0.3, x).plus(-1.1, z)), 0.7);
            objective = objective
                .plus_product(1.1, x, x)
                .plus_product(1.7, x, y)
                .plus_product(0.9, y, y)
                .plus(3.0, y);
        }
        3 => {
            [x, y, z] = add(0.0, 1e-4);
            problem.add_row("", -INF, Quadratic::new().plus(1e-3, x).plus(1e-4, y).plus(1e-3, z), 1e-7);
            objective = objective.plus_product(-1e8, x, y).plus_product(-1e8, y, z);
        }
        4 => {
            [x, y, z] = add(-9.0, 9.0);
            problem.add_row("", 0.0, Quadratic::new().plus(-3.0, y).plus(0.7, x).plus(0.1, z), 0.0);
            problem.add_row("", 1.0, Quadratic::new().plus(1.0, x).plus(1.0, z), INF);
            objective = objective.plus_product(1.0, x, y).plus_product(1.0, z, z);
        }
        _ => {
            [x, y, z] = add(small(random, 1), 1.0);
            problem.add_row("", -INF, Quadratic::new().plus(3.0, x), 0.1 * small(random, 9) + 3.0);
            problem.add_row("", -INF, tie(Quadratic::new().plus_product(0.5, x, y).plus(1.0, z)), 1.3);
            objective = objective.plus_product(small(random, 4), x, 1).plus(small(random, 2), z).plus(0.1, y);
        }
    }
    problem.set_objective(Sense::Minimize, objective);
    if case.is_multiple_of(5) { roughened(random, problem) } else { problem }
}

#[test]
fn proofs_with_the_edits_for_continuous_models_verify() {
    let mut random = ChaCha8Rng::seed_from_u64(11);
    let (mut kinds, mut optimal) = (HashSet::new(), 0);
    for case in 0..210 {
        let problem = draw_reducible(&mut random, case);
        let (status, items) = assert_verifies(&problem, &by([Strategy::Auto, Strategy::BMc][case / 7 % 2]));
        optimal += usize::from(status == Status::Optimal);
        kinds.extend(
            items
                .iter()
                .filter_map(|item| if let Item::Edit(edit) = item { Some(discriminant(edit)) } else { None }),
        );
    }
    assert!(kinds.len() >= 11 && optimal > 170, "{} kinds, {optimal} optimal", kinds.len());
}

pub(super) fn assert_replays(problem: &Problem, is_proved: bool) {
    let (problem, stop) = (Arc::new(problem.minimized()), StopSignal::default());
    let (mut whole, mut trail) =
        (Whole::new(&problem), Trail::new(if is_proved { Purpose::Proof } else { Purpose::Replay }));
    if whole.reduce(1e-6, &mut trail, &stop).is_err() {
        return;
    }
    let mut division = whole.divide(true, &mut trail, &stop);
    for component in &mut division.components {
        component.enclose(50.0, &vec![0.0; component.variables.len()], &mut trail, &stop);
    }
    let (replayed, _) = Division::replay(&problem, trail.bytes(), Purpose::None).unwrap();
    let seen = |division: &Division| {
        let parts = division
            .components
            .iter()
            .map(|part| (part.problem().clone(), part.plain.clone(), part.units().to_vec()));
        let values =
            division.components.iter().flat_map(|part| &part.variables).map(|&j| (j, 0.25 * j as f64));
        (parts.collect::<Vec<_>>(), division.postsolve.restore(values))
    };
    assert_eq!(seen(&replayed), seen(&division));
}

#[test]
fn a_replayed_trail_gives_the_same_parts_and_the_same_way_back() {
    let mut random = ChaCha8Rng::seed_from_u64(12);
    (0..210).for_each(|case| assert_replays(&draw_reducible(&mut random, case), case / 7 % 2 == 1));
}

#[test]
fn unbounded_models_get_a_ray_that_verifies() {
    let mut random = ChaCha8Rng::seed_from_u64(13);
    let mut unbounded = 0;
    for case in 0..70 {
        let mut problem = draw_reducible(&mut random, case);
        let [x, cost] = [0.0, -INF].map(|lower| problem.add_variable("", lower, INF));
        let row = Quadratic::new().plus(0.5, cost).plus_product(0.1 * (case % 3) as f64, x, x).plus(0.3, x);
        problem.add_row("", 0.7, if case % 2 == 0 { row.plus(1.0, 1) } else { row }, INF);
        problem.objective = problem.objective.plus(problem.sense.sign(), cost);
        unbounded += usize::from(assert_verifies(&problem, &by(Strategy::Auto)).0 == Status::Unbounded);
    }
    assert!(unbounded > 50, "{unbounded}");
}

#[test]
fn presolve_refutes_a_model_in_a_tree_of_its_own() {
    let mut problem = Problem::new();
    problem.add_variable("x", 0.0, 8.0);
    problem.set_objective(Sense::Minimize, Quadratic::new().plus_product(9.0, 0, 0));
    problem.add_row("empty", -INF, Quadratic::new(), -1.0);
    let (_, items) = prove(&problem, &by(Strategy::Auto));
    assert_eq!(verdict(&problem, &items).unwrap().claim.finding, Finding::Infeasible);
}

#[test]
fn an_objective_behind_an_equality_moves_up_although_its_coefficients_round() {
    let mut problem = Problem::new();
    let [x, y] = ["x", "y"].map(|name| problem.add_variable(name, 0.3, 2.0));
    let t = problem.add_variable("t", -INF, INF);
    let bowl = Quadratic::new().plus_product(0.7, x, x).plus_product(-0.3, x, y).plus_product(0.9, y, y);
    problem.add_row("energy", 0.0, bowl.plus(-1.0, t), 0.0);
    problem.set_objective(Sense::Minimize, Quadratic::new().plus(0.1, t).plus(-0.11, x).plus(-0.15, y));
    let (outcome, items) = prove(&problem, &by(Strategy::Auto));
    assert!(items.iter().any(|item| matches!(item, Item::Edit(Edit::Objective(..)))));
    assert_eq!(verdict(&problem, &items).unwrap().claim.finding, Finding::Optimal);
    assert!((outcome.objective.unwrap() + 0.13).abs() < 1e-6 && outcome.bound.unwrap() <= -0.13 + 1e-15);
}

/// `above >= |x - y|` and `below <= min(x, y)`, where neither has a cost.
fn with_idle_measures(most: f64) -> Problem {
    let mut problem = Problem::new();
    let [x, y] = [("x", most), ("y", 2.0)].map(|(name, upper)| problem.add_variable(name, 1.0, upper));
    let [above, below] = ["above", "below"].map(|name| problem.add_variable(name, -INF, INF));
    for (own, other) in [(x, y), (y, x)] {
        problem.add_row("", 0.0, Quadratic::new().plus(1.0, above).plus(-1.0, own).plus(1.0, other), INF);
        problem.add_row("", -INF, Quadratic::new().plus(2.0, below).plus(-2.0, own), 0.0);
    }
    problem.set_objective(Sense::Minimize, Quadratic::new().plus(-1.0, x).plus(1.0, y));
    problem
}

#[test]
fn a_variable_that_mends_its_rows_at_no_cost_goes_with_them_and_comes_back_tight() {
    for most in [5.0, INF] {
        let problem = with_idle_measures(most);
        let (outcome, items) = prove(&problem, &by(Strategy::Auto));
        assert!(items.contains(&Item::Edit(Edit::Absorb(vec![(2, true), (3, false)]))));
        let claim = verdict(&problem, &items).unwrap().claim;
        if most.is_finite() {
            assert_eq!(outcome.solution.unwrap(), [5.0, 1.0, 4.0, 1.0]);
        } else {
            assert_eq!((outcome.status, claim.ray.is_some()), (Status::Unbounded, true));
        }
    }
}

#[test]
fn probing_shows_that_two_integers_of_a_disjunction_are_binaries() {
    let mut problem = Problem::new();
    let [a, b] = ["a", "b"].map(|name| problem.add_integer(name, 0.0, 100.0));
    let x = problem.add_variable("x", 1.0, 3.0);
    for (of_a, of_b, side) in [(4.0, 4.0, 11.0), (4.0, -4.0, 7.0), (-4.0, 5.0, 8.0)] {
        problem.add_row("", -INF, Quadratic::new().plus(of_a, a).plus(of_b, b).plus(1.0, x), side);
    }
    problem.set_objective(Sense::Minimize, Quadratic::new().plus(-1.0, a).plus(-1.0, b).plus(-0.1, x));
    let mut whole = Whole::new(&Arc::new(problem.minimized()));
    whole.reduce(1e-6, &mut Trail::new(Purpose::None), &StopSignal::default()).unwrap();
    assert_eq!(whole.problem().domain().upper[..2], [1.0, 1.0]);
    assert_eq!(
        claimed_bound(&verdict(&problem, &prove(&problem, &by(Strategy::Auto)).1).unwrap().claim).round(),
        -2.0
    );
}

#[test]
fn a_rotated_cone_in_the_form_of_a_plain_one_is_written_back_and_stays_a_cone() {
    let mut problem = Problem::new();
    let x = problem.add_integer("x", -9.0, 9.0);
    let [y, z, u, v] =
        [("y", -INF), ("z", -INF), ("u", -INF), ("v", 0.0)].map(|it| problem.add_variable(it.0, it.1, INF));
    for (own, sign) in [(u, -0.5), (v, 0.5)] {
        problem.add_row("", 0.0, Quadratic::new().plus(0.5, y).plus(sign, z).plus(-1.0, own), 0.0);
    }
    let cone = Quadratic::new().plus_product(7.0, x, x).plus_product(1.0, u, u).plus_product(-1.0, v, v);
    problem.add_row("cone", -INF, cone, 0.0);
    problem.add_row("", -INF, Quadratic::new().plus(1.0, z).plus(-1.0, x), -1.0);
    problem.set_objective(Sense::Minimize, Quadratic::new().plus(1.0, y).plus(1.0, z).plus(-10.0, x));
    let (outcome, items) = prove(&problem, &by(Strategy::Auto));
    let products = [(x, x, 7.0), (y, z, -1.0)];
    let is_rotated =
        |item: &Item| matches!(item, Item::Edit(Edit::Row(row)) if row.expression.products == products);
    assert!(items.iter().any(is_rotated) && outcome.status == Status::Optimal, "{outcome:?}");
    // At x = 9, z = 8 and y = 567 / 8.
    assert!((claimed_bound(&verdict(&problem, &items).unwrap().claim) + 11.125).abs() < 0.01);
    assert_replays(&problem, true);
}
