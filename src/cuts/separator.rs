//! What a separator reads and returns, and for how long it is asked.

use super::Pool;
use crate::lifted::Origin;
use crate::model::Domain;
use crate::stop::StopSignal;
use crate::structure::Structure;

/// A relaxation's solution in the lifted space.
#[derive(Clone, Copy)]
pub(crate) struct LiftedPoint<'a> {
    pub structure: &'a Structure,
    /// The box that cuts may rest on. It holds the node's.
    pub domain: &'a Domain,
    /// The point that the columns are measured from.
    pub anchor: &'a [f64],
    /// For each column, its usual size.
    pub scale: &'a [f64],
    /// For each column, the value of `x - anchor` or of a product of two such.
    pub y: &'a [f64],
    pub pool: &'a Pool,
}

pub(crate) trait Separator {
    /// Cuts that `point` violates, each as the origin that derives it.
    fn separate(&mut self, point: LiftedPoint, stop: &StopSignal) -> Vec<Origin>;

    /// Called before the first round on a box.
    fn restart(&mut self) {}
}

/// When to stop cutting.
#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    pub rounds: u32,
    /// A round pays if it closes this share of the gap.
    pub least_gain: f64,
    /// The rounds in a row that may fail to pay.
    pub patience: u32,
}

/// Separators that are asked together, round after round.
pub(crate) struct Stage {
    pub separators: Vec<Box<dyn Separator>>,
    pub at_root: Schedule,
    pub in_tree: Schedule,
    /// For rounds that cost many nodes' time: one more is also run where a few should close the node.
    pub closes_nodes: bool,
}
