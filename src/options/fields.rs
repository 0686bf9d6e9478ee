//! The options as a struct, with their defaults.

use std::path::PathBuf;
use std::time::Duration;

use super::cuts::CutOptions;
use crate::stop::{CancelToken, StopSignal};
use crate::strategy::Strategy;

/// The settings of one solve. Start from `Options::default()` and assign to its fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Wall-clock time from the call. [`Problem::read_within`](crate::Problem::read_within) makes it cover reading.
    pub time_limit: Option<Duration>,
    /// The most nodes to bound in this call.
    pub node_limit: Option<u64>,
    /// The most memory for the whole process, in bytes.
    pub memory_limit: Option<usize>,
    /// Stop when `|objective - bound| / max(|objective|, 1e-10)` is this small. Default 1e-4.
    pub gap: f64,
    /// Stop when `|objective - bound|` is this small. Default 1e-6.
    pub abs_gap: f64,
    /// The absolute violation allowed on rows, bounds and integers. Default 1e-6.
    pub feasibility_tolerance: f64,
    /// Seek only points better than this value, in the problem's own sense. If it is proved that there is none,
    /// the status is [`Status::Cutoff`](crate::Status::Cutoff).
    pub cutoff: Option<f64>,
    /// Pairs of variable index and priority. Variables with a higher one are split first, and the default is 0.
    pub priorities: Vec<(usize, f64)>,
    /// Worker threads. Default: one for each core.
    pub threads: usize,
    /// Runs with the same problem, seed and number of threads are identical, unless a limit on time or memory
    /// comes into play. That is the default in one process. With `Some(false)`, threads never wait for each other.
    pub repeatable: Option<bool>,
    /// The node bound.
    pub strategy: Strategy,
    /// How the disjunctive strategies make their cuts.
    pub cuts: CutOptions,
    /// Another seed gives another run.
    pub seed: u64,
    /// A starting point as pairs of variable index and value. It may be partial.
    pub start: Vec<(usize, f64)>,
    /// Whether a start that is not feasible goes without a warning.
    pub(crate) is_start_a_hint: bool,
    /// How many good and distinct points to look for. Default 1. With more, local searches follow the solve,
    /// in the last tenth of the time limit at the latest, and fill [`Outcome::points`](crate::Outcome::points).
    pub points: usize,
    /// Where to write a proof of the bound.
    pub proof: Option<PathBuf>,
    /// Where to save the search, at intervals and at any stop.
    pub checkpoint: Option<PathBuf>,
    /// The time between two checkpoints. Default: one minute.
    pub checkpoint_interval: Duration,
    /// A checkpoint of the same problem to go on from.
    pub resume: Option<PathBuf>,
    /// Keep a clone of this token to stop the solve.
    pub cancel: CancelToken,
    /// The problem is one that was made from the user's, so the solve gives no warning and no advice.
    pub(crate) is_trial: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            time_limit: None,
            node_limit: None,
            memory_limit: None,
            gap: 1e-4,
            abs_gap: 1e-6,
            feasibility_tolerance: 1e-6,
            cutoff: None,
            priorities: Vec::new(),
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            repeatable: None,
            strategy: Strategy::Auto,
            cuts: CutOptions::default(),
            seed: 0,
            start: Vec::new(),
            is_start_a_hint: false,
            points: 1,
            proof: None,
            checkpoint: None,
            checkpoint_interval: Duration::from_secs(60),
            resume: None,
            cancel: CancelToken::default(),
            is_trial: false,
        }
    }
}

impl Options {
    /// Sets [`start`](Self::start) to the point of an earlier solve, in which NaN leaves a variable open.
    ///
    /// If the problem has changed and the point is no longer feasible, local search sets out from it, and
    /// there is no warning.
    pub fn start_from(&mut self, point: &[f64]) {
        self.start = point.iter().copied().enumerate().filter(|(_, value)| !value.is_nan()).collect();
        self.is_start_a_hint = true;
    }

    /// For a problem that was made from the user's, in the time that `stop` leaves.
    pub(crate) fn for_trial(&self, stop: &StopSignal) -> Self {
        let &Self { node_limit, memory_limit, gap, abs_gap, feasibility_tolerance, threads, seed, .. } = self;
        let limits = Self { time_limit: stop.remaining(), node_limit, memory_limit, ..Self::default() };
        let (cancel, repeatable) = (self.cancel.clone(), self.repeatable);
        Self {
            gap,
            abs_gap,
            feasibility_tolerance,
            threads,
            repeatable,
            seed,
            cancel,
            is_trial: true,
            ..limits
        }
    }

    /// Takes time that has passed off the time limit.
    pub(crate) fn spend(&mut self, time: Duration) {
        self.time_limit = self.time_limit.map(|limit| limit.saturating_sub(time));
    }
}
