//! The primal simplex method, with Devex pricing.
//!
//! The point is never recomputed within a turn. So changing a constraint's value is a change of its sides, which
//! the next turn takes back.

use super::Simplex;
use super::solve::Turn;
use super::vertex::perturbation;
use crate::backends::data::BasisStatus::{Basic, Lower, Upper, Zero};
use crate::backends::data::LpStatus;

const LEAST_SLOPE: f64 = 1e-9;
/// The values are perturbed whenever this many pivots in a row have not moved the point.
const PATIENCE: u32 = 40;

impl Simplex {
    /// Pivots from a feasible point until the multipliers have their right signs.
    pub(super) fn primal(&mut self, turn: Turn) -> Option<LpStatus> {
        self.weights.clear();
        self.weights.resize(self.status.len(), 1.0);
        let (mut stalls, mut is_doubtful) = (0, false);
        self.suspect_all();
        loop {
            if std::mem::take(&mut is_doubtful) || self.factor.is_worn() {
                self.refactor().then_some(())?;
                self.compute_duals();
                self.suspect_all();
            }
            let (slot, leaving) = self.steepest(turn.tolerance)?;
            if let Some(status) = turn.ending(self.iterations) {
                return Some(status);
            }
            let direction = -self.duals[leaving].signum();
            self.compute_slopes(slot);
            let own_room = self.room(leaving, direction);
            let Some((entering, step)) =
                self.blocker(direction, turn.tolerance, 1.0).filter(|it| it.1 < own_room && it.0 != leaving)
            else {
                if own_room.is_infinite() {
                    return Some(LpStatus::Unbounded);
                }
                self.advance(direction * own_room);
                self.status[leaving] = if direction > 0.0 { Upper } else { Lower };
                self.iterations += 1;
                continue;
            };
            self.compute_shares(entering);
            if !self.is_accurate(slot, entering) {
                if self.factor.updates() == 0 {
                    return Some(LpStatus::Failed);
                }
                is_doubtful = true;
                continue;
            }
            let pivot = self.scratch.shares.values[slot];
            let reference = self.weights[leaving] / (pivot * pivot);
            self.scratch.shares.for_each(|slot, share| {
                let weight = &mut self.weights[self.factor.holder(slot)];
                *weight = weight.max(share * share * reference);
            });
            self.scratch.suspects.unite(&self.scratch.shares.marks);
            self.weights[entering] = reference.max(1.0);
            self.advance(direction * step);
            let status = if direction * pivot > 0.0 { Upper } else { Lower };
            self.exchange(slot, entering, status, self.duals[leaving] / pivot);
            stalls = if step > turn.tolerance { 0 } else { stalls + 1 };
            if stalls == PATIENCE {
                stalls = 0;
                self.perturb_values();
            }
        }
    }

    /// With room for the slots of the updates to come.
    fn suspect_all(&mut self) {
        self.scratch.suspects.reset(2 * self.factor.len() + super::factor::MOST_UPDATES);
        let priced = self.factor.active().filter(|&(_, k)| self.duals[k] != 0.0);
        priced.for_each(|(slot, _)| self.scratch.suspects.insert(slot));
    }

    /// The slot and the constraint that should leave.
    fn steepest(&mut self, tolerance: f64) -> Option<(usize, usize)> {
        let (mut best, mut most, mut suspects) = (None, 0.0, std::mem::take(&mut self.scratch.suspects));
        suspects.retain(|slot| {
            let k = self.factor.holder(slot);
            let violation = if self.factor.reciprocals[slot] != 0.0 { self.dual_violation(k) } else { 0.0 };
            if violation > tolerance && violation * violation > most * self.weights[k] {
                (best, most) = (Some((slot, k)), violation * violation / self.weights[k]);
            }
            violation > tolerance
        });
        self.scratch.suspects = suspects;
        best
    }

    /// How far a constraint's value can move in the direction of `slope`.
    pub(super) fn room(&self, k: usize, slope: f64) -> f64 {
        (if slope > 0.0 { self.upper[k] - self.values[k] } else { self.values[k] - self.lower[k] }).max(0.0)
    }

    /// The constraint that ends the edge, and the step to it. Of those that nearly tie, the steepest does.
    /// `unit` is the size of the edge.
    pub(super) fn blocker(&self, direction: f64, tolerance: f64, unit: f64) -> Option<(usize, f64)> {
        let (mut limit, mut ties) = (f64::INFINITY, Vec::new());
        self.scratch.slopes.for_each(|k, slope| {
            if slope.abs() > LEAST_SLOPE * unit && matches!(self.status[k], Basic | Zero) {
                let room = self.room(k, direction * slope);
                if room < limit * slope.abs() {
                    limit = limit.min((room + 0.5 * tolerance) / slope.abs());
                    ties.push((k, room / slope.abs()));
                }
            }
        });
        let size = |tie: &(usize, f64)| self.scratch.slopes.values[tie.0].abs();
        ties.into_iter().filter(|tie| tie.1 <= limit).max_by(|a, b| size(a).total_cmp(&size(b)))
    }

    fn perturb_values(&mut self) {
        for k in (0..self.status.len()).filter(|&k| self.status[k] == Basic) {
            let margin = perturbation(k).min(0.5 * (self.upper[k] - self.lower[k]));
            self.values[k] = self.values[k].max(self.lower[k] + margin).min(self.upper[k] - margin);
        }
    }
}
