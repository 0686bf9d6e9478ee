//! A basis's point and multipliers, and the steps that both methods take from one basis to the next.

use super::Simplex;
use super::factor::Partials;
use super::sparse::{Entry, Marks, Scattered};
use crate::backends::data::BasisStatus::{self, Basic, Lower, Upper, Zero};
use crate::turns;

/// A point on a side that is further out would lose the digits that the tolerance asks for.
pub(super) const FAR: f64 = 1e6;
/// The two solves of a pivot must agree on it this well.
const AGREEMENT: f64 = 1e-7;
/// The size of the changes that break ties.
const PERTURBATION: f64 = 3e-7;

/// Where an active constraint's multiplier passes zero, as that of the entering one grows.
#[derive(Clone, Copy)]
pub(super) struct Breakpoint {
    pub slot: usize,
    pub ratio: f64,
    /// The size of its share.
    pub size: f64,
    /// How much of the violation its flip to the other side removes.
    pub relief: f64,
}

#[derive(Default)]
pub(super) struct Scratch {
    /// By slot: the entering constraint in terms of the active ones.
    pub shares: Scattered,
    /// By constraint: its rate of change along the edge on which the leaving one rises.
    pub slopes: Scattered,
    pub by_slot: Scattered,
    pub by_constraint: Scattered,
    /// The constraints that may be violated, or whose multipliers may have the wrong sign.
    pub suspects: Marks,
    pub is_reference: Vec<bool>,
    pub breakpoints: Vec<Breakpoint>,
    entries: Vec<Entry>,
    partials: Partials,
}

/// The sign that an active constraint's multiplier should have.
pub(super) fn sign(status: BasisStatus) -> f64 {
    match status {
        Lower => 1.0,
        Upper => -1.0,
        Basic | Zero => 0.0,
    }
}

impl Simplex {
    /// False if the basis had to be repaired.
    pub(super) fn refactor(&mut self) -> bool {
        self.is_factored = true;
        self.factor.compute(&self.matrix, &mut self.status)
    }

    /// Puts each active constraint on a side that it has.
    pub(super) fn settle_sides(&mut self) {
        for (_, k) in self.factor.active() {
            let (lower, upper) = (self.lower[k], self.upper[k]);
            let is_usable = match self.status[k] {
                Lower => lower >= -FAR || (self.has_basis && lower.is_finite()),
                Upper => upper <= FAR || (self.has_basis && upper.is_finite()),
                Basic | Zero => false,
            };
            self.status[k] = match (lower >= -FAR, upper <= FAR) {
                _ if is_usable => self.status[k],
                (true, _) => Lower,
                (false, true) => Upper,
                (false, false) => Zero,
            };
        }
    }

    pub(super) fn side(&self, k: usize) -> f64 {
        match self.status[k] {
            Lower => self.lower[k],
            Upper => self.upper[k],
            Basic | Zero => 0.0,
        }
    }

    pub(super) fn flip(&mut self, k: usize) {
        self.status[k] = if self.status[k] == Lower { Upper } else { Lower };
    }

    /// By how much an active constraint's multiplier has the wrong sign.
    pub(super) fn dual_violation(&self, k: usize) -> f64 {
        match self.status[k] {
            _ if self.lower[k] == self.upper[k] => 0.0,
            Zero => self.duals[k].abs(),
            status => -sign(status) * self.duals[k],
        }
    }

    pub(super) fn is_feasible(&self, tolerance: f64) -> bool {
        let holds =
            |k: usize| (self.lower[k] - self.values[k]).max(self.values[k] - self.upper[k]) <= tolerance;
        (0..self.status.len()).all(|k| holds(k) || self.status[k] != Basic)
    }

    /// Finds the vertex afresh, and tells by how much it misses the active constraints.
    pub(super) fn compute_values(&mut self) -> f64 {
        let mut sides = std::mem::take(&mut self.scratch.by_slot);
        sides.reset(self.factor.len());
        let nonzero = self.factor.active().map(|(slot, k)| (slot, self.side(k))).filter(|it| it.1 != 0.0);
        nonzero.for_each(|(slot, side)| sides.set(slot, side));
        self.factor.locate(&mut sides, &self.matrix, &mut self.scratch.by_constraint, None);
        self.scratch.by_slot = sides;
        self.values.clear();
        self.values.extend(&self.scratch.by_constraint.values[..self.status.len()]);
        let misses = self.factor.active().map(|(_, k)| (self.values[k] - self.side(k)).abs());
        misses.fold(0.0, |most, miss| if miss <= most { most } else { miss.min(f64::MAX) })
    }

    /// Finds the multipliers of the true costs afresh.
    pub(super) fn compute_duals(&mut self) {
        let Scratch { entries, by_slot, .. } = &mut self.scratch;
        entries.clear();
        entries.extend((0..).zip(self.costs.iter().copied()).filter(|entry| entry.1 != 0.0));
        self.factor.express(entries, by_slot, None);
        self.duals.clear();
        self.duals.resize(self.status.len(), 0.0);
        by_slot.for_each(|slot, dual| self.duals[self.factor.holder(slot)] = dual);
    }

    /// Fills `shares` for an entering constraint.
    pub(super) fn compute_shares(&mut self, k: usize) {
        let unit = [(k as u32, 1.0)];
        let vector = k.checked_sub(self.costs.len()).map_or(&unit[..], |row| self.matrix.row(row));
        self.factor.express(vector, &mut self.scratch.shares, Some(&mut self.scratch.partials));
    }

    /// Fills `slopes` for a leaving slot.
    pub(super) fn compute_slopes(&mut self, slot: usize) {
        let Scratch { by_slot, slopes, partials, .. } = &mut self.scratch;
        by_slot.reset(self.factor.len());
        by_slot.set(slot, 1.0);
        self.factor.locate(by_slot, &self.matrix, slopes, Some(partials));
    }

    pub(super) fn is_accurate(&self, slot: usize, entering: usize) -> bool {
        let pivot = self.scratch.shares.values[slot];
        let agreement = if self.factor.updates() == 0 { 0.01 } else { AGREEMENT };
        (pivot - self.scratch.slopes.values[entering]).abs() < agreement * pivot.abs()
    }

    /// Moves the point by `step` along the edge.
    pub(super) fn advance(&mut self, step: f64) {
        self.scratch.slopes.for_each(|k, slope| self.values[k] += step * slope);
    }

    /// Makes `entering` active on the side `status` with the multiplier `dual`, in place of the slot's constraint.
    pub(super) fn exchange(&mut self, slot: usize, entering: usize, status: BasisStatus, dual: f64) {
        let (shares, leaving) = (&self.scratch.shares, self.factor.holder(slot));
        if dual != 0.0 {
            shares.for_each(|slot, share| self.duals[self.factor.holder(slot)] -= dual * share);
        }
        (self.duals[leaving], self.status[leaving]) = (0.0, Basic);
        (self.duals[entering], self.status[entering]) = (dual, status);
        self.factor.replace(slot, entering, shares.values[slot], &self.scratch.partials);
        self.iterations += 1;
        turns::tick(1500 + 6 * self.status.len());
        turns::tick(3 * self.factor.entries_met(&self.matrix, &self.scratch.partials));
    }
}

/// A small positive number that looks random, and is the same in every run.
pub(super) fn perturbation(k: usize) -> f64 {
    let hash = (k as u32).wrapping_mul(0x9e37_79b9).rotate_left(13).wrapping_mul(0x85eb_ca6b);
    PERTURBATION * (1.0 + f64::from(hash) / f64::from(u32::MAX))
}
