//! Seeded random models against the oracle, against a planted point, and against themselves in disguise.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use saddlebound::Status;

use crate::model::{INF, Model, Term, value};
use crate::oracle;

fn draw_terms(random: &mut ChaCha8Rng, variables: usize, linear: usize, products: usize) -> Vec<Term> {
    let mut draw = |degree: usize| {
        let factors = (0..degree).map(|_| random.random_range(0..variables)).collect();
        (f64::from(random.random_range(1..=8)) * if random.random() { 0.5 } else { -0.5 }, factors)
    };
    (0..linear + products).map(|k| draw(if k < linear { 1 } else { 2 })).collect()
}

/// A model that holds at the point returned. Variables are fixed, and rows are singletons, equalities
/// and ranges, often enough to give every presolve step work.
fn planted(random: &mut ChaCha8Rng, continuous: usize, integers: usize) -> (Model, Vec<f64>) {
    let count = continuous + integers;
    let (mut model, mut point) = (Model::default(), Vec::new());
    for j in 0..count {
        let (lower, width) = (f64::from(random.random_range(-2..=1)), f64::from(random.random_range(0..=4)));
        let inside = lower + width * f64::from(random.random_range(0..=8)) / 8.0;
        model.variables.push((lower, lower + width, j >= continuous));
        point.push(if j < continuous { inside } else { inside.round() });
    }
    model.objective = draw_terms(random, count, count, count);
    for _ in 0..random.random_range(1..=4) {
        let (linear, products) = (random.random_range(1..=3), random.random_range(0..=2));
        let terms = draw_terms(random, count, linear, products);
        let at = value(&terms, &point);
        let sides = [(at, at), (-INF, at), (at - 1.0, INF), (at - 0.5, at + 2.0)][random.random_range(0..4)];
        model.rows.push((sides.0, terms, sides.1));
    }
    (model, point)
}

/// A row that only touches its side turns the tolerance of 1e-6 into a step of 1e-3.
const TOUCHING: f64 = 3e-2;

#[test]
fn small_models_agree_with_brute_force() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut infeasible = 0;
    for case in 0..300 {
        let (mut model, _) = planted(&mut random, 1, 4);
        if case % 3 == 0 {
            (model.rows[0].0, model.rows[0].2) = (model.rows[0].0 + 2.3, model.rows[0].2 + 2.3);
        }
        let outcome = model.solve();
        let Some(least) = oracle::minimum(&model) else {
            assert_eq!(outcome.status, Status::Infeasible, "{model:?}");
            infeasible += 1;
            continue;
        };
        assert_eq!(outcome.status, Status::Optimal, "{model:?}\n{outcome:?}");
        assert!(outcome.bound.unwrap() <= least + 1e-7, "{least}: {model:?}\n{outcome:?}");
        assert!(outcome.objective.unwrap() >= least - TOUCHING, "{least}: {model:?}\n{outcome:?}");
    }
    assert!(infeasible >= 10);
}

#[test]
fn convex_models_agree_with_brute_force() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let sum_of_squares = |random: &mut ChaCha8Rng| {
        let mut terms = draw_terms(random, 4, 3, 0);
        for _ in 0..2 {
            let form = draw_terms(random, 4, 3, 0);
            terms.extend(form.iter().flat_map(|a| form.iter().map(|b| (a.0 * b.0, vec![a.1[0], b.1[0]]))));
        }
        terms
    };
    for _ in 0..100 {
        let (mut model, point) = planted(&mut random, 1, 3);
        model.objective = sum_of_squares(&mut random);
        let ball = sum_of_squares(&mut random);
        model.rows = vec![(-INF, ball.clone(), value(&ball, &point) + 0.3)];
        let least = oracle::minimum(&model).unwrap();
        assert!(model.assert_optimum(least).bound.unwrap() <= least + 1e-7, "{model:?}");
    }
}

#[test]
fn a_planted_optimum_is_never_removed() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for case in 0..200 {
        let (mut model, point) = planted(&mut random, 4, 2);
        let outcome = model.solve();
        assert_eq!(outcome.status, Status::Optimal, "{model:?}\n{outcome:?}");
        assert!(outcome.bound.unwrap() <= value(&model.objective, &point) + 1e-9, "{model:?}\n{outcome:?}");

        // The distance to the point makes it the only optimum, with or without a box.
        let distance = |(j, &at): (usize, &f64)| [(1.0, vec![j, j]), (-2.0 * at, vec![j]), (at * at, vec![])];
        model.objective = point.iter().enumerate().flat_map(distance).chain([(1.0, vec![])]).collect();
        (model.variables[case % 6].0, model.variables[case / 6 % 6].1) = (-INF, INF);
        assert!(model.assert_optimum(1.0).bound.unwrap() <= 1.0 + 1e-9, "{model:?}");
    }
}

/// The model in new variables: old variable `j` is `scale * new[place[j]] + shift`.
fn disguised(model: &Model, place: &[usize], maps: &[(f64, f64)]) -> Model {
    let rewrite = |terms: &[Term]| -> Vec<Term> {
        let times = |sum: Vec<Term>, &j: &usize| {
            let both = |(c, factors): Term| {
                [(c * maps[j].0, [&factors[..], &[place[j]]].concat()), (c * maps[j].1, factors)]
            };
            sum.into_iter().flat_map(both).collect()
        };
        terms.iter().flat_map(|(c, factors)| factors.iter().fold(vec![(*c, vec![])], times)).collect()
    };
    let mut variables = model.variables.clone();
    for (j, &(lower, upper, integer)) in model.variables.iter().enumerate() {
        let [a, b] = [lower, upper].map(|end| (end - maps[j].1) / maps[j].0);
        variables[place[j]] = (a.min(b), a.max(b), integer);
    }
    let rows = model.rows.iter().map(|(lower, terms, upper)| (*lower, rewrite(terms), *upper)).collect();
    Model { variables, objective: rewrite(&model.objective), rows, maximize: false }
}

#[test]
fn the_answer_survives_shuffling_scaling_shifting_and_negating() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    for _ in 0..100 {
        let (model, _) = planted(&mut random, 4, 2);
        let plain = model.solve();
        let mut place: Vec<usize> = (0..6).collect();
        place.shuffle(&mut random);
        let mut map = |j: usize| {
            let scale =
                if j < 4 { [0.25, -8.0, 4096.0, 1.0 / 4096.0][random.random_range(0..4)] } else { -1.0 };
            (scale, f64::from(random.random_range(-3..=3)))
        };
        let mut other = disguised(&model, &place, &(0..6).map(&mut map).collect::<Vec<_>>());
        other.objective.iter_mut().for_each(|term| term.0 = -term.0);
        other.maximize = true;
        let outcome = other.solve();
        assert_eq!(
            (plain.status, outcome.status),
            (Status::Optimal, Status::Optimal),
            "{other:?}\n{outcome:?}"
        );
        let (first, second) = (plain.objective.unwrap(), -outcome.objective.unwrap());
        assert!((first - second).abs() <= TOUCHING + 2e-4 * first.abs(), "{model:?}\n{plain:?}\n{outcome:?}");
    }
}

#[test]
fn one_thread_repeats_exactly() {
    let mut random = ChaCha8Rng::seed_from_u64(5);
    for _ in 0..20 {
        let (model, _) = planted(&mut random, 8, 3);
        let (first, second) = (model.solve(), model.solve());
        assert_eq!((first.nodes, first.bound, first.solution), (second.nodes, second.bound, second.solution));
    }
}
