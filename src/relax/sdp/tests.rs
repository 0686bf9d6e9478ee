//! Bounds against the true minimum, from good, early and garbage multipliers.

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::certifier::{Certifier, Proposal};
use super::clique::{Clique, Member};
use super::relaxation::Semidefinite;
use super::rounds::Workspace;
use crate::model::{Formulation, Quadratic, Sense};
use crate::node::{Context, Node, NodeState, Verdict};
use crate::options::Options;
use crate::pipeline::{self, NodeSolver};
use crate::relax::Relaxation;
use crate::stop::{StopReason, StopSignal};
use crate::strategy::Strategy;
use crate::structure::Model;

/// A search with no feasible point.
#[derive(Default)]
struct Bare {
    stop: StopSignal,
    /// The stop signal fires at this many suggestions.
    patience: Option<usize>,
}

impl Context for Bare {
    fn cutoff(&self) -> f64 {
        f64::INFINITY
    }
    fn cutoff_for_reduction(&mut self) -> f64 {
        f64::INFINITY
    }
    fn incumbent_value(&self) -> f64 {
        f64::INFINITY
    }
    fn offer(&mut self, _: &[f64]) -> bool {
        false
    }
    fn suggest(&mut self, _: &[f64], _: &Node) {
        self.patience = self.patience.map(|left| left.saturating_sub(1));
        if self.patience == Some(0) {
            self.stop.fire(StopReason::Interrupted);
        }
    }
    fn publish_bound(&mut self, _: f64) {}
    fn stop(&self) -> &StopSignal {
        &self.stop
    }
}

fn random_quadratic(count: usize, random: &mut ChaCha8Rng) -> Quadratic {
    let mut sum = Quadratic::new();
    for i in 0..count {
        sum = sum.plus(random.random_range(-1.0..1.0), i);
        for j in 0..=i {
            sum = sum.plus_product(random.random_range(-1.0..1.0) + if i == j { 0.4 } else { 0.0 }, i, j);
        }
    }
    sum
}

fn random_box_problem(count: usize, random: &mut ChaCha8Rng) -> Formulation {
    let mut problem = Formulation::new();
    for j in 0..count {
        let lower = random.random_range(-2.0..1.0);
        problem.add_variable(format!("x{j}"), lower, lower + random.random_range(0.1..3.0));
    }
    problem.set_objective(Sense::Minimize, random_quadratic(count, random));
    problem
}

/// The best point of a box problem, by solving for the stationary point of every face.
fn minimiser(problem: &Formulation) -> Vec<f64> {
    let (domain, count) = (problem.domain(), problem.variables.len());
    let on_face = |face: usize| {
        let mut matrix = nalgebra::DMatrix::<f64>::zeros(count, count);
        let mut sides = nalgebra::DVector::<f64>::zeros(count);
        problem.objective.linear.iter().for_each(|&(j, c)| sides[j] = -c);
        for &(i, j, c) in &problem.objective.products {
            matrix[(i, j)] += c;
            matrix[(j, i)] += c;
        }
        for j in 0..count {
            if let Some(&end) = [domain.lower[j], domain.upper[j]].get(face / 3usize.pow(j as u32) % 3) {
                matrix.row_mut(j).fill(0.0);
                (matrix[(j, j)], sides[j]) = (1.0, end);
            }
        }
        let point = matrix.lu().solve(&sides)?;
        Some((0..count).map(|j| domain.clamp(j, point[j])).collect::<Vec<_>>())
    };
    let value = |point: &Vec<f64>| problem.objective.value(point);
    (0..3usize.pow(count as u32)).filter_map(on_face).min_by(|a, b| value(a).total_cmp(&value(b))).unwrap()
}

fn relaxation(problem: &Formulation) -> Box<dyn NodeSolver> {
    let options = Options { strategy: Strategy::Sdp, ..Options::default() };
    pipeline::factory(&Arc::new(problem.clone()), &options).unwrap().create(0)
}

#[test]
fn a_root_bound_is_valid_however_early_it_stops_and_tight_when_it_does_not() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for case in 0..40 {
        let problem = random_box_problem(1 + case % 6, &mut random);
        let minimum = problem.objective.enclose(&minimiser(&problem)).hi;
        for patience in [Some(1), Some(3), Some(6), None] {
            let mut node = Node::root(problem.domain());
            relaxation(&problem).bound(&mut node, &mut Bare { patience, ..Bare::default() });
            assert!(
                node.bound <= minimum && node.bound.is_finite(),
                "case {case}: {} > {minimum}",
                node.bound
            );
            assert!(patience.is_some() || node.bound > minimum - 0.05, "case {case}: {} is weak", node.bound);
        }
    }
}

#[test]
fn no_node_on_the_way_to_the_minimiser_is_bounded_above_it() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for case in 0..25 {
        let problem = random_box_problem(6, &mut random);
        let best = minimiser(&problem);
        let (mut node, mut relaxation) = (Node::root(problem.domain()), relaxation(&problem));
        while let Verdict::Split(split) = relaxation.bound(&mut node, &mut Bare::default())
            && node.depth < 12
        {
            let (j, value) = (split.variable, best[split.variable]);
            if value < 0.5 * (split.down + split.up) {
                node.domain.upper[j] = split.down
            } else {
                node.domain.lower[j] = split.up
            }
            node.depth += 1;
        }
        assert!((0..6).all(|j| (node.domain.clamp(j, best[j]) - best[j]).abs() < 1e-9), "case {case}");
        assert!(node.bound <= problem.objective.enclose(&best).hi, "case {case}");
    }
}

/// Adds an equation, an inequality and a quadratic row that hold at `point`.
fn plant(problem: &mut Formulation, point: &[f64], random: &mut ChaCha8Rng) {
    for (name, below, above) in [("equation", 0.0, 0.0), ("inequality", f64::INFINITY, 0.1)] {
        let terms = (0..point.len()).map(|j| (j, f64::from(random.random_range(-4..=4)))).collect();
        let sum = Quadratic { linear: terms, ..Quadratic::new() };
        problem.add_row(name, sum.value(point) - below, sum.clone(), sum.value(point) + above);
    }
    let curved = random_quadratic(point.len(), random);
    problem.add_row("curved", curved.value(point) - 0.01, curved.clone(), curved.value(point) + 0.01);
}

#[test]
fn any_multipliers_give_a_valid_bound() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let mut finite_bounds = 0;
    for case in 0..200 {
        let mut problem = random_box_problem(5, &mut random);
        let mut point = minimiser(&problem);
        if case % 2 == 1 {
            // Multiples of 1/32 make the planted equation exact.
            point = (0..5).map(|j| (32.0 * problem.domain().centre(j)).round() / 32.0).collect();
            plant(&mut problem, &point, &mut random);
        }
        let model = Arc::new(Model::new(&Arc::new(problem.clone())));
        let (mut relaxation, mut node, mut search) =
            (Semidefinite::new(&model, 0), Node::root(problem.domain()), Bare::default());
        // Below the root, the rounds end early.
        node.depth = 1;
        let mut state = NodeState::new(&model, &mut node, &mut search);
        relaxation.load(&mut state, &None).unwrap();
        let _ = relaxation.solve(&mut state);

        let Workspace { scaled, subspace, iterate, .. } = &mut relaxation.workspace;
        let (multipliers, size) = (&mut iterate.multipliers, 10f64.powi(case % 9 - 6));
        for value in
            multipliers.diagonal.iter_mut().chain(&mut multipliers.rows).chain(&mut multipliers.stationarity)
        {
            *value += size * random.random_range(-1.0..1.0);
        }
        let pentagon =
            Clique::new(std::array::from_fn(|column| Member::new(column, random.random()))).unwrap();
        let weight = if case % 25 == 0 { f64::INFINITY } else { size * random.random_range(-1.0..1.0) };
        multipliers.pentagons.push((pentagon, weight as f32));
        let mut node = Node::root(problem.domain());
        Certifier::default().settle(
            Proposal { scaled, subspace, multipliers, factor: &iterate.factor },
            5,
            &mut NodeState::new(&model, &mut node, &mut Bare::default()),
        );
        assert!(node.bound <= problem.objective.value(&point), "case {case}");
        finite_bounds += usize::from(node.bound.is_finite());
    }
    assert!(finite_bounds > 180);
}

#[test]
fn a_child_gets_the_same_bound_from_a_serialized_state_as_from_its_parent() {
    let mut random = ChaCha8Rng::seed_from_u64(5);
    let mut problem = random_box_problem(30, &mut random);
    let centre: Vec<f64> = (0..30).map(|j| problem.domain().centre(j)).collect();
    (0..4).for_each(|_| plant(&mut problem, &centre, &mut random));
    let mut node = Node::root(problem.domain());
    let Verdict::Split(split) = relaxation(&problem).bound(&mut node, &mut Bare::default()) else {
        panic!("no split")
    };
    (node.domain.upper[split.variable], node.depth, node.bound) = (split.down, 1, f64::NEG_INFINITY);
    let serialized =
        node.warm.as_ref().and_then(|warm| warm.serialized()).map(|serialized| Arc::new(serialized) as _);
    let [inherited, sent, cold] = [node.warm.clone(), serialized, None].map(|warm| {
        let mut child = Node { warm, ..node.clone() };
        relaxation(&problem).bound(&mut child, &mut Bare::default());
        child.bound
    });
    assert!(inherited == sent && sent != cold, "{inherited}, {sent} and {cold}");
}
