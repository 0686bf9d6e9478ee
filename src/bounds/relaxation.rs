//! What the search asks of a node bound, and what it offers in return.

use std::any::Any;
use std::sync::Arc;

use super::{Engine, Strategy};
use crate::model::Domain;
use crate::proof::{ROOT_LABEL, Recorder};
use crate::stop::StopSignal;

/// A box of the tree with what is known about it. Problems here are always minimised.
#[derive(Clone)]
pub(crate) struct Node {
    pub domain: Domain,
    /// A safe lower bound on the box. Infinity means that it is proved empty.
    pub bound: f64,
    pub depth: u32,
    /// Its name in a proof, and between ranks.
    pub label: u64,
    /// The parent's state, shared with the sibling. It may be dropped at any time, or be of another
    /// relaxation's type, so it may only ever affect speed and strength.
    pub warm: Option<Arc<dyn WarmState>>,
}

impl Node {
    pub fn root(domain: Domain) -> Self {
        Self { domain, bound: f64::NEG_INFINITY, depth: 0, label: ROOT_LABEL, warm: None }
    }

    /// Keeps the better of the known bound and `safe_bound`. NaN changes nothing.
    pub fn raise(&mut self, safe_bound: f64) {
        self.bound = self.bound.max(safe_bound);
    }

    /// The warm state, if there is one and it is a `T`.
    pub fn warm_as<T: WarmState>(&self) -> Option<Arc<T>> {
        let state: Arc<dyn Any + Send + Sync> = self.warm.clone()?;
        state.downcast().ok()
    }
}

/// What a relaxation hands from a node to its children.
pub(crate) trait WarmState: Any + Send + Sync {
    /// The heap memory that it holds.
    fn bytes(&self) -> usize;
}

/// Two children: one with `x[variable] <= down`, one with `x[variable] >= up`.
///
/// `down < up` only where no optimum lies between them: for an integer, or for a variable that is
/// optimal at an end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Split {
    pub variable: usize,
    pub down: f64,
    pub up: f64,
    /// Whether a dive should enter the upper child first.
    pub up_first: bool,
}

pub(crate) enum Verdict {
    /// The node's bound has reached the cutoff.
    Closed,
    Split(Split),
    /// The stop signal fired. The node stays open.
    Interrupted,
    /// Splitting cannot raise the bound, for this reason. The node's bound stays in the global one.
    Stuck(String),
}

/// The search as a relaxation sees it.
pub(crate) trait Context {
    /// A node whose bound reaches this value is closed. Infinite until a feasible point is known.
    fn cutoff(&self) -> f64;

    /// The cutoff, for a reduction that removes points no better than it. The global bound will not
    /// pass the value returned.
    fn cutoff_for_reduction(&mut self) -> f64;

    /// The value of the best feasible point, or infinity.
    fn incumbent_value(&self) -> f64;

    /// Offers a point as it is. It is checked against the user's model, and true means feasible.
    fn offer(&mut self, point: &[f64]) -> bool;

    /// Hands a relaxed point to the heuristics, which decide how much work it deserves.
    fn suggest(&mut self, point: &[f64], node: &Node);

    /// Shows a safe bound on the current node before its work is over.
    fn publish_bound(&mut self, bound: f64);

    fn stop(&self) -> &StopSignal;

    /// Where to record each change of the node's box or bound, when a proof is being written.
    fn proof(&mut self) -> Option<&mut Recorder> {
        None
    }
}

/// One worker's means of bounding nodes, with its scratch space.
pub(crate) trait Relaxation {
    /// Raises the node's bound, and may shrink its box and replace its warm state.
    ///
    /// The bound comes from multipliers through a safe calculation. It holds for every feasible point
    /// of the box, except those that an optimality argument or a reduction has ruled out.
    fn bound(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict;
}

/// What the workers share of one strategy on one problem.
pub(crate) trait RelaxationFactory: Send + Sync {
    /// Called on the worker's own thread, so the result need not be `Send`.
    fn create(self: Arc<Self>, seed: u64) -> Box<dyn Relaxation>;

    /// The strategy to report.
    fn strategy(&self) -> Strategy;

    /// The engine that bounds the nodes at present.
    fn engine(&self) -> Engine {
        Engine::Lp
    }

    /// Whether a child is much cheaper directly after its parent, or dives are needed to find points.
    fn favours_dives(&self) -> bool;
}
