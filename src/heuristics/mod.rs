//! Rounding and local search. Problems here are always minimised.

mod coordinate;

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::model::{Domain, Problem};
use crate::options::Options;
use crate::search::Incumbent;
use crate::stop::StopSignal;
use coordinate::CoordinateDescent;

/// Random starts that one worker tries while it has no node.
const IDLE_STARTS: u32 = 200;

/// What the workers' local searches share.
pub(crate) struct Heuristics {
    problem: Arc<Problem>,
    domain: Domain,
    descent: CoordinateDescent,
}

impl Heuristics {
    pub fn new(problem: &Arc<Problem>, _options: &Options) -> Self {
        Self {
            problem: Arc::clone(problem),
            domain: problem.domain(),
            descent: CoordinateDescent::new(problem),
        }
    }
}

/// One worker's local search.
pub(crate) struct LocalSearch {
    shared: Arc<Heuristics>,
    random: ChaCha8Rng,
    idle_starts: u32,
}

impl LocalSearch {
    pub fn new(shared: Arc<Heuristics>, seed: u64) -> Self {
        Self { shared, random: ChaCha8Rng::seed_from_u64(seed), idle_starts: 0 }
    }

    /// Looks for a better feasible point near `relaxed`, which comes from a node with this box and depth.
    pub fn improve(
        &mut self,
        relaxed: &[f64],
        _node: &Domain,
        _depth: u32,
        best: &Incumbent,
        stop: &StopSignal,
    ) {
        let Heuristics { problem, domain, descent } = &*self.shared;
        let rounded = |j: usize| if problem.variables[j].integer { relaxed[j].round() } else { relaxed[j] };
        let mut point: Vec<f64> = (0..domain.len()).map(|j| domain.clamp(j, rounded(j))).collect();
        if descent.run(&mut point, stop) < best.value() {
            best.offer(&point);
        }
    }

    /// Does one short piece of work for a worker that has no node. False when none is left worth doing.
    pub fn use_idle_time(&mut self, best: &Incumbent, stop: &StopSignal) -> bool {
        if self.idle_starts >= IDLE_STARTS {
            return false;
        }
        self.idle_starts += 1;
        let shared = Arc::clone(&self.shared);
        let domain = &shared.domain;
        let spread = |j: usize| if domain.is_bounded(j) { domain.width(j) } else { 2.0 };
        let start: Vec<f64> = (0..domain.len())
            .map(|j| domain.centre(j) + spread(j) * self.random.random_range(-0.5..0.5))
            .collect();
        self.improve(&start, domain, 0, best, stop);
        true
    }
}
