//! The dual simplex method, with steepest edges and long steps.
//!
//! The multipliers are never recomputed within a turn. So changing one is a change of the costs, which the next
//! turn takes back.

use super::Simplex;
use super::solve::Turn;
use super::vertex::{Breakpoint, FAR, Scratch, perturbation, sign};
use crate::backends::data::BasisStatus::{Basic, Lower, Upper, Zero};
use crate::backends::data::LpStatus;
use crate::linalg::dot;

pub(super) const LEAST_SHARE: f64 = 1e-9;
const LEAST_WEIGHT: f64 = 1e-4;
/// The multipliers are perturbed after this many pivots that gain nothing.
pub(super) const PATIENCE: u32 = 8;
/// Exact weights cost a third solve, which only a long turn repays.
const DEVEX_PIVOTS: u64 = 50;
/// The pivots after a false alarm before the cutoff is tested again.
pub(super) const CUTOFF_PAUSE: u64 = 8;

impl Simplex {
    /// Pivots until the point is feasible. With `may_flip`, wrong signs are first mended by changes of side.
    pub(super) fn dual(&mut self, turn: Turn, may_flip: bool) -> Option<LpStatus> {
        self.mend_signs(turn.tolerance, may_flip);
        self.reset_weights();
        let exact_from = self.iterations + DEVEX_PIVOTS;
        let (mut stalls, mut next_test, mut is_doubtful) = (0, 0, false);
        let mut objective = self.survey(turn.tolerance);
        loop {
            if std::mem::take(&mut is_doubtful) || self.factor.is_worn() {
                self.refactor().then_some(())?;
                self.compute_values();
                objective = self.survey(turn.tolerance);
            }
            let entering = self.most_violated(turn.tolerance)?;
            if self.iterations >= next_test && objective > turn.cutoff {
                if self.true_bound(turn.tolerance) > turn.cutoff {
                    return Some(LpStatus::CutOff);
                }
                next_test = self.iterations + CUTOFF_PAUSE;
            }
            if let Some(status) = turn.ending(self.iterations) {
                return Some(status);
            }
            let status = if self.values[entering] < self.lower[entering] { Lower } else { Upper };
            let side = if status == Lower { self.lower[entering] } else { self.upper[entering] };
            let (direction, violation) = (sign(status), (side - self.values[entering]).abs());
            self.compute_shares(entering);
            let Some((flips, Breakpoint { slot, ratio, .. })) = self.long_step(direction, violation, turn)
            else {
                if self.factor.updates() > 0 && violation < 1e-5 {
                    is_doubtful = true;
                    continue;
                }
                self.keep_ray(entering, direction);
                return Some(LpStatus::Infeasible);
            };
            self.compute_slopes(slot);
            if !self.is_accurate(slot, entering) {
                if self.factor.updates() == 0 {
                    return Some(LpStatus::Failed);
                }
                is_doubtful = true;
                continue;
            }
            objective += self.flip_passed(flips);
            let step = (side - self.values[entering]) / self.scratch.shares.values[slot];
            objective += self.take_step(slot, entering, step, self.iterations >= exact_from);
            self.exchange(slot, entering, status, direction * ratio);
            if self.iterations == exact_from {
                self.reset_weights();
            }
            if ratio <= turn.tolerance {
                stalls += 1;
                if stalls == PATIENCE {
                    self.perturb_duals();
                } else if stalls > PATIENCE {
                    self.duals[entering] += direction * 0.1 * perturbation(entering);
                }
            }
        }
    }

    /// Gives each multiplier its right sign.
    fn mend_signs(&mut self, tolerance: f64, may_flip: bool) {
        let wrong = self.factor.active().map(|(_, k)| k).filter(|&k| self.dual_violation(k) > tolerance);
        let mut has_flipped = false;
        for k in wrong.collect::<Vec<_>>() {
            if may_flip && self.upper[k] - self.lower[k] <= FAR {
                self.flip(k);
                has_flipped = true;
            } else {
                self.duals[k] = sign(self.status[k]) * perturbation(k);
            }
        }
        if has_flipped {
            self.compute_values();
        }
    }

    fn reset_weights(&mut self) {
        self.scratch.is_reference.clear();
        self.scratch.is_reference.extend(self.status.iter().map(|&status| status == Basic));
        self.weights.clear();
        self.weights.extend(self.status.iter().map(|&it| if it == Basic { 1.0 } else { f64::INFINITY }));
    }

    pub(super) fn perturb_duals(&mut self) {
        for (_, k) in self.factor.active() {
            self.duals[k] += sign(self.status[k]) * perturbation(k);
        }
    }

    /// Finds the violated constraints, and gives the objective.
    fn survey(&mut self, tolerance: f64) -> f64 {
        self.scratch.suspects.reset(self.status.len());
        for (k, ((lower, upper), value)) in self.lower.iter().zip(&self.upper).zip(&self.values).enumerate() {
            if (lower - value > tolerance) | (value - upper > tolerance) {
                self.scratch.suspects.insert(k);
            }
        }
        dot(&self.costs, &self.values)
    }

    fn most_violated(&mut self, tolerance: f64) -> Option<usize> {
        let (mut best, mut most) = (None, 0.0);
        self.scratch.suspects.retain(|k| {
            let (below, above) = (self.lower[k] - self.values[k], self.values[k] - self.upper[k]);
            let violation = if below > above { below } else { above };
            if (violation > tolerance) & (violation * violation > most * self.weights[k]) {
                (best, most) = (Some(k), violation * violation / self.weights[k]);
            }
            violation > tolerance
        });
        best
    }

    /// What the multipliers of the true costs show the optimum to be at least.
    pub(super) fn true_bound(&mut self, tolerance: f64) -> f64 {
        let working = self.duals.clone();
        self.compute_duals();
        let wrong =
            self.factor.active().map(|(_, k)| (self.dual_violation(k), self.upper[k] - self.lower[k]));
        let loss: f64 = wrong.filter(|it| it.0 > tolerance).map(|(size, range)| size * range).sum();
        self.duals = working;
        dot(&self.costs, &self.values) - loss
    }

    /// The leaving slot, and how many of the first breakpoints flip. `None` if the violation cannot be removed.
    fn long_step(&mut self, direction: f64, violation: f64, turn: Turn) -> Option<(usize, Breakpoint)> {
        let Scratch { shares, breakpoints, .. } = &mut self.scratch;
        // Harris's rule: a multiplier may take the wrong sign within the tolerance, for a larger pivot.
        let reach = |point: &Breakpoint| point.ratio + 0.5 * turn.tolerance / point.size;
        let mut furthest = f64::INFINITY;
        breakpoints.clear();
        shares.for_each(|slot, share| {
            let k = self.factor.holder(slot);
            let (range, sign) = (self.upper[k] - self.lower[k], sign(self.status[k]));
            let size = if self.status[k] == Zero { share.abs() } else { direction * sign * share };
            if size > LEAST_SHARE && range > 0.0 && sign * self.duals[k] <= furthest * size {
                let relief = if range <= FAR { size * range } else { f64::INFINITY };
                let point = Breakpoint { slot, ratio: (sign * self.duals[k]).max(0.0) / size, size, relief };
                furthest = if relief >= violation { furthest.min(reach(&point)) } else { furthest };
                breakpoints.push(point);
            }
        });
        breakpoints.retain(|point| point.ratio <= furthest);
        breakpoints.sort_unstable_by(|a, b| a.ratio.total_cmp(&b.ratio));
        let (mut start, mut left, mut choice) = (0, violation, None::<(usize, Breakpoint)>);
        let mut largest: f64 = 0.0;
        while start < breakpoints.len() && left > turn.tolerance {
            let (mut end, mut limit, mut best) = (start, f64::INFINITY, breakpoints[start]);
            while let Some(point) = breakpoints.get(end).filter(|point| point.ratio <= limit || end == start)
            {
                (limit, left, end) = (limit.min(reach(point)), left - point.relief, end + 1);
                best = if point.size > best.size { *point } else { best };
            }
            // A longer step is not worth a much smaller pivot.
            largest = largest.max(best.size);
            if best.size >= 0.1 * largest.min(1.0) {
                choice = Some((start, best));
            }
            start = end;
        }
        choice.filter(|_| left <= turn.tolerance)
    }

    /// Moves the constraints of the first breakpoints to their other sides. Gives the objective's change.
    fn flip_passed(&mut self, count: usize) -> f64 {
        if count == 0 {
            return 0.0;
        }
        self.scratch.by_slot.reset(self.factor.len());
        for index in 0..count {
            let slot = self.scratch.breakpoints[index].slot;
            let k = self.factor.holder(slot);
            self.scratch.by_slot.set(slot, sign(self.status[k]) * (self.upper[k] - self.lower[k]));
            self.flip(k);
        }
        let (Scratch { by_slot, by_constraint: changes, suspects, .. }, mut gain) = (&mut self.scratch, 0.0);
        self.factor.locate(by_slot, &self.matrix, changes, None);
        changes.for_each(|k, change| {
            self.values[k] += change;
            gain += self.costs.get(k).map_or(0.0, |cost| cost * change);
        });
        suspects.unite(&changes.marks);
        gain
    }

    /// Moves along the edge, and gives the objective's change.
    ///
    /// The weights are Forrest and Goldfarb's projected steepest edges: the squared length of a constraint's
    /// shares of those that were not active at the last reset. Unless `is_exact`, Devex estimates them.
    fn take_step(&mut self, slot: usize, entering: usize, step: f64, is_exact: bool) -> f64 {
        let Scratch { shares, slopes, by_slot, by_constraint: overlaps, is_reference, suspects, .. } =
            &mut self.scratch;
        let (mut own, mut rate) = (f64::from(is_reference[entering]), 0.0);
        by_slot.reset(self.factor.len());
        shares.for_each(|slot, share| {
            if is_reference[self.factor.holder(slot)] {
                by_slot.set(slot, share);
                own += share * share;
            }
        });
        if is_exact {
            self.factor.locate(by_slot, &self.matrix, overlaps, None);
        }
        let reciprocal = shares.values[slot].recip();
        slopes.marks.for_each(|k| {
            let (slope, ratio) = (slopes.values[k], slopes.values[k] * reciprocal);
            let weight = if is_exact {
                self.weights[k] + ratio * (ratio * own - 2.0 * overlaps.values[k])
            } else {
                self.weights[k].max(ratio * ratio * own)
            };
            self.weights[k] = if weight > LEAST_WEIGHT { weight } else { LEAST_WEIGHT };
            self.values[k] += step * slope;
            rate += self.costs.get(k).map_or(0.0, |cost| cost * slope);
        });
        suspects.unite(&slopes.marks);
        self.weights[self.factor.holder(slot)] =
            (own * reciprocal * reciprocal).max(if is_exact { LEAST_WEIGHT } else { 1.0 });
        self.weights[entering] = f64::INFINITY;
        step * rate
    }

    pub(super) fn keep_ray(&mut self, entering: usize, direction: f64) {
        let mut ray = vec![0.0; self.status.len()];
        self.factor.active().for_each(|(slot, k)| ray[k] = -direction * self.scratch.shares.values[slot]);
        ray[entering] = direction;
        self.ray = Some(ray.split_off(self.costs.len()));
    }
}
