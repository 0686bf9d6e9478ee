//! What the search asks of the work on a node.

use std::sync::Arc;

use crate::node::{Context, Node, Verdict};
use crate::relax::Engine;
use crate::strategy::Strategy;

/// One worker's means of settling nodes, with its scratch space.
pub(crate) trait NodeSolver {
    /// Raises the node's bound, and may shrink its box and replace its warm state.
    fn bound(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict;

    /// As `bound`, for a node outside the tree, which says nothing about the best choice of engine.
    fn explore(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict {
        self.bound(node, context)
    }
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
}
