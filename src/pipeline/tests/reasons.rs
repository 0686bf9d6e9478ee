//! What is written once works under every relaxation, and in a proof.

use std::sync::Arc;

use crate::cuts::disjunctive::{DisjunctiveCuts, Family, Generator, Pattern};
use crate::cuts::{self, Schedule, Separator, Stage};
use crate::model::{Formulation, Interval, Quadratic, Sense};
use crate::node::{Context, Evidence, FixedCutoff, Node, NodeState, Reason};
use crate::options::{CutOptions, Options};
use crate::pipeline::rounds::Rounds;
use crate::proof::Recorder;
use crate::relax::SharedRelaxation;
use crate::relax::conic::SharedConic;
use crate::relax::lp::SharedLp;
use crate::relax::mccormick::SharedMcCormick;
use crate::stop::StopSignal;
use crate::strategy::Strategy;
use crate::structure::Model;

/// A frustrated cycle on a box away from zero. McCormick rows give -4, and the optimum is -2.
fn frustrated_cycle() -> Arc<Formulation> {
    let (mut problem, mut objective) = (Formulation::new(), Quadratic::new());
    for name in ["x0", "x1", "y0", "y1"] {
        problem.add_variable(name, 1.0, 3.0);
    }
    for (c, i, j) in [(1.0, 0, 2), (1.0, 0, 3), (1.0, 1, 2), (-1.0, 1, 3)] {
        objective =
            objective.plus_product(c, i, j).plus(-2.0 * c, i).plus(-2.0 * c, j).plus_constant(4.0 * c);
    }
    problem.set_objective(Sense::Minimize, objective);
    Arc::new(problem)
}

fn bound_with(shared: &dyn SharedRelaxation, separators: Vec<Box<dyn Separator>>) -> f64 {
    let (stop, schedule) = (StopSignal::default(), Schedule { rounds: 10, least_gain: 0.0, patience: 10 });
    let (model, mut relaxation) = (shared.model(&stop), shared.create(0, &stop));
    let (mut node, mut context) = (Node::root(model.root.clone()), FixedCutoff::new(f64::INFINITY, &stop));
    let mut state = NodeState::new(&model, &mut node, &mut context);
    let stages = vec![Stage { separators, at_root: schedule, in_tree: schedule, closes_nodes: false }];
    relaxation.load(&mut state, &None).unwrap();
    Rounds::new(stages).run(&mut *relaxation, &mut state, &mut |_, _, _| Ok(())).unwrap();
    node.bound
}

#[test]
fn each_kind_of_separator_serves_each_lifted_relaxation() {
    let problem = frustrated_cycle();
    let lp = SharedLp::new(&Arc::new(Model::new(&problem)));
    let paper =
        SharedMcCormick::new(&problem, &Options { strategy: Strategy::BMc, ..Options::default() }).unwrap();
    let patterns = vec![Pattern::Bilinear { x: vec![0, 1], y: vec![2, 3] }];
    let generator = Generator { patterns, family: Family::McCormick, options: CutOptions::default() };
    for shared in [&lp as &dyn SharedRelaxation, &paper] {
        let disjunctive = Box::new(DisjunctiveCuts::new(generator.clone(), None));
        let [plain, cycles, disjunctive] = [Vec::new(), cuts::families(), vec![disjunctive as _]]
            .map(|separators| bound_with(shared, separators));
        assert!((plain + 4.0).abs() < 1e-6, "{plain}");
        assert!((-2.0001..=-2.0).contains(&cycles), "{cycles}");
        assert!((-3.9..=-2.0).contains(&disjunctive), "{disjunctive}");
    }
}

/// A search that writes a proof, and has no point.
#[derive(Default)]
struct Proving(Recorder, StopSignal);

impl Context for Proving {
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
    fn suggest(&mut self, _: &[f64], _: &Node) {}
    fn publish_bound(&mut self, _: f64) {}
    fn stop(&self) -> &StopSignal {
        &self.1
    }
    fn proof(&mut self) -> Option<&mut Recorder> {
        Some(&mut self.0)
    }
}

#[test]
fn a_change_that_a_proof_has_no_rule_for_is_made_only_without_a_proof() {
    let model = Model::new(&frustrated_cycle());
    let after = |context: &mut dyn Context| {
        let mut node = Node::root(model.root.clone());
        let mut state = NodeState::new(&model, &mut node, context);
        state.narrow(0, Interval::new(1.0, 2.0), Reason::RootBox).unwrap();
        state.narrow(1, Interval::new(1.0, 2.0), Reason::Derivative { rising: true }).unwrap();
        state.raise(Evidence::Calculation(-4.0)).unwrap();
        (node.domain.upper[0], node.domain.upper[1], node.bound)
    };
    assert_eq!(after(&mut FixedCutoff::new(f64::INFINITY, &StopSignal::default())), (2.0, 2.0, -4.0));
    assert_eq!(after(&mut Proving::default()), (3.0, 2.0, f64::NEG_INFINITY));
}

#[test]
fn the_conic_bound_holds_for_free_variables_in_a_proof() {
    // The optimum is 1.5, at x = y = 0.5 and z = 1.
    let mut problem = Formulation::new();
    let [x, y] = ["x", "y"].map(|name| problem.add_variable(name, f64::NEG_INFINITY, f64::INFINITY));
    let z = problem.add_integer("z", 1.0, 3.0);
    problem.add_row("sum", 0.0, Quadratic::new().plus(1.0, x).plus(1.0, y).plus(-1.0, z), f64::INFINITY);
    let squares = Quadratic::new().plus_product(2.0, x, x).plus_product(2.0, y, y);
    problem.set_objective(Sense::Minimize, squares.plus_product(2.0, x, y));
    let mut node = Node::root(problem.domain());
    let conic = SharedConic::new(&Arc::new(Model::new(&Arc::new(problem))), &StopSignal::default()).unwrap();
    let (model, mut search) = (conic.model(&StopSignal::default()), Proving::default());
    let mut state = NodeState::new(&model, &mut node, &mut search);
    let mut relaxation = conic.create(0, state.stop());
    relaxation.load(&mut state, &None).and_then(|()| relaxation.solve(&mut state)).unwrap();
    assert!((1.5 - 1e-6..=1.5).contains(&node.bound), "{}", node.bound);
}
