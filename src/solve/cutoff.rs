//! The user's cutoff. Worse points are kept, since they guide the heuristics, but they are never shown.

use super::gap::is_closed;
use super::state::State;
use crate::model::{INFINITE_BOUND, Interval, Sense};
use crate::options::Options;
use crate::search::tie;

/// The value that the minimised objective must stay below. Infinite if there is none.
pub(super) fn minimized(options: &Options, sense: Sense) -> f64 {
    let cutoff = options.cutoff.map(|cutoff| sense.sign() * cutoff);
    cutoff
        .filter(|&cutoff| cutoff < INFINITE_BOUND)
        .map_or(f64::INFINITY, |cutoff| cutoff.max(f64::MIN / 4.0))
}

impl State {
    /// Whether `bound` shows that no point beats the cutoff, where the best one has the value `objective`.
    pub fn is_cut_off(&self, options: &Options, objective: f64, bound: f64) -> bool {
        self.cutoff.is_finite()
            && objective >= self.cutoff
            && (bound >= self.cutoff || objective - bound <= tie(options, self.cutoff))
    }

    /// Whether the solve may end. The gap counts only from a point that beats the cutoff.
    pub fn is_settled(&self, options: &Options, objective: f64, bound: f64) -> bool {
        objective < self.cutoff && is_closed(options, objective, bound)
            || self.is_cut_off(options, objective, bound)
    }

    /// What the other parts' bounds leave of the cutoff for this one.
    pub fn cutoff_of_part(&self, index: usize) -> Option<f64> {
        if self.cutoff.is_infinite() || self.parts.len() == 1 {
            return Some(self.cutoff).filter(|cutoff| cutoff.is_finite());
        }
        let (mut left, mut size) = (Interval::point(self.cutoff), self.cutoff.abs());
        for (_, other) in self.parts.iter().enumerate().filter(|(k, _)| *k != index) {
            let bound = Some(other.bound.min(other.incumbent.value())).filter(|bound| bound.is_finite())?;
            (left, size) = (left - bound, size + bound.abs());
        }
        // The sum of all bounds is rounded down, and must still reach the cutoff.
        Some(left.hi + 4.0 * f64::EPSILON * self.parts.len() as f64 * size)
    }
}
