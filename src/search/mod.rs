//! Spatial branch and bound on a pool of workers. Problems here are always minimised.

pub(crate) mod checkpoint;
pub(crate) mod cluster;
mod desk;
mod excursion;
mod frontier;
pub(crate) mod memory;
mod monitor;
mod open_nodes;
mod pool;
mod race;
mod shared;
mod side_tree;
#[cfg(test)]
mod tests;
mod tolerance;
mod usage;
mod worker;

use std::sync::Arc;

pub(crate) use frontier::{Frontier, Range};
pub(crate) use monitor::{GRACE, Search, run};
pub(crate) use tolerance::{GapTolerance, tie};
pub(crate) use usage::Usage;

use crate::heuristics::Incumbent;
use crate::model::Formulation;
use crate::options::Options;
use crate::pipeline::NodeSolverFactory;
use crate::stop::{StopReason, StopSignal};

/// Everything that one search needs.
pub(crate) struct Task {
    pub problem: Arc<Formulation>,
    pub relaxation: Arc<dyn NodeSolverFactory>,
    /// It may already hold a point, and holds the best one afterwards.
    pub incumbent: Arc<Incumbent>,
    pub options: Options,
    pub stop: StopSignal,
}

/// The search at one moment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tally {
    pub nodes: u64,
    pub open_nodes: u64,
    /// Infinite without a feasible point.
    pub objective: f64,
    /// Infinite when the problem is proved infeasible.
    pub bound: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ending {
    /// The gap is closed, or no point is feasible.
    Proved,
    Stopped(StopReason),
    /// No open node is left but the gap is, for this reason.
    Stuck(String),
}
