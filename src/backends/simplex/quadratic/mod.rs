//! The simplex method for a convex quadratic objective: an active-set method on the same basis and factors.
//!
//! A *superbasic* constraint has a slot but does not bind, and its value is the one that minimises the objective.
//! Its status is `Zero`. While this runs, the costs are the gradient at the point.

mod dual;
mod inverse;
mod primal;

use inverse::Inverse;

use super::solve::{LENIENCE, TOLERANCE, Turn};
use super::sparse::{Entry, Lists, Scattered};
use super::{Request, Simplex};
use crate::backends::data::BasisStatus::{self, Basic, Zero};
use crate::backends::data::LpStatus;
use crate::linalg::{dot, largest};
use crate::stop::StopSignal;

/// A direction is flat if it keeps less than these shares of its edge's curvature, and of that of its columns.
const FLAT: (f64, f64) = (1e-10, 1e-13);
const MOST_DRIFT: f64 = 1e-7;
const MOST_NEWTON_STEPS: usize = 3;
/// The optimal bases whose inverses are kept, for a node's probes and its children.
const MOST_KEPT: usize = 24;

/// `H` in the objective's term `x'Hx / 2`, by column.
#[derive(Default)]
pub(crate) struct Hessian {
    columns: Lists,
    diagonal: Vec<f64>,
}

impl Hessian {
    pub fn push(&mut self, column: impl Iterator<Item = (usize, f64)> + Clone) {
        self.diagonal.push(column.clone().find(|entry| entry.0 == self.columns.len()).map_or(0.0, |it| it.1));
        self.columns.push(column.map(|(row, h)| (row as u32, h)));
    }

    /// `x'Hx / 2`
    pub(super) fn value(&self, x: &[f64]) -> f64 {
        let slope = |j: usize| self.columns.get(j).iter().map(|&(i, h)| h * x[i as usize]).sum::<f64>();
        (0..self.diagonal.len()).filter(|&j| x[j] != 0.0).map(|j| 0.5 * x[j] * slope(j)).sum()
    }
}

/// The vectors of a move, kept from one solve to the next.
#[derive(Default)]
pub(super) struct Rates {
    /// By column.
    gradient: Scattered,
    /// By slot.
    duals: Scattered,
    entries: Vec<Entry>,
}

/// An optimal basis, with its superbasic constraints and their inverse.
pub(super) struct Kept {
    status: Vec<BasisStatus>,
    superbasic: Vec<usize>,
    inverse: Inverse,
}

/// One solve.
struct ActiveSet<'a> {
    lp: &'a mut Simplex,
    hessian: &'a Hessian,
    costs: &'a [f64],
    rates: &'a mut Rates,
    /// Their slots, in the order of `inverse`.
    superbasic: Vec<usize>,
    inverse: Inverse,
}

impl Simplex {
    pub(super) fn solve_quadratic(
        &mut self,
        hessian: &Hessian,
        request: Request,
        stop: &StopSignal,
    ) -> LpStatus {
        let (costs, mut rates) = (self.costs.clone(), std::mem::take(&mut self.rates));
        let (superbasic, inverse) = Default::default();
        let mut method =
            ActiveSet { lp: self, hessian, costs: &costs, rates: &mut rates, superbasic, inverse };
        let status = method.solve(request, stop);
        (self.costs, self.rates) = (costs, rates);
        status
    }
}

impl ActiveSet<'_> {
    fn solve(&mut self, request: Request, stop: &StopSignal) -> LpStatus {
        let (last_iteration, mut is_sound) =
            (self.lp.iterations.saturating_add(request.iterations as u64), false);
        for (number, lenience) in LENIENCE.into_iter().enumerate() {
            let turn = Turn { tolerance: TOLERANCE * lenience, cutoff: request.cutoff, last_iteration, stop };
            is_sound |= number == 0 && self.recall();
            if !(is_sound && self.find_minimum(turn.tolerance)) {
                self.rebuild();
                self.find_minimum(turn.tolerance);
            }
            if !self.lp.values.iter().chain(&self.lp.duals).sum::<f64>().is_finite() {
                break;
            }
            if self.most_violated(turn.tolerance).is_none() && self.worst_sign(turn.tolerance).is_none() {
                self.keep();
                return LpStatus::Optimal;
            }
            let ending = self.dual(turn).and_then(|()| self.primal(turn));
            is_sound = ending.is_ok();
            if let Err(Some(status)) = ending
                && !(matches!(status, LpStatus::Unbounded | LpStatus::Infeasible) && self.has_drifted())
            {
                self.lp.compute_duals();
                return status;
            }
        }
        LpStatus::Failed
    }

    /// Whether the rows' values no longer fit the point, as after steps through far points.
    fn has_drifted(&self) -> bool {
        let mut fresh = self.lp.values[..self.costs.len()].to_vec();
        self.lp.matrix.extend(&mut fresh);
        fresh.iter().zip(&self.lp.values).any(|(fresh, kept)| (fresh - kept).abs() > MOST_DRIFT)
    }

    /// Puts each active constraint on a side, and gives the slots of those that were superbasic.
    fn prepare(&mut self) -> Vec<usize> {
        let lp = &mut *self.lp;
        if !lp.is_factored || lp.factor.is_worn() {
            lp.refactor();
        }
        let slots = lp.factor.active().filter(|&(_, k)| lp.status[k] == Zero).map(|it| it.0).collect();
        lp.settle_sides();
        lp.has_basis = true;
        lp.weights.clear();
        lp.weights.resize(lp.status.len(), 1.0);
        slots
    }

    /// Works out the inverse for the basis. A constraint that adds no curvature goes to a side, if it has one.
    fn rebuild(&mut self) {
        (self.superbasic, self.inverse) = Default::default();
        self.prepare().into_iter().for_each(|slot| self.release_if_curved(slot));
    }

    fn keep(&mut self) {
        let superbasic = self.superbasic.iter().map(|&slot| self.lp.factor.holder(slot)).collect();
        let (status, inverse) = (self.lp.status.clone(), std::mem::take(&mut self.inverse));
        self.lp.kept.truncate(MOST_KEPT - 1);
        self.lp.kept.insert(0, Kept { status, superbasic, inverse });
    }

    /// Takes up the inverse that an earlier solve has left for this basis. Rows added since do not matter.
    fn recall(&mut self) -> bool {
        let lp = &mut *self.lp;
        if !lp.is_factored || lp.factor.is_worn() {
            lp.refactor();
        }
        let fits = |kept: &Kept| {
            lp.status.strip_prefix(&kept.status[..]).is_some_and(|new| new.iter().all(|&it| it == Basic))
        };
        let Some(place) = lp.kept.iter().position(fits) else { return false };
        lp.kept[..=place].rotate_right(1);
        self.prepare();
        let (holders, inverse) = (self.lp.kept[0].superbasic.clone(), self.lp.kept[0].inverse.clone());
        holders.iter().for_each(|&k| self.lp.status[k] = Zero);
        (self.superbasic, self.inverse) = (self.slots_of(holders), inverse);
        true
    }

    fn slots_of(&self, constraints: Vec<usize>) -> Vec<usize> {
        let mut slots = vec![0; self.lp.status.len()];
        self.lp.factor.active().for_each(|(slot, k)| slots[k] = slot);
        constraints.into_iter().map(|k| slots[k]).collect()
    }

    /// Finds the basis's point and multipliers afresh. False if the inverse or the factors have lost their accuracy.
    fn find_minimum(&mut self, tolerance: f64) -> bool {
        let miss = self.lp.compute_values();
        self.lp.costs.copy_from_slice(self.costs);
        for j in (0..self.costs.len()).filter(|&j| self.lp.values[j] != 0.0) {
            let x = self.lp.values[j];
            self.hessian.columns.get(j).iter().for_each(|&(i, h)| self.lp.costs[i as usize] += h * x);
        }
        self.lp.compute_duals();
        self.lp.is_factored = miss <= 0.1 * tolerance || self.lp.factor.updates() == 0;
        for _ in 0..MOST_NEWTON_STEPS {
            if self.aim_at_minimum(0.01 * tolerance) {
                self.advance(1.0);
            }
        }
        self.lp.is_factored && largest(self.superbasic_duals()) <= tolerance
    }

    fn superbasic_duals(&self) -> impl Iterator<Item = f64> {
        self.superbasic.iter().map(|&slot| self.lp.duals[self.lp.factor.holder(slot)])
    }

    /// Aims at Newton's step in the superbasic constraints, unless their multipliers are zero already.
    fn aim_at_minimum(&mut self, tolerance: f64) -> bool {
        let descent: Vec<f64> = self.superbasic_duals().map(|dual| -dual).collect();
        let is_off = largest(descent.iter().copied()) > tolerance;
        if is_off {
            self.aim(&self.inverse.times(&descent));
        }
        is_off
    }

    /// Finds the rates of all values and multipliers, where the superbasic constraints change at these rates.
    fn aim(&mut self, direction: &[f64]) {
        let Simplex { factor, matrix, scratch, .. } = &mut *self.lp;
        // The solves drop entries below a fixed size, so they get a direction of unit size.
        let size = largest(direction.iter().copied());
        scratch.by_slot.reset(factor.len());
        let moves = self.superbasic.iter().zip(direction).filter(|it| *it.1 != 0.0);
        moves.for_each(|(&slot, &rate)| scratch.by_slot.set(slot, rate / size));
        factor.locate(&mut scratch.by_slot, matrix, &mut scratch.slopes, None);
        let Rates { gradient, duals, entries } = &mut *self.rates;
        gradient.reset(self.costs.len());
        scratch.slopes.for_each(|k, slope| {
            if k < self.costs.len() {
                gradient.add(slope, self.hessian.columns.get(k));
            }
        });
        entries.clear();
        gradient.for_each(|j, rate| entries.push((j as u32, rate)));
        factor.express(entries, duals, None);
        [&mut scratch.slopes, gradient, duals]
            .into_iter()
            .filter(|_| size != 1.0)
            .for_each(|it| it.scale(size));
    }

    fn advance(&mut self, step: f64) {
        let lp = &mut *self.lp;
        let (slopes, Rates { gradient, duals, .. }) = (&lp.scratch.slopes, &*self.rates);
        slopes.marks.for_each(|k| lp.values[k] += step * slopes.values[k]);
        gradient.marks.for_each(|j| lp.costs[j] += step * gradient.values[j]);
        duals.marks.for_each(|slot| {
            if duals.values[slot] != 0.0 {
                lp.duals[lp.factor.holder(slot)] += step * duals.values[slot];
            }
        });
    }

    /// Makes the slot's constraint superbasic. If that opens a direction without curvature, this gives it, and the
    /// caller must bind a constraint or take the release back.
    fn release(&mut self, slot: usize) -> Option<Vec<f64>> {
        self.lp.status[self.lp.factor.holder(slot)] = Zero;
        self.superbasic.push(slot);
        self.inverse.grow();
        let mut direction = vec![0.0; self.superbasic.len()];
        direction[self.superbasic.len() - 1] = 1.0;
        self.aim(&direction);
        let couplings: Vec<f64> = self.superbasic.iter().map(|&slot| self.rates.duals.values[slot]).collect();
        direction.iter_mut().zip(self.inverse.times(&couplings)).for_each(|(rate, reply)| *rate -= reply);
        let curvature = dot(&direction, &couplings);
        let slopes = self.lp.scratch.slopes.values.iter();
        let of_columns: f64 = slopes.zip(&self.hessian.diagonal).map(|(slope, h)| h * slope * slope).sum();
        if curvature <= FLAT.0 * self.rates.duals.values[slot].abs() + FLAT.1 * (of_columns + 1e-6) {
            return Some(direction);
        }
        self.inverse.add(curvature.recip(), &direction, &direction);
        None
    }

    fn take_release_back(&mut self, status: BasisStatus) {
        let Some(slot) = self.superbasic.pop() else { return };
        self.inverse.swap_remove(self.superbasic.len());
        self.lp.status[self.lp.factor.holder(slot)] = status;
    }

    fn release_if_curved(&mut self, slot: usize) {
        let status = self.lp.status[self.lp.factor.holder(slot)];
        if self.release(slot).is_some() {
            self.take_release_back(status);
        }
    }

    fn superbasic_shares(&self) -> Vec<f64> {
        self.superbasic.iter().map(|&slot| self.lp.scratch.shares.values[slot]).collect()
    }

    /// Binds the constraint whose shares are at hand, in place of a superbasic one. An error ends the turn.
    fn bind(&mut self, entering: usize, status: BasisStatus, flat: Option<&[f64]>) -> Step {
        let shares = self.superbasic_shares();
        let place =
            (0..shares.len()).max_by(|&a, &b| shares[a].abs().total_cmp(&shares[b].abs())).ok_or(None)?;
        self.inverse.restrict(&shares, flat);
        self.inverse.swap_remove(place);
        let (slot, lp) = (self.superbasic.swap_remove(place), &mut *self.lp);
        let leaving = lp.factor.holder(slot);
        if leaving == entering {
            (lp.status[entering], lp.iterations) = (status, lp.iterations + 1);
            return Ok(());
        }
        lp.compute_slopes(slot);
        if !lp.is_accurate(slot, entering) {
            lp.is_factored = false;
            return Err(None);
        }
        // Devex weights.
        let reference = lp.weights[entering] / shares[place].powi(2);
        lp.scratch.slopes.for_each(|k, slope| lp.weights[k] = lp.weights[k].max(slope * slope * reference));
        lp.weights[leaving] = reference.max(1.0);
        lp.exchange(slot, entering, status, lp.duals[leaving] / shares[place]);
        if lp.factor.is_worn() { self.refactor() } else { Ok(()) }
    }

    fn refactor(&mut self) -> Step {
        let lp = &mut *self.lp;
        let holders: Vec<usize> = self.superbasic.iter().map(|&slot| lp.factor.holder(slot)).collect();
        lp.refactor().then_some(()).ok_or(None)?;
        lp.weights.fill(1.0);
        self.superbasic = self.slots_of(holders);
        Ok(())
    }

    fn most_violated(&self, tolerance: f64) -> Option<usize> {
        let Simplex { lower, upper, values, weights, status, .. } = &*self.lp;
        let (mut best, mut most) = (None, 0.0);
        for k in 0..status.len() {
            let violation = (lower[k] - values[k]).max(values[k] - upper[k]);
            if violation > tolerance && violation * violation > most * weights[k] && !binds(status[k]) {
                (best, most) = (Some(k), violation * violation / weights[k]);
            }
        }
        best
    }

    /// The slot of the constraint whose multiplier has the wrong sign by the most.
    fn worst_sign(&self, tolerance: f64) -> Option<usize> {
        let violations = self.lp.factor.active().map(|(slot, k)| (slot, self.lp.dual_violation(k)));
        let wrong = violations.filter(|it| it.1 > tolerance && !self.superbasic.contains(&it.0));
        wrong.max_by(|a, b| a.1.total_cmp(&b.1)).map(|it| it.0)
    }
}

/// An error ends the turn: with a status, or without one for a new turn on a new inverse.
type Step = Result<(), Option<LpStatus>>;

fn binds(status: BasisStatus) -> bool {
    matches!(status, BasisStatus::Lower | BasisStatus::Upper)
}
