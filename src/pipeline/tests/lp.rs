use std::collections::HashSet;
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::solver_with;
use crate::lifted::{Certificate, CycleStep, Expansion, Goal, Origin};
use crate::model::{Domain, Formulation, Interval, Quadratic, Sense};
use crate::node::{Context, Node, Verdict, warm_as};
use crate::pipeline::NodeSolver;
use crate::pipeline::stages::Inheritance;
use crate::relax::lp::{Saboteur, SharedLp, Snapshot};
use crate::stop::{StopReason, StopSignal};
use crate::structure::{Model, Structure};

const INF: f64 = f64::INFINITY;

/// A search that keeps one cutoff and takes no points. Its stop signal fires after some calls.
struct Bench {
    cutoff: f64,
    stop: StopSignal,
    calls_left: std::cell::Cell<usize>,
}

impl Bench {
    fn new(cutoff: f64, calls: usize) -> Self {
        Self { cutoff, stop: StopSignal::default(), calls_left: calls.into() }
    }
}

impl Context for Bench {
    fn cutoff(&self) -> f64 {
        self.cutoff
    }
    fn cutoff_for_reduction(&mut self) -> f64 {
        self.cutoff
    }
    fn incumbent_value(&self) -> f64 {
        self.cutoff
    }
    fn offer(&mut self, _: &[f64]) -> bool {
        false
    }
    fn suggest(&mut self, _: &[f64], _: &Node) {}
    fn publish_bound(&mut self, _: f64) {}
    fn stop(&self) -> &StopSignal {
        match self.calls_left.get() {
            0 => self.stop.fire(StopReason::Interrupted),
            left => self.calls_left.set(left - 1),
        }
        &self.stop
    }
}

fn solver_for(problem: &Formulation, sabotage: Option<u64>) -> (Box<dyn NodeSolver>, Arc<Structure>) {
    let mut shared = SharedLp::new(&Arc::new(Model::new(&Arc::new(problem.clone()))));
    shared.sabotage = sabotage.map(Saboteur::new);
    let structure = Arc::clone(shared.structure(&StopSignal::default()));
    (solver_with(shared), structure)
}

/// The cuts that a node leaves to its children.
fn cuts_of(node: &Node) -> Vec<Origin> {
    let snapshot =
        warm_as::<Inheritance>(&node.warm).and_then(|inheritance| warm_as::<Snapshot>(&inheritance.warm));
    snapshot.iter().flat_map(|snapshot| snapshot.pool.origins()).cloned().collect()
}

fn random_form(random: &mut ChaCha8Rng, count: usize, products: usize) -> Quadratic {
    let mut form = Quadratic::new();
    for j in 0..count {
        form = form.plus(f64::from(random.random_bool(0.7)) * random.random_range(-3.0..3.0), j);
    }
    let convex = random.random_bool(0.3);
    for _ in 0..products {
        let (i, j, c) =
            (random.random_range(0..count), random.random_range(0..count), random.random_range(-2.0..2.0));
        form = form.plus_product(c, i, j);
        if convex {
            form = form.plus_product(f64::abs(c), i, i).plus_product(f64::abs(c), j, j);
        }
    }
    form.normalized()
}

/// A model with every variable in a row, and a point that is exactly feasible in it.
fn planted(random: &mut ChaCha8Rng) -> (Formulation, Vec<f64>) {
    let (mut problem, count) = (Formulation::new(), random.random_range(2..7));
    let point: Vec<f64> = (0..count).map(|_| f64::from(random.random_range(-6..=6)) / 2.0).collect();
    let reaches = &[0.0, 0.3, 1.0, 2.0, 40.0, INF][..random.random_range(4..=6)];
    for &value in &point {
        let mut reach = || reaches[random.random_range(0..reaches.len())];
        let j = problem.add_variable("x", value - reach(), value + reach());
        problem.variables[j].integer = value.fract() == 0.0 && random.random_bool(0.5);
    }
    let total = (0..count).fold(Quadratic::new(), |sum, j| sum.plus(f64::from(random.random_range(1..4)), j));
    let (side, slack) = (total.value(&point), [0.0, 1.0, 99.0][random.random_range(0..3)]);
    if random.random_bool(0.5) {
        problem.add_row("total", side - slack, total, side + slack);
    } else {
        problem.add_row("total", -INF, total.plus_product(1.0, 0, 1), side + point[0] * point[1] + slack);
    }
    for _ in 0..random.random_range(0..4) {
        let products = random.random_range(0..3);
        let row =
            random_form(random, count, products).scaled(10f64.powi(random.random_range(-6..7))).normalized();
        let value = row.enclose(&point);
        let mut reach = || [0.0, 0.0, 1.0, INF][random.random_range(0..4)];
        problem.add_row("r", value.lo - reach(), row, value.hi + reach());
    }
    let products = random.random_range(0..14);
    problem.set_objective(Sense::Minimize, random_form(random, count, products));
    (problem, point)
}

/// Follows the planted point down the tree, and returns every LP row met on the way.
fn follow(problem: &Formulation, sabotage: Option<u64>, point: &[f64], bench: &mut Bench) -> Vec<Origin> {
    let (mut solver, structure) = solver_for(problem, sabotage);
    let (mut node, mut origins) = (Node::root(problem.domain()), Vec::new());
    for _ in 0..6 {
        let verdict = solver.bound(&mut node, bench);
        assert!(node.bound <= problem.objective.enclose(point).hi, "{problem:?}");
        assert!((0..point.len()).all(|j| node.domain.interval(j).contains(point[j])), "{problem:?}");
        let Verdict::Split(split) = verdict else { break };
        for origin in &cuts_of(&node) {
            let mut at_point = Expansion::<Interval>::new(structure.lifting.len());
            at_point.add(1.0.into(), origin, structure.coordinates(point));
            let sides = origin.sides(problem);
            assert!(at_point.constant.hi >= sides.lo && at_point.constant.lo <= sides.hi, "{origin:?}");
            origins.push(origin.clone());
        }
        node.depth += 1;
        if point[split.variable] <= split.down {
            node.domain.upper[split.variable] = split.down;
        } else {
            node.domain.lower[split.variable] = split.up;
        }
    }
    origins
}

fn cutoff_above(problem: &Formulation, point: &[f64], random: &mut ChaCha8Rng) -> f64 {
    problem.objective.enclose(point).hi + [1e-9, 0.5, INF][random.random_range(0..3)]
}

#[test]
fn no_row_or_reduction_removes_a_planted_point() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut kinds = HashSet::new();
    for _ in 0..500 {
        let (problem, point) = planted(&mut random);
        let mut bench = Bench::new(cutoff_above(&problem, &point, &mut random), usize::MAX);
        kinds.extend(follow(&problem, None, &point, &mut bench).iter().map(std::mem::discriminant));
    }
    // Products, multiples, tangents, squares, secants, odd cycles, polars and split cuts.
    assert_eq!(kinds.len(), 8);
}

#[test]
fn false_answers_and_early_stops_leave_bounds_valid() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for seed in 0..400 {
        let (problem, point) = planted(&mut random);
        let calls = if seed % 2 == 0 { random.random_range(0..60) } else { usize::MAX };
        follow(
            &problem,
            Some(seed),
            &point,
            &mut Bench::new(cutoff_above(&problem, &point, &mut random), calls),
        );
    }
}

#[test]
fn any_multipliers_give_a_valid_certificate() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for _ in 0..150 {
        let (problem, point) = planted(&mut random);
        let (mut solver, structure) = solver_for(&problem, None);
        let mut root = Node::root(problem.domain());
        solver.bound(&mut root, &mut Bench::new(INF, usize::MAX));
        let mut origins = cuts_of(&root);
        origins.extend((0..problem.rows.len()).map(Origin::Row));
        let value = problem.objective.enclose(&point).hi;
        for (goal, limit) in [
            (Goal::Objective, value),
            (Goal::Variable { variable: 0, sign: -1.0 }, -point[0]),
            (Goal::Infeasibility, 0.0),
        ] {
            let sizes = &[0.0, 1e-3, f64::NAN, INF, 1.0, 1e300][..random.random_range(2..=6)];
            let mut garbage = || sizes[random.random_range(0..sizes.len())] * random.random_range(-1.0..1.0);
            let multipliers = origins.iter().map(|origin| (origin.clone(), garbage())).collect();
            let certificate = Certificate::new(goal, multipliers, &problem, &structure.lifting, &root.domain);
            assert!(certificate.bound <= limit, "{problem:?}");
        }
    }
}

/// The least bound over the leaves of the tree for a fixed cutoff, or the first that is stuck, with its reason.
fn exhaust(problem: &Formulation, cutoff: f64) -> (f64, Option<String>) {
    let (mut solver, mut bench) = (solver_for(problem, None).0, Bench::new(cutoff, usize::MAX));
    let (mut open, mut least) = (vec![Node::root(problem.domain())], INF);
    while let Some(mut node) = open.pop() {
        match solver.bound(&mut node, &mut bench) {
            Verdict::Split(split) => {
                node.depth += 1;
                let mut upper = node.clone();
                (node.domain.upper[split.variable], upper.domain.lower[split.variable]) =
                    (split.down, split.up);
                open.extend([upper, node]);
                continue;
            }
            Verdict::Stuck(impasse) => return (node.bound, Some(impasse.describe(problem, &node.domain))),
            _ => {}
        }
        least = least.min(node.bound);
    }
    (least, None)
}

#[test]
fn box_problems_are_closed_exactly_below_their_best_corner() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    for _ in 0..30 {
        let mut problem = Formulation::new();
        for _ in 0..9 {
            problem.add_variable("x", random.random_range(-2.0..0.5), random.random_range(0.6..2.0));
        }
        let mut objective = random_form(&mut random, 9, 30);
        objective.products.retain(|&(i, j, c)| i != j || c < 0.0);
        problem.set_objective(Sense::Minimize, objective);
        let domain = problem.domain();
        let corner = |bits: usize| {
            (0..9).map(|j| [domain.lower[j], domain.upper[j]][bits >> j & 1]).collect::<Vec<_>>()
        };
        let best = (0..512).map(|bits| problem.objective.value(&corner(bits))).fold(INF, f64::min);
        assert!(exhaust(&problem, best - 1e-6).0 >= best - 1e-6);
        assert!(exhaust(&problem, best + 1e-6).0 < best + 1e-6);
    }
}

#[test]
fn free_variables_get_joint_bounds_from_inexact_rows() {
    // A tilted square around the origin, in which no single row bounds a variable.
    let mut problem = Formulation::new();
    let (x, y) = (problem.add_variable("x", -INF, INF), problem.add_variable("y", -INF, INF));
    problem.add_row("a", -1.0, Quadratic::new().plus(0.3, x).plus(0.7, y), 1.0);
    problem.add_row("b", -1.0, Quadratic::new().plus(0.7, x).plus(-0.3, y), 1.0);
    problem
        .set_objective(Sense::Minimize, Quadratic::new().plus_product(-1.0, x, x).plus_product(-1.0, y, y));
    let best = -2.0 / 0.58;
    assert!(matches!(exhaust(&problem, best - 1e-6), (bound, None) if bound >= best - 1e-6));
    assert!(exhaust(&problem, best + 1e-6).0 < best + 1e-6);
}

#[test]
fn a_variable_that_nothing_bounds_is_named() {
    let mut problem = Formulation::new();
    let (x, y) = (problem.add_variable("x", 1.0, 2.0), problem.add_variable("far", 0.0, INF));
    problem.add_row("r", 0.0, Quadratic::new().plus(1.0, y).plus(-1.0, x), INF);
    problem.set_objective(Sense::Minimize, Quadratic::new().plus_product(-1.0, x, y));
    assert_eq!(exhaust(&problem, -1e30), (-INF, Some("variable `far` has no finite upper bound".to_owned())));
}

#[test]
fn a_cycle_does_not_follow_an_interval_that_has_all_but_vanished() {
    let step = |variable| CycleStep { variable, lower: 0.0, upper: 1.0, flipped: true };
    let mut cycle = Origin::OddCycle([step(0), step(1), step(2)].into());
    cycle.follow(&[], &Domain { lower: vec![0.0; 3], upper: vec![1e-200, 0.5, 1.0] });
    assert_eq!(cycle, Origin::OddCycle([step(0), CycleStep { upper: 0.5, ..step(1) }, step(2)].into()));
}
