//! A strategy's bound at the root, with no tree and no cutoff: the paper's experiment.

use std::sync::Arc;

use super::plan::factory;
use super::rounds::Rounds;
use crate::cuts::Schedule;
use crate::model::Problem;
use crate::node::{FixedCutoff, Node, NodeState};
use crate::options::Options;
use crate::outcome::SolveError;
use crate::relax::SharedRelaxation;
use crate::relax::mccormick::SharedMcCormick;
use crate::stop::StopSignal;
use crate::strategy::Strategy;

/// Without a cutoff a tenth of the bound stands for the gap, so this is a relative gain of 1e-4.
const TO_CONVERGENCE: Schedule = Schedule { rounds: 20, least_gain: 1e-3, patience: 1 };
/// The separator's own limit on cuts ends these rounds.
const WHILE_CUTS_LAST: Schedule = Schedule { rounds: u32::MAX, least_gain: 0.0, patience: u32::MAX };

/// Bounds a minimised problem. `watch` gets the number of disjunctive cuts and the safe bound as they grow.
pub(crate) fn bound_root(
    problem: &Arc<Problem>,
    options: &Options,
    stop: &StopSignal,
    watch: &mut dyn FnMut(usize, f64),
) -> Result<(), SolveError> {
    let (mut node, mut cuts) = (Node::root(problem.domain()), 0);
    let mut context = FixedCutoff::new(f64::INFINITY, stop);
    if options.strategy == Strategy::Sdp {
        let mut solver = factory(problem, options)?.create(options.seed);
        solver.bound(&mut node, &mut FixedCutoff { watch: Some(&mut |bound| watch(0, bound)), ..context });
    } else {
        let shared = SharedMcCormick::new(problem, options)?;
        let (model, mut relaxation) = (shared.model(stop), shared.create(options.seed, stop));
        let mut rounds = Rounds { stages: shared.stages(stop), recent_yield: 0.0 };
        for stage in &mut rounds.stages {
            stage.at_root = if stage.closes_nodes { WHILE_CUTS_LAST } else { TO_CONVERGENCE };
        }
        let mut state = NodeState::new(&model, &mut node, &mut context);
        // However the rounds end, the node holds the bound.
        let _ = relaxation.load(&mut state, &None).and_then(|()| {
            rounds.run(&mut *relaxation, &mut state, &mut |state, _, count| {
                cuts = count;
                watch(cuts, state.bound());
                Ok(())
            })
        });
    }
    watch(cuts, node.bound);
    Ok(())
}
