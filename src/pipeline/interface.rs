//! What the search asks of the work on a node.

use std::sync::Arc;

use crate::effort::Limits;
use crate::node::{Context, Node, Verdict};
use crate::relax::Engine;
use crate::strategy::Strategy;

/// One worker's means of settling nodes, with its scratch space.
pub(crate) trait NodeSolver {
    /// Raises the node's bound, and may shrink its box and replace its warm state.
    fn bound(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict;
}

/// What the workers share of one strategy on one problem.
pub(crate) trait NodeSolverFactory: Send + Sync {
    /// Called on the worker's own thread, so the result need not be `Send`.
    fn create(self: Arc<Self>, seed: u64) -> Box<dyn NodeSolver>;

    /// The strategy to report.
    fn strategy(&self) -> Strategy;

    /// The engine that bounds the nodes at present.
    fn engine(&self) -> Engine;

    /// Whether a child is much cheaper directly after its parent, or dives are needed to find points.
    fn favours_dives(&self) -> bool;

    /// Another engine that could take the lead.
    fn rival(&self) -> Option<Rival> {
        None
    }

    /// Gives the rival the lead. The next race waits for `head_start` operations.
    fn concede(&self, _head_start: f64) {}
}

/// The same problem under another engine.
pub(crate) struct Rival {
    pub factory: Arc<dyn NodeSolverFactory>,
    /// The operations before its work on a root can first be cut short.
    pub first_step: f64,
    /// Its least share of the work, and its share until it has bounded its root.
    pub shares: Limits,
    /// The leader's operations before the race begins.
    pub head_start: f64,
}
