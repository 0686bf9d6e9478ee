//! What the search offers to the work on a node.

use super::Node;
use crate::proof::Recorder;
use crate::stop::StopSignal;

/// The search as a node sees it.
pub(crate) trait Context {
    /// A node whose bound reaches this value is closed. Infinite until a feasible point is known.
    fn cutoff(&self) -> f64;

    /// The cutoff, for a reduction that removes points no better than it. The global bound will not
    /// pass the value returned.
    fn cutoff_for_reduction(&mut self) -> f64;

    /// The value of the best feasible point, or infinity.
    fn incumbent_value(&self) -> f64;

    fn best_point(&self) -> Option<Vec<f64>> {
        None
    }

    /// Offers a point as it is. It is checked against the user's model, and true means feasible.
    fn offer(&mut self, point: &[f64]) -> bool;

    /// Hands a relaxed point to the heuristics, which decide how much work it deserves.
    fn suggest(&mut self, point: &[f64], node: &Node);

    /// Books operations that a relaxation has taken, of which the dear heuristics get a share.
    fn book(&mut self, _operations: f64) {}

    /// The other workers that have nothing to do.
    fn idle_workers(&self) -> usize {
        0
    }

    /// Shows a safe bound on the current node before its work is over.
    fn publish_bound(&mut self, bound: f64);

    fn stop(&self) -> &StopSignal;

    /// Where to record each change of the node's box or bound, when a proof is being written.
    fn proof(&mut self) -> Option<&mut Recorder> {
        None
    }
}

/// A search that keeps one cutoff and takes no points.
pub(crate) struct FixedCutoff<'a> {
    pub cutoff: f64,
    pub stop: StopSignal,
    /// Gets each bound that is published.
    pub watch: Option<&'a mut dyn FnMut(f64)>,
}

impl FixedCutoff<'_> {
    pub fn new(cutoff: f64, stop: &StopSignal) -> Self {
        Self { cutoff, stop: stop.clone(), watch: None }
    }
}

impl Context for FixedCutoff<'_> {
    fn cutoff(&self) -> f64 {
        self.cutoff
    }

    fn cutoff_for_reduction(&mut self) -> f64 {
        self.cutoff
    }

    fn incumbent_value(&self) -> f64 {
        self.cutoff
    }

    fn offer(&mut self, _point: &[f64]) -> bool {
        false
    }

    fn suggest(&mut self, _point: &[f64], _node: &Node) {}

    fn publish_bound(&mut self, bound: f64) {
        self.watch.iter_mut().for_each(|watch| watch(bound));
    }

    fn stop(&self) -> &StopSignal {
        &self.stop
    }
}
