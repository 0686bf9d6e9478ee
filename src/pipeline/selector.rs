//! Which of two relaxations leads. The other gets a trial now and then, in which it may take over.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

/// Each trial comes after this many times the nodes of the one before.
const TRIAL_SPACING: u64 = 8;
/// The semidefinite bound costs more, so it must close this share of the gap that the linear one leaves.
const CONVINCING_SHARE: f64 = 0.8;

pub(super) struct Selector {
    leader: AtomicUsize,
    nodes: AtomicU64,
    next_trial: AtomicU64,
}

impl Selector {
    pub fn new(leader: usize, first_trial: u64) -> Self {
        Self { leader: leader.into(), nodes: 0.into(), next_trial: first_trial.into() }
    }

    /// The first relaxation leads for good.
    pub fn fixed() -> Self {
        Self::new(0, u64::MAX)
    }

    pub fn leader(&self) -> usize {
        self.leader.load(Ordering::Relaxed)
    }

    /// Counts a node that was split, and says whether it is time for a trial.
    pub fn claims_trial(&self) -> bool {
        let count = self.nodes.fetch_add(1, Ordering::Relaxed) + 1;
        let postponed = |due: u64| (count >= due).then_some(TRIAL_SPACING * count.max(2));
        self.next_trial.fetch_update(Ordering::Relaxed, Ordering::Relaxed, postponed).is_ok()
    }

    /// True if the challenger, having closed this share of the gap, leads from now on.
    pub fn judge(&self, challenger: usize, closed: f64) -> bool {
        let wins = closed > if challenger == 0 { CONVINCING_SHARE } else { 0.0 };
        if wins {
            self.leader.store(challenger, Ordering::Relaxed);
        }
        wins
    }
}
