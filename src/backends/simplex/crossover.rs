//! From an optimal point inside a face to a basis (Megiddo, 1991). The next solve mends what rounding has left.

use super::Simplex;
use super::solve::TOLERANCE;
use super::vertex::{FAR, sign};
use crate::backends::data::BasisStatus::{self, Basic, Lower, Upper, Zero};
use crate::backends::data::LpSolution;
use crate::stop::StopSignal;

/// A smaller entry is no pivot.
const LEAST_PIVOT: f64 = 1e-7;

impl Simplex {
    pub fn cross_over(&mut self, solution: &LpSolution, stop: &StopSignal) {
        self.prepare();
        self.values.clone_from(&solution.primal);
        self.matrix.extend(&mut self.values);
        self.duals = [&self.costs[..], &solution.duals].concat();
        for (row, dual) in solution.duals.iter().enumerate() {
            self.matrix.row(row).iter().for_each(|&(j, a)| self.duals[j as usize] -= dual * a);
        }
        let wanted: Vec<BasisStatus> = (0..self.status.len()).map(|k| self.pressed_side(k)).collect();
        (0..wanted.len()).filter(|&k| wanted[k] == Basic).for_each(|k| self.duals[k] = 0.0);
        // The factorisation drops the rows that depend on others, and holds the columns that are left free.
        self.status.clone_from(&wanted);
        self.refactor();
        self.has_basis = true;
        let held: Vec<usize> =
            (0..self.costs.len()).filter(|&j| wanted[j] == Basic && self.status[j] != Basic).collect();
        held.iter().for_each(|&j| self.status[j] = Zero);
        let dropped: Vec<usize> =
            (0..wanted.len()).filter(|&k| wanted[k] != Basic && self.status[k] == Basic).collect();
        for k in dropped.into_iter().take_while(|_| !stop.has_fired()) {
            self.push_multiplier(k, wanted[k]);
        }
        for j in held.into_iter().take_while(|_| !stop.has_fired()) {
            self.push_column(j);
        }
    }

    /// The side that is nearer than the multiplier is large.
    fn pressed_side(&self, k: usize) -> BasisStatus {
        if self.lower[k] == self.upper[k] || self.duals[k] > self.room(k, -1.0) {
            Lower
        } else if -self.duals[k] > self.room(k, 1.0) {
            Upper
        } else {
            Basic
        }
    }

    /// Shifts the multiplier of `k` onto the active constraints. If one of theirs reaches zero, `k` takes its place.
    fn push_multiplier(&mut self, k: usize, side: BasisStatus) {
        let dual = std::mem::take(&mut self.duals[k]);
        self.compute_shares(k);
        let (mut limit, mut ties) = (1.0_f64, Vec::new());
        self.scratch.shares.for_each(|slot, share| {
            let active = self.factor.holder(slot);
            let (sign, change) = (sign(self.status[active]), dual * share);
            if share.abs() > LEAST_PIVOT && sign * change <= 0.0 && self.lower[active] < self.upper[active] {
                let room = (sign * self.duals[active]).max(0.0);
                limit = limit.min((room + TOLERANCE) / change.abs());
                ties.push((slot, room / change.abs(), share.abs()));
            }
            self.duals[active] += change;
        });
        let blocker =
            ties.into_iter().filter(|tie| tie.1 <= limit && limit < 1.0).max_by(|a, b| a.2.total_cmp(&b.2));
        if let Some((slot, share, _)) = blocker {
            self.compute_slopes(slot);
            self.pivot(slot, k, side, (1.0 - share) * dual);
        }
    }

    /// Moves a held column to its nearer bound. If another constraint ends the way, that takes its place.
    fn push_column(&mut self, j: usize) {
        if self.status[j] != Zero {
            return;
        }
        let (down, up) = (self.room(j, -1.0), self.room(j, 1.0));
        let (side, way) = match down.min(up) {
            room if room > FAR => (Zero, -self.values[j]),
            _ if down <= up => (Lower, -down),
            _ => (Upper, up),
        };
        let (slot, direction) = (self.factor.slot_of_bound(j), way.signum());
        self.compute_slopes(slot);
        match self.blocker(direction, TOLERANCE, 100.0).filter(|&(k, step)| k != j && step < way.abs()) {
            None => {
                self.advance(way);
                self.status[j] = side;
            }
            Some((entering, step)) => {
                self.advance(direction * step);
                self.compute_shares(entering);
                let rises = direction * self.scratch.slopes.values[entering] > 0.0;
                self.pivot(slot, entering, if rises { Upper } else { Lower }, 0.0);
            }
        }
    }

    fn pivot(&mut self, slot: usize, entering: usize, side: BasisStatus, dual: f64) {
        let is_accurate = self.is_accurate(slot, entering);
        if is_accurate {
            self.exchange(slot, entering, side, dual);
        }
        if !is_accurate || self.factor.is_worn() {
            self.refactor();
        }
    }
}
