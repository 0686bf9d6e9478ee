//! For how long a node iterates. Any multipliers give a bound, so it need never converge.

use super::iterate::Estimate;

/// The iterations between two estimates.
pub(super) const ROUND: u32 = 10;
/// A run is given up once this many rounds together have gained too little.
const WINDOW: u32 = 15;

/// Shares are of the gap between the best bound and the cutoff.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    least_rounds: u32,
    most_rounds: u32,
    /// The rounds that project one way only.
    quick_rounds: u32,
    /// The rounds that improve the absorbed part, where that is still open.
    absorbing_rounds: u32,
    /// A run has settled when a round gains less than this share, and the value is this near to the bound.
    least_gain: f64,
    distance: f64,
}

impl Schedule {
    pub const WARM: Self = Self {
        least_rounds: 2,
        most_rounds: 300,
        quick_rounds: 10,
        absorbing_rounds: 0,
        least_gain: 0.1,
        distance: 0.5,
    };
    pub const COLD: Self = Self {
        least_rounds: 10,
        quick_rounds: 30,
        absorbing_rounds: 60,
        least_gain: 0.01,
        distance: 0.2,
        ..Self::WARM
    };
    /// For a bound that is wanted for its own sake.
    pub const THOROUGH: Self = Self {
        least_rounds: 210,
        most_rounds: 450,
        quick_rounds: 0,
        absorbing_rounds: 200,
        least_gain: 1e-5,
        distance: 1e-4,
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    /// The relaxation cannot close the node, and is solved well enough to split it.
    Settled,
    Stalled,
}

pub(super) struct Progress {
    schedule: Schedule,
    pub rounds: u32,
    pub best: f64,
    /// The best bound when the window began.
    earlier: f64,
}

impl Progress {
    pub fn new(schedule: Schedule) -> Self {
        Self { schedule, rounds: 0, best: f64::NEG_INFINITY, earlier: f64::NEG_INFINITY }
    }

    pub fn goes_both_ways(&self) -> bool {
        self.rounds >= self.schedule.quick_rounds
    }

    pub fn absorbs(&self) -> bool {
        self.rounds < self.schedule.absorbing_rounds
    }

    /// Books a round. `gap` is what its bound leaves of the way to the cutoff.
    pub fn review(&mut self, Estimate { bound, value }: Estimate, gap: f64) -> Option<Ending> {
        let Schedule { least_rounds, most_rounds, quick_rounds, least_gain, distance, .. } = self.schedule;
        let gain = bound - self.best;
        (self.rounds, self.best) = (self.rounds + 1, self.best.max(bound));
        if self.rounds < least_rounds {
            return None;
        }
        if gain < least_gain * gap && (value - bound).abs().max(-gain) < distance * gap {
            return Some(Ending::Settled);
        }
        let is_slow = self.rounds > quick_rounds
            && self.rounds.is_multiple_of(WINDOW)
            && self.best - std::mem::replace(&mut self.earlier, self.best) < least_gain * gap;
        (is_slow || self.rounds >= most_rounds).then_some(Ending::Stalled)
    }
}
