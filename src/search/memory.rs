//! How much memory the process holds, and what the search does about it.

use crate::memory::{self, Footprint};
use crate::model::Formulation;

/// A worker's relaxation and heuristics take about this many times the problem's own memory.
const WORKER_COPIES: usize = 8;
const LEAST_WORKER_BYTES: usize = 1 << 19;
/// Larger workers do not share a core: each would be slow to see a stop, and would only hold up the others.
const HEAVY_WORKER_BYTES: usize = 16 << 20;

/// Each stage keeps the measures of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pressure {
    None,
    /// Queued nodes lose their warm states.
    Shed,
    /// Workers go depth first, which stops the queue from growing.
    Dive,
    Stop,
}

impl Pressure {
    /// Under the user's `limit` and the system's own. `estimate` stands in where the platform does not tell the
    /// process's memory.
    pub fn under(limit: Option<usize>, estimate: usize) -> Self {
        if memory::room(limit) == 0 {
            return Self::Stop;
        }
        limit.map_or(Self::None, |limit| Self::at(memory::resident().unwrap_or(estimate), limit))
    }

    fn at(used: usize, limit: usize) -> Self {
        match used as f64 / limit as f64 {
            ..0.7 => Self::None,
            ..0.85 => Self::Shed,
            ..memory::USABLE_SHARE => Self::Dive,
            _ => Self::Stop,
        }
    }
}

/// How many workers may join the first.
pub(super) fn further_workers(problem: &Formulation, limit: Option<usize>) -> usize {
    let bytes = LEAST_WORKER_BYTES + WORKER_COPIES * Footprint::COPY.of(problem);
    let cores = || std::thread::available_parallelism().map_or(usize::MAX, usize::from);
    let most = if bytes < HEAVY_WORKER_BYTES { usize::MAX } else { cores() - 1 };
    memory::room_for_threads(limit, bytes).min(most)
}

/// Frees `value` on another thread if it is large, because that can take longer than a limit allows.
pub(crate) fn discard(value: impl Send + 'static, allocations: usize) {
    if allocations >= 10_000 {
        // If no thread starts, the closure is dropped here, and the value with it.
        let _ = std::thread::Builder::new().spawn(move || drop(value));
    }
}
