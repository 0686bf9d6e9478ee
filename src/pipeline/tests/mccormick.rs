use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::solver_with;
use crate::analysis::blocks::ProductGraph;
use crate::generate::Bilinear;
use crate::model::{Domain, Formulation, Quadratic, Sense};
use crate::node::{FixedCutoff, Node, Verdict};
use crate::options::{DcSplit, Options};
use crate::pipeline::bound_root;
use crate::relax::mccormick::{Fault, SharedMcCormick};
use crate::stop::StopSignal;
use crate::strategy::Strategy;

fn strategies() -> impl Iterator<Item = Strategy> {
    Strategy::NAMED.into_iter().filter(|&strategy| strategy != Strategy::Sdp)
}

/// A small problem of the paper's kind. Odd seeds make `R` nonconvex, and every third adds an integer.
fn small_problem(seed: u64) -> Formulation {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut problem = Bilinear { n: 3, m: 2, density: 100, rank: 50 }.draw(seed);
    let mut objective = problem.objective.scaled(1.0).plus_constant(0.3);
    objective.products.iter_mut().filter(|term| term.1 < 3).for_each(|term| term.2 *= 16.0);
    objective.linear = (0..5).map(|j| (j, random.random_range(-0.1..0.1))).collect();
    if seed % 2 == 1 {
        objective = objective.plus_product(-0.4, 4, 4).plus_product(0.9, 3, 4).plus_product(0.5, 3, 3);
    }
    if seed.is_multiple_of(3) {
        (problem.variables[0].lower, problem.variables[0].upper, problem.variables[0].integer) =
            (-2.0, 1.0, true);
    }
    problem.set_objective(Sense::Minimize, objective);
    problem.minimized()
}

/// The least value on the box, from the stationary point of each face.
fn true_minimum(problem: &Formulation, domain: &Domain) -> f64 {
    let count = problem.variables.len();
    let hessian = ProductGraph::new(problem.objective.products.iter().copied())
        .matrix(&(0..count).collect::<Vec<_>>())
        * 2.0;
    let mut faces: Vec<Vec<Option<f64>>> = vec![Vec::new()];
    for j in 0..count {
        let (lower, upper) = (domain.lower[j], domain.upper[j]);
        let choices: Vec<_> = match problem.variables[j].integer {
            true => (lower as i32..=upper as i32).map(|value| Some(value.into())).collect(),
            false => vec![Some(lower), Some(upper), None],
        };
        faces = faces
            .iter()
            .flat_map(|face| choices.iter().map(move |&choice| [&face[..], &[choice]].concat()))
            .collect();
    }
    let value_on = |face: &Vec<Option<f64>>| {
        let matrix = DMatrix::from_fn(count, count, |i, j| {
            if face[i].is_some() { f64::from(i == j) } else { hessian[(i, j)] }
        });
        let side = DVector::from_fn(count, |i, _| face[i].unwrap_or(-problem.objective.linear[i].1));
        let point = matrix.lu().solve(&side)?;
        let inside: Vec<f64> = (0..count).map(|j| domain.clamp(j, face[j].unwrap_or(point[j]))).collect();
        Some(problem.objective.enclose(&inside).hi)
    };
    faces.iter().filter_map(value_on).fold(f64::INFINITY, f64::min)
}

fn options(strategy: Strategy, dc_split: DcSplit) -> Options {
    let mut options = Options { strategy, ..Options::default() };
    (options.cuts.max_cuts, options.cuts.dc_split) = (6, dc_split);
    options
}

fn root_bound(problem: &Formulation, strategy: Strategy) -> f64 {
    let (problem, options, mut last) =
        (Arc::new(problem.clone()), options(strategy, DcSplit::Whole), f64::NAN);
    bound_root(&problem, &options, &StopSignal::default(), &mut |_, bound| last = bound).unwrap();
    last
}

/// Bounds the first nodes of a tree, and checks each against the true minimum of its box.
fn check_tree(seed: u64, strategy: Strategy, fault: Option<Fault>) {
    let problem = Arc::new(small_problem(seed));
    let options = options(strategy, if seed < 2 { DcSplit::Whole } else { DcSplit::Rest });
    let mut shared = SharedMcCormick::new(&problem, &options).unwrap();
    shared.fault = fault;
    let optimum = true_minimum(&problem, &problem.domain());
    let (mut bounder, mut context) =
        (solver_with(shared), FixedCutoff::new(optimum + 0.05, &StopSignal::default()));
    let (mut open, mut least) =
        (std::collections::VecDeque::from([Node::root(problem.domain())]), f64::INFINITY);
    for _ in 0..12 {
        let Some(mut node) = open.pop_front() else { break };
        // The splits of `dc` are on its own variables, so only its least bound is comparable.
        let minimum =
            if strategy == Strategy::Dc { f64::INFINITY } else { true_minimum(&problem, &node.domain) };
        let verdict = bounder.bound(&mut node, &mut context);
        assert!(
            node.bound.min(context.cutoff) <= minimum,
            "{strategy}, seed {seed}: {} > {minimum}",
            node.bound
        );
        let Verdict::Split(split) = verdict else {
            least = least.min(node.bound);
            continue;
        };
        node.depth += 1;
        let mut up = node.clone();
        (node.domain.upper[split.variable], up.domain.lower[split.variable]) = (split.down, split.up);
        open.extend([node, up]);
    }
    assert!(open.iter().map(|node| node.bound).fold(least, f64::min) <= optimum, "{strategy}, seed {seed}");
}

#[test]
fn node_bounds_hold_on_their_boxes() {
    (0..6).for_each(|seed| strategies().for_each(|strategy| check_tree(seed, strategy, None)));
}

#[test]
fn node_bounds_hold_when_the_subsolver_stops_early() {
    for (seed, limit) in [(0, 0), (1, 1), (2, 3), (3, 6)] {
        for strategy in strategies() {
            check_tree(seed, strategy, Some(Fault::StopsAfter(limit)));
        }
    }
}

#[test]
fn node_bounds_hold_with_garbage_multipliers() {
    for (seed, noise) in [(0, 1e-6), (1, 1e-3), (2, 0.03), (3, 5.0)] {
        for strategy in strategies() {
            check_tree(seed, strategy, Some(Fault::Garbage { noise, seed }));
        }
    }
}

#[test]
fn the_search_proves_the_true_minimum() {
    for seed in 0..4 {
        let problem = small_problem(seed);
        let minimum = true_minimum(&problem, &problem.domain());
        for strategy in strategies() {
            let options = Options { strategy, threads: [1, 4][seed as usize / 2], ..Options::default() };
            let outcome = crate::solve(&problem.to_problem(), &options).unwrap();
            assert_eq!(outcome.status, crate::Status::Optimal, "{strategy}, seed {seed}");
            assert!(
                outcome.bound.unwrap() <= minimum
                    && outcome.objective.unwrap() - minimum < 1e-4 * minimum.abs() + 1e-6
            );
        }
    }
}

#[test]
fn s_mc_equals_b_mc_when_q_and_r_vanish_and_cuts_beat_both() {
    for seed in 0..4 {
        let problem = Bilinear { n: 8, m: 6, density: 100, rank: 0 }.draw(seed).minimized();
        let [symmetric, bilinear, cut] =
            [Strategy::SMc, Strategy::BMc, Strategy::BMcExtDisj].map(|s| root_bound(&problem, s));
        assert!((symmetric - bilinear).abs() < 1e-7 * bilinear.abs(), "{symmetric} and {bilinear}");
        assert!(cut > bilinear + 1e-4);
    }
}

#[test]
fn a_square_is_kept_by_b_mc_and_has_only_its_end_tangents_in_s_mc() {
    let mut problem = Formulation::new();
    let x = problem.add_variable("x", -1.0, 3.0);
    problem.set_objective(Sense::Minimize, Quadratic::new().plus_product(1.0, x, x));
    assert!(root_bound(&problem, Strategy::BMc).abs() < 1e-7);
    assert!((root_bound(&problem, Strategy::SMc) + 3.0).abs() < 1e-7);
}

#[test]
fn semidefinite_cuts_tighten_a_nonconvex_rest() {
    // The McCormick rows alone give -3, and the semidefinite relaxation -1.5. The optimum is -1.
    let mut problem = Formulation::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| problem.add_variable(name, -1.0, 1.0));
    problem.set_objective(
        Sense::Minimize,
        Quadratic::new().plus_product(1.0, x, y).plus_product(1.0, y, z).plus_product(1.0, x, z),
    );
    let [plain, convex, disjunctive] =
        [Strategy::SMc, Strategy::BMc, Strategy::BMcDisj].map(|s| root_bound(&problem, s));
    assert!((plain + 3.0).abs() < 1e-7 && (-1.51..=-1.5).contains(&convex), "{plain}, {convex}");
    assert!(disjunctive > convex + 1e-3 && disjunctive <= -1.0, "{disjunctive}");
}

#[test]
fn an_epigraph_variable_without_an_upper_bound_still_gives_a_bound() {
    let mut problem = Formulation::new();
    let (x, y) = (problem.add_variable("x", 0.0, 1.0), problem.add_variable("y", 0.0, 1.0));
    let t = problem.add_variable("t", f64::NEG_INFINITY, f64::INFINITY);
    problem.add_row("above", f64::NEG_INFINITY, Quadratic::new().plus_product(-1.0, x, y).plus(-0.3, t), 0.0);
    problem.add_row("sum", f64::NEG_INFINITY, Quadratic::new().plus(1.0, x).plus(1.0, y), 1.0);
    problem.set_objective(Sense::Minimize, Quadratic::new().plus(0.6, t));
    for strategy in [Strategy::SMc, Strategy::BMc, Strategy::Dc] {
        assert!((root_bound(&problem, strategy) + 1.0).abs() < 1e-5, "{strategy}");
    }
}
