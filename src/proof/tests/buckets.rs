//! Dynamic programming, against brute force.

use rand::SeedableRng;
use rand::seq::SliceRandom;

use super::rules::{accepts, square, times, with_integer_x, with_row, x};
use super::*;
use crate::Status;

const LISTED: usize = 20;
const BAND: usize = 5;

/// Variables with two or three values that meet only their neighbours, and continuous ones that equalities define.
/// Tenths make the sums inexact. It comes with its optimum.
fn banded(random: &mut ChaCha8Rng, unit: f64) -> (Problem, f64) {
    let (mut problem, mut objective) = (Problem::new(), Quadratic::new());
    for j in 0..LISTED {
        problem.add_integer(format!("x{j}"), if j == 7 { -1.0 } else { 0.0 }, 1.0);
    }
    let mut definitions = Vec::new();
    for first in 0..=LISTED - BAND {
        let near = |random: &mut ChaCha8Rng| first + random.random_range(0..BAND);
        let sum = Quadratic::new().plus_product(1.0, near(random), near(random)).plus(-2.0, near(random));
        let y = problem.add_variable(format!("y{first}"), -2.0, if first % 3 == 0 { 0.0 } else { 3.0 });
        problem.add_row(format!("define{first}"), 0.0, sum.clone().plus(-1.0, y), 0.0);
        definitions.push(sum);
        for other in [y, y, near(random), near(random), near(random)] {
            objective = objective.plus_product(unit * small(random, 9), near(random), other);
        }
        if first % 2 == 0 {
            let row = (0..4).fold(Quadratic::new(), |sum, _| sum.plus(small(random, 4), near(random)));
            problem.add_row(format!("r{first}"), -INF, row, 2.0);
        }
    }
    problem.set_objective(Sense::Minimize, objective);
    let (domain, mut least) = (problem.domain(), INF);
    let mut point = domain.lower.clone();
    loop {
        let mut defined = (LISTED..).zip(&definitions);
        let is_within = defined.all(|(y, sum)| {
            point[y] = sum.value(&point);
            domain.interval(y).contains(point[y])
        });
        if is_within && problem.rows.iter().all(|row| row.expression.value(&point) <= row.upper) {
            least = least.min(problem.objective.value(&point));
        }
        let Some(j) = (0..LISTED).find(|&j| point[j] < 1.0) else { return (problem, least) };
        point[j] += 1.0;
        point[..j].copy_from_slice(&domain.lower[..j]);
    }
}

#[test]
fn a_banded_model_is_solved_without_a_tree_and_no_higher_bound_verifies() {
    let (random, mut by_buckets) = (&mut ChaCha8Rng::seed_from_u64(1), 0);
    for unit in [1.0, 0.1].repeat(8) {
        let (problem, optimum) = banded(random, unit);
        let (outcome, mut items) = prove(&problem, &by(Strategy::Auto));
        assert_eq!(outcome.status, Status::Optimal);
        let bound = claimed_bound(&verdict(&problem, &items).unwrap().claim);
        assert!(bound <= optimum + 1e-12 && bound > optimum - 0.05, "{bound} for {optimum}");
        let step = items.iter_mut().find_map(|item| match item {
            Item::Step(Step::Buckets(step)) => Some(step),
            _ => None,
        });
        if let Some(step) = step.filter(|_| outcome.nodes == 1) {
            step.bound += 1e-6;
            assert_rejected(&problem, &items, "the tables do not support");
            by_buckets += 1;
        }
    }
    assert!(by_buckets >= 6, "{by_buckets}");
}

fn step(bound: f64, order: &[usize], definitions: &[(usize, usize)]) -> [Step; 1] {
    [Step::Buckets(Box::new(Buckets { bound, order: order.to_vec(), definitions: definitions.to_vec() }))]
}

#[test]
fn no_choice_of_variables_and_definitions_proves_too_much() {
    let (random, mut exact) = (&mut ChaCha8Rng::seed_from_u64(2), 0);
    for _ in 0..1500 {
        let rows = random.random_range(1..=3);
        let mut problem = draw_model(random, 4, rows);
        problem.variables.iter_mut().for_each(|variable| variable.integer |= random.random_bool(0.7));
        let (least, mut order) = (grid_minimum(&problem), [0, 1, 2, 3]);
        order.shuffle(random);
        let (listed, others) = order.split_at(random.random_range(2..=4));
        let mut definitions = Vec::from_iter(others.iter().map(|&j| (j, random.random_range(0..rows))));
        definitions.retain(|_| random.random_bool(0.8));
        assert!(least == INF || !accepts(&problem, &step(least + 1e-6, listed, &definitions)), "{problem:?}");
        exact += usize::from(accepts(&problem, &step(least, listed, &definitions)));
    }
    assert!(exact > 200, "{exact}");
}

#[test]
fn only_a_variable_with_few_values_is_listed_and_each_has_one_role() {
    assert!(accepts(&square(times(1.0, 0, 1)), &step(-1.0, &[0, 1], &[])));
    let bowl = square(times(1.0, 0, 0));
    assert!(!accepts(&bowl, &step(0.0, &[0], &[])));
    let held = with_integer_x(with_row(bowl, x().plus(1.0, 1), 0.0));
    assert!(accepts(&held, &step(0.0, &[0], &[(1, 0)])));
    for (order, definitions) in [
        (&[1][..], &[][..]),
        (&[0, 0], &[]),
        (&[0], &[(0, 0)]),
        (&[], &[(0, 0), (1, 0)]),
        (&[0], &[(1, 0), (1, 0)]),
    ] {
        assert!(!accepts(&held, &step(-9.0, order, definitions)), "{order:?} {definitions:?}");
    }
    let mut wide = held;
    wide.variables[0].upper = 1e9;
    assert_rejected(&wide, &root_only(&step(0.0, &[0], &[]), End::Leaf, None), "too large");
}
