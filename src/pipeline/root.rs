//! A strategy's bound at the root, with no tree and no cutoff: the paper's experiment.

use std::sync::Arc;

use super::plan::{block, factory};
use super::rounds::Rounds;
use crate::cuts::Schedule;
use crate::model::Formulation;
use crate::node::{FixedCutoff, Node, NodeState};
use crate::options::Options;
use crate::outcome::SolveError;
use crate::relax::SharedRelaxation;
use crate::relax::first_order::SharedFirstOrder;
use crate::relax::mccormick::SharedMcCormick;
use crate::stop::StopSignal;
use crate::strategy::Strategy;
use crate::structure::Model;

/// Without a cutoff a tenth of the bound stands for the gap, so this is a relative gain of 1e-4.
const TO_CONVERGENCE: Schedule = Schedule { rounds: 20, least_gain: 1e-3, patience: 1 };
/// The separator's own limit on cuts ends these rounds.
const WHILE_CUTS_LAST: Schedule = Schedule { rounds: u32::MAX, least_gain: 0.0, patience: u32::MAX };

/// Bounds a minimised problem. `watch` gets the number of disjunctive cuts and the safe bound as they grow.
pub(crate) fn bound_root(
    problem: &Arc<Formulation>,
    options: &Options,
    stop: &StopSignal,
    watch: &mut dyn FnMut(usize, f64),
) -> Result<(), SolveError> {
    let mut root = Root { node: Node::root(problem.domain()), cuts: 0, options, stop, watch };
    if options.strategy == Strategy::Sdp {
        let mut solver = factory(problem, options)?.create(options.seed);
        let watch: &mut dyn FnMut(f64) = &mut |bound| (root.watch)(0, bound);
        solver.bound(
            &mut root.node,
            &mut FixedCutoff { watch: Some(watch), ..FixedCutoff::new(f64::INFINITY, stop) },
        );
    } else {
        let exact = SharedMcCormick::new(problem, options)?;
        let block = (options.strategy == Strategy::BMcPlus).then(|| block(problem, options)).flatten();
        // Rows can keep the first-order method far from its limit, and it has no cuts within a side.
        let suffices = problem.is_box() && block.as_ref().is_some_and(|block| block.within_y.is_empty());
        if let Some(block) = block {
            root.relax(&SharedFirstOrder::plus(&Arc::new(Model::new(problem)), block, options).thorough());
        }
        if !suffices || root.node.bound == f64::NEG_INFINITY {
            root.relax(&exact);
        }
    }
    (root.watch)(root.cuts, root.node.bound);
    Ok(())
}

struct Root<'a> {
    node: Node,
    cuts: usize,
    options: &'a Options,
    stop: &'a StopSignal,
    watch: &'a mut dyn FnMut(usize, f64),
}

impl Root<'_> {
    fn relax(&mut self, shared: &dyn SharedRelaxation) {
        let (model, mut relaxation) = (shared.model(self.stop), shared.create(self.options.seed, self.stop));
        let mut rounds = Rounds::new(shared.stages(self.stop));
        for stage in &mut rounds.stages {
            stage.at_root = if stage.closes_nodes { WHILE_CUTS_LAST } else { TO_CONVERGENCE };
        }
        let mut context = FixedCutoff::new(f64::INFINITY, self.stop);
        let mut state = NodeState::new(&model, &mut self.node, &mut context);
        // However the rounds end, the node holds the bound.
        let _ = relaxation.load(&mut state, &None).and_then(|()| {
            rounds.run(&mut *relaxation, &mut state, &mut |state, _, count| {
                self.cuts = count;
                (self.watch)(count, state.bound());
                Ok(())
            })
        });
    }
}
