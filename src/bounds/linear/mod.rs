//! The linear node bound: McCormick rows and cuts in one warm-started LP. It takes any model.

mod branch;
mod cuts;
mod lp;
mod monotone;
mod node;
mod open;
mod proof;
mod pseudocost;
mod relax;
mod structure;
#[cfg(test)]
mod tests;
mod tighten;
mod violation;

use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, OnceLock};

use super::{Context, Node, Relaxation, RelaxationFactory, Strategy, Verdict};
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::SolveError;
use crate::stop::StopSignal;
use node::NodeSolver;
use pseudocost::Pseudocosts;
use structure::Structure;

/// What the workers share.
struct Factory {
    problem: Arc<Problem>,
    /// Built by the first worker, which has the stop signal.
    structure: OnceLock<Arc<Structure>>,
    pseudocosts: Pseudocosts,
    /// The nodes so far that ended with no finite bound.
    boundless_nodes: AtomicUsize,
}

pub(crate) fn factory(
    problem: &Arc<Problem>,
    options: &Options,
) -> Result<Arc<dyn RelaxationFactory>, SolveError> {
    if options.proof.is_some() {
        log_what_a_proof_changes(problem, options.strategy);
    }
    Ok(Arc::new(Factory::new(problem)))
}

fn log_what_a_proof_changes(problem: &Problem, strategy: Strategy) {
    if !matches!(strategy, Strategy::Auto | Strategy::Sdp | Strategy::BMc) {
        log::warn!("`{strategy}` gives no certificate, so `b-mc` takes its place for the proof");
    }
    let domain = problem.domain();
    if (0..domain.len()).any(|j| !domain.is_bounded(j)) {
        log::info!("For the proof, unbounded variables are bounded one at a time, and never jointly");
    }
}

impl Factory {
    fn new(problem: &Arc<Problem>) -> Self {
        Self {
            problem: Arc::clone(problem),
            structure: OnceLock::new(),
            pseudocosts: Pseudocosts::new(problem.variables.len()),
            boundless_nodes: AtomicUsize::new(0),
        }
    }

    fn structure(&self, stop: &StopSignal) -> Arc<Structure> {
        Arc::clone(self.structure.get_or_init(|| Arc::new(Structure::new(&self.problem, stop))))
    }
}

impl RelaxationFactory for Factory {
    fn create(self: Arc<Self>, _seed: u64) -> Box<dyn Relaxation> {
        Box::new(Worker { factory: self, solver: None })
    }

    fn strategy(&self) -> Strategy {
        Strategy::BMc
    }

    fn favours_dives(&self) -> bool {
        true
    }
}

struct Worker {
    factory: Arc<Factory>,
    solver: Option<NodeSolver>,
}

impl Relaxation for Worker {
    fn bound(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict {
        let solver = self.solver.get_or_insert_with(|| NodeSolver::new(&self.factory, context.stop()));
        solver.bound(node, context)
    }
}
