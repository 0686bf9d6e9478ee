//! What the pipeline asks of a relaxation: a safe bound, a point and scores.

use std::sync::Arc;

use super::{Engine, Reoptimizer};
use crate::cuts::{LiftedPoint, Stage};
use crate::lifted::{Certificate, Origin};
use crate::model::Domain;
use crate::node::{NodeState, Step, Warm};
use crate::stop::StopSignal;
use crate::structure::{Distances, Model};

/// A relaxation's answer for the node's box.
pub(crate) struct Relaxed {
    /// The variables, inside the box.
    pub x: Vec<f64>,
    /// The relaxation's own figure for the bound, which proves nothing.
    pub estimate: f64,
    /// The multipliers behind the bound, where they leave a residual in each variable.
    pub certificate: Option<Certificate>,
}

/// A variable's part in the distance between the relaxed point and a feasible one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Score {
    pub variable: usize,
    pub blame: f64,
}

/// One worker's means of bounding nodes, with its scratch space.
///
/// A bound holds for every feasible point of the box, except those that an optimality argument or a
/// reduction has ruled out. `Verdict::Stuck` hands the node to the plan's fallback, if it has one.
pub(crate) trait Relaxation {
    /// Takes up a node, with what this relaxation left at its parent.
    fn load(&mut self, state: &mut NodeState, warm: &Warm) -> Step;

    /// Solves the relaxation as it stands. `None` if the subsolver gave no usable point.
    fn solve(&mut self, state: &mut NodeState) -> Step<Option<Relaxed>>;

    /// The last solution, if this relaxation takes cuts.
    fn lifted_point(&self) -> Option<LiftedPoint<'_>> {
        None
    }

    /// Whether only convex terms keep the last solution from being feasible, so that a split would gain nothing.
    fn is_left_to_cuts(&self) -> bool {
        false
    }

    /// Whether its products are convex, so that a smaller box does nothing for them.
    fn needs_only_cuts(&self) -> bool {
        false
    }

    fn add_cuts(&mut self, _cuts: Vec<Origin>) {}

    /// After the last round of cuts: raises the bound as far as the multipliers allow.
    fn conclude(&mut self, _state: &mut NodeState, last: Option<Relaxed>) -> Step<Option<Relaxed>> {
        Ok(last)
    }

    /// The variables to blame at the last solution, worst first. `gap` is what is left to close.
    fn scores(&self, domain: &Domain, gap: f64) -> Vec<Score>;

    /// A last try at the bound of a node that cannot be split.
    fn last_resort(&mut self, _state: &mut NodeState) -> Step {
        Ok(())
    }

    /// What the node's children start from.
    fn take_warm_state(&mut self) -> Warm;

    /// How far the last point is from whole values of the costless binaries, by variable.
    fn distances(&self) -> &[Distances] {
        &[]
    }

    /// Its work so far, in operations that each take very roughly a nanosecond. It decides which
    /// relaxation leads, and what the dear heuristics may spend.
    fn operations(&self) -> f64 {
        0.0
    }

    /// Those of its operations that it has told the search of itself, during long solves.
    fn booked(&self) -> f64 {
        0.0
    }

    /// Itself, if solving again after a small change is cheap.
    fn reoptimizer(&mut self) -> Option<&mut dyn Reoptimizer> {
        None
    }
}

/// What is worth propagating before a relaxation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Propagation {
    Off,
    WithoutCutoff,
    /// The global bound then stops at the cutoff.
    WithCutoff,
}

/// How the other stages best serve a relaxation. It affects only speed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Profile {
    pub engine: Engine,
    pub propagation: Propagation,
    /// The weight of the midpoint, against the relaxed value, in η.
    pub midpoint_share: f64,
    /// The scores already foresee a split's gain, for integers too, so the best one is taken as it is.
    pub scores_decide: bool,
    /// It hands points to the heuristics from an inner loop of its own.
    pub suggests_points: bool,
    /// A child is much cheaper directly after its parent, or dives are needed to find points.
    pub favours_dives: bool,
}

/// What the workers share of one relaxation of one problem.
pub(crate) trait SharedRelaxation: Send + Sync {
    fn profile(&self) -> Profile;

    /// The problem that it relaxes, with any variables of its own.
    fn model(&self, stop: &StopSignal) -> Arc<Model>;

    /// Called on the worker's own thread, so the result need not be `Send`.
    fn create(&self, seed: u64, stop: &StopSignal) -> Box<dyn Relaxation>;

    /// Its rounds of cuts, for one worker.
    fn stages(&self, _stop: &StopSignal) -> Vec<Stage> {
        Vec::new()
    }
}
