//! Nodes beside the search. Their points count, but nothing that they prove reaches the search or a proof.

use super::shared::Shared;
use crate::heuristics::LocalSearch;
use crate::node::{Context, Node, Verdict};
use crate::pipeline::NodeSolver;
use crate::stop::{StopReason, StopSignal};

pub(super) struct SideTree<'a> {
    shared: &'a Shared,
    local_search: &'a mut LocalSearch,
    stop: StopSignal,
    pub work: f64,
    /// The work at which a node is cut short.
    pub budget: f64,
    /// Its worker has no node, so the budget counts only once there is one to be had.
    pub is_pastime: bool,
}

impl<'a> SideTree<'a> {
    pub fn new(shared: &'a Shared, local_search: &'a mut LocalSearch) -> Self {
        Self {
            shared,
            local_search,
            stop: shared.task.stop.inner(),
            work: 0.0,
            budget: f64::INFINITY,
            is_pastime: false,
        }
    }

    pub fn bound(&mut self, solver: &mut dyn NodeSolver, node: &mut Node) -> Verdict {
        // Propagation alone may close a node, and is not booked.
        self.work += 100.0 * node.domain.len() as f64;
        solver.bound(node, self)
    }
}

impl Context for SideTree<'_> {
    fn cutoff(&self) -> f64 {
        self.shared.cutoff()
    }

    fn cutoff_for_reduction(&mut self) -> f64 {
        self.cutoff()
    }

    fn incumbent_value(&self) -> f64 {
        self.shared.task.incumbent.value()
    }

    fn offer(&mut self, point: &[f64]) -> bool {
        self.shared.task.incumbent.offer(point)
    }

    fn suggest(&mut self, point: &[f64], node: &Node) {
        let task = &self.shared.task;
        let is_whole =
            |j: usize| !task.problem.variables[j].integer || (point[j] - point[j].round()).abs() < 1e-5;
        if (0..point.len()).all(is_whole) {
            self.local_search.improve(
                point,
                &node.domain,
                node.depth,
                &|| false,
                &task.incumbent,
                &task.stop,
            );
        }
    }

    fn book(&mut self, operations: f64) {
        self.work += operations;
        if self.work > self.budget && (!self.is_pastime || self.shared.has_free_nodes()) {
            self.stop.fire(StopReason::Interrupted);
        }
    }

    fn publish_bound(&mut self, _bound: f64) {}

    fn stop(&self) -> &StopSignal {
        &self.stop
    }
}
