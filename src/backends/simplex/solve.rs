//! A solve: the two methods take turns until the basis is optimal for the data as they are.

use super::{Request, Simplex};
use crate::backends::data::LpStatus;
use crate::memory;
use crate::stop::StopSignal;
use crate::turns;

pub(super) const TOLERANCE: f64 = 1e-9;
/// The tolerance of each turn, in units of the first. Rounding can keep an LP from ever meeting that.
pub(super) const LENIENCE: [f64; 12] = [1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 10.0, 10.0, 10.0, 100.0, 100.0, 100.0];
const PIVOTS_PER_POLL: u64 = 16;
/// What the first solve takes for the factor and its work vectors. Later ones use that again.
const BYTES_PER_COLUMN: usize = 120;
const BYTES_PER_CONSTRAINT: usize = 80;

/// What holds for one turn of a method.
#[derive(Clone, Copy)]
pub(super) struct Turn<'a> {
    pub tolerance: f64,
    pub cutoff: f64,
    pub last_iteration: u64,
    pub stop: &'a StopSignal,
}

impl Turn<'_> {
    /// Why no further pivot may be made, if that is so.
    pub fn ending(&self, iterations: u64) -> Option<LpStatus> {
        if iterations >= self.last_iteration {
            return Some(LpStatus::IterationLimit);
        }
        (iterations.is_multiple_of(PIVOTS_PER_POLL) && self.stop.has_fired()).then_some(LpStatus::Stopped)
    }
}

impl Simplex {
    pub fn solve(&mut self, request: Request, stop: &StopSignal) -> LpStatus {
        self.ray = None;
        if stop.has_fired() {
            return LpStatus::Stopped;
        }
        self.prepare();
        if let Some(hessian) = self.hessian.clone() {
            return self.solve_quadratic(&hessian, request, stop);
        }
        let last_iteration = self.iterations.saturating_add(request.iterations as u64);
        for (number, lenience) in LENIENCE.into_iter().enumerate() {
            let turn = Turn { tolerance: TOLERANCE * lenience, cutoff: request.cutoff, last_iteration, stop };
            if !self.find_vertex() {
                break;
            }
            let is_optimal = self.factor.active().all(|(_, k)| self.dual_violation(k) <= turn.tolerance);
            // A turn without an ending has reached its own goal, on data that it may have perturbed.
            let ending = match (self.is_feasible(turn.tolerance), is_optimal) {
                (true, true) => return LpStatus::Optimal,
                (true, false) => self.primal(turn),
                (false, _) => self.dual(turn, number == 0 && !request.has_new_costs),
            };
            if let Some(status) = ending {
                self.compute_duals();
                return status;
            }
        }
        LpStatus::Failed
    }

    pub(super) fn prepare(&mut self) {
        let new = |count: usize| count.saturating_sub(self.values.len());
        memory::require(
            BYTES_PER_COLUMN * new(self.costs.len()) + BYTES_PER_CONSTRAINT * new(self.status.len()),
        );
        self.matrix.transpose();
        turns::tick(50 * self.status.len());
    }

    /// Computes the point and the multipliers. False if they are not numbers.
    fn find_vertex(&mut self) -> bool {
        if !self.is_factored || self.factor.is_worn() {
            self.refactor();
        }
        self.settle_sides();
        self.has_basis = true;
        let mut miss = self.compute_values();
        if miss > 0.1 * TOLERANCE && self.factor.updates() > 0 {
            self.refactor();
            self.settle_sides();
            miss = self.compute_values();
        }
        self.compute_duals();
        miss < f64::MAX && self.duals.iter().sum::<f64>().is_finite()
    }
}
