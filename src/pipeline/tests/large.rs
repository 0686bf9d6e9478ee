//! The techniques of a large root.

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::model::{Formulation, Quadratic, Sense};
use crate::node::{Context, Node, NodeState};
use crate::pipeline::alternation::Alternation;
use crate::relax::SharedRelaxation;
use crate::relax::lp::SharedLp;
use crate::stop::StopSignal;
use crate::structure::Model;

const SOURCES: usize = 8;
const TARGETS: usize = 8;

/// Pools whose flows are stated by the sources' shares, and perhaps again by the targets'.
fn pooling(is_stated_twice: bool) -> Formulation {
    let (mut random, mut problem) = (ChaCha8Rng::seed_from_u64(1), Formulation::new());
    let (mut cost, mut excesses) = (Quadratic::new(), vec![Quadratic::new(); TARGETS]);
    for _ in 0..8 {
        let mut draw =
            |count: usize, most: f64| Vec::from_iter((0..count).map(|_| problem.add_variable("", 0.0, most)));
        let (shares, outflows, flows) =
            (draw(SOURCES, 1.0), draw(TARGETS, 10.0), draw(SOURCES * TARGETS, 10.0));
        let (splits, inflows) =
            if is_stated_twice { (draw(TARGETS, 1.0), draw(SOURCES, 80.0)) } else { Default::default() };
        let sum = |members: &[usize]| members.iter().fold(Quadratic::new(), |sum, &j| sum.plus(1.0, j));
        problem.add_row("", 1.0, sum(&shares), 1.0);
        for (k, &flow) in flows.iter().enumerate() {
            let (source, target) = (k / TARGETS, k % TARGETS);
            problem.add_row("", 0.0, sum(&[flow]).plus_product(-1.0, shares[source], outflows[target]), 0.0);
            if is_stated_twice {
                problem.add_row(
                    "",
                    0.0,
                    sum(&[flow]).plus_product(-1.0, splits[target], inflows[source]),
                    0.0,
                );
            }
            cost = cost.plus(random.random_range(-3.0..-1.0), flow);
            excesses[target].linear.push((flow, source as f64 - target as f64 - 0.5));
        }
        if is_stated_twice {
            problem.add_row("", 1.0, sum(&splits), 1.0);
            flows
                .chunks(TARGETS)
                .zip(&inflows)
                .for_each(|(own, &j)| problem.add_row("", 0.0, sum(own).plus(-1.0, j), 0.0));
        }
    }
    excesses.into_iter().for_each(|excess| problem.add_row("", f64::NEG_INFINITY, excess, 0.0));
    problem.set_objective(Sense::Minimize, cost);
    problem
}

/// Keeps the best feasible value that it is offered.
struct Judge<'a>(&'a Formulation, f64, StopSignal);

impl Context for Judge<'_> {
    fn cutoff(&self) -> f64 {
        self.1
    }

    fn cutoff_for_reduction(&mut self) -> f64 {
        self.1
    }

    fn incumbent_value(&self) -> f64 {
        self.1
    }

    fn suggest(&mut self, _point: &[f64], _node: &Node) {}

    fn publish_bound(&mut self, _bound: f64) {}

    fn stop(&self) -> &StopSignal {
        &self.2
    }

    fn offer(&mut self, point: &[f64]) -> bool {
        self.0.value_if_feasible(point, 1e-6).inspect(|value| self.1 = self.1.min(*value)).is_some()
    }
}

#[test]
fn alternation_finds_a_profit_in_pools_however_their_flows_are_stated() {
    for is_stated_twice in [false, true] {
        let (problem, stop) = (Arc::new(pooling(is_stated_twice)), StopSignal::default());
        let (model, mut node) = (Arc::new(Model::new(&problem)), Node::root(problem.domain()));
        let mut context = Judge(&problem, 0.0, stop.clone());
        let mut lp = SharedLp::new(&model).create(0, &stop);
        let (mut state, start) =
            (NodeState::new(&model, &mut node, &mut context), vec![0.125; problem.variables.len()]);
        Alternation::new(&problem).unwrap().run(lp.reoptimizer().unwrap(), &mut state, &start).unwrap();
        assert!(context.1 < -500.0, "{}", context.1);
    }
}
