//! A simplex method for the LPs of a tree, which are solved again and again in a few pivots each.
//!
//! A *constraint* is a column's bounds or a row's sides, numbered in that order. A basis is as many active
//! constraints as there are columns, so a cut comes and goes without a new factorisation. Nothing here is
//! trusted: every number that comes back is only a proposal.

mod crossover;
mod dual;
mod elimination;
mod factor;
mod handover;
mod matrix;
mod primal;
mod quadratic;
mod solve;
mod sparse;
#[cfg(test)]
mod tests;
mod vertex;

use std::sync::Arc;

use factor::Factor;
use matrix::Matrix;
pub(crate) use quadratic::Hessian;
use sparse::{Entry, Scattered};

use super::data::{Basis, BasisStatus, Columns, LpSolution, Rows};
use crate::memory;
use crate::model::Interval;

/// What a short row takes, in the matrix and among the constraints.
const BYTES_PER_ROW: usize = 64;

/// What a pivot costs with this many rows and columns, very roughly in nanoseconds.
pub(crate) fn operations_per_pivot(lines: usize) -> f64 {
    2500.0 + 12.0 * lines as f64
}

/// Limits on one solve.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub iterations: usize,
    /// The solve may end once the optimum is known to pass this.
    pub cutoff: f64,
    /// The costs have changed since the basis was found, and not just the constraints.
    pub has_new_costs: bool,
}

/// A linear programme with its basis. Every edit but [`load`](Self::load) keeps the basis.
#[derive(Default)]
pub(crate) struct Simplex {
    matrix: Matrix,
    costs: Vec<f64>,
    /// With one, the objective is quadratic.
    hessian: Option<Arc<Hessian>>,
    /// This and the next five are for each constraint.
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// `Basic` for one that is not active.
    status: Vec<BasisStatus>,
    values: Vec<f64>,
    duals: Vec<f64>,
    /// For pricing.
    weights: Vec<f64>,
    has_basis: bool,
    factor: Factor,
    /// Whether `factor` is that of the active constraints.
    is_factored: bool,
    ray: Option<Vec<f64>>,
    scratch: vertex::Scratch,
    rates: quadratic::Rates,
    /// The newest first. They hold for this Hessian and these rows.
    kept: Vec<quadratic::Kept>,
    iterations: u64,
    highs: Option<super::highs::Lp>,
}

impl Simplex {
    /// Replaces the whole programme.
    pub fn load(&mut self, columns: &Columns, rows: &Rows) {
        memory::require(25 * columns.len().saturating_sub(self.costs.capacity()));
        self.costs.clone_from(&columns.costs);
        self.lower.clone_from(&columns.lower);
        self.upper.clone_from(&columns.upper);
        self.matrix.reset(columns.len());
        self.kept.clear();
        self.status.clear();
        self.status.extend(
            self.costs.iter().map(|&cost| if cost < 0.0 { BasisStatus::Upper } else { BasisStatus::Lower }),
        );
        (self.has_basis, self.is_factored) = (false, false);
        self.add_rows(rows);
    }

    pub fn add_rows(&mut self, rows: &Rows) {
        memory::require(
            BYTES_PER_ROW * (self.lower.len() + rows.len()).saturating_sub(self.values.len()).min(rows.len()),
        );
        (0..rows.len()).for_each(|row| self.matrix.push(rows.terms(row)));
        self.lower.extend(&rows.lower);
        self.upper.extend(&rows.upper);
        self.status.resize(self.lower.len(), BasisStatus::Basic);
    }

    /// Deletes the rows whose index `keep` rejects. The others keep their order.
    pub fn retain_rows(&mut self, keep: impl Fn(usize) -> bool) {
        let first = self.costs.len();
        let (mut places, mut next) = (vec![None; self.lower.len()], 0);
        for k in 0..self.lower.len() {
            if k < first || keep(k - first) {
                (self.lower[next], self.upper[next]) = (self.lower[k], self.upper[k]);
                (self.status[next], places[k]) = (self.status[k], Some(next));
                next += 1;
            }
        }
        self.lower.truncate(next);
        self.upper.truncate(next);
        self.status.truncate(next);
        self.matrix.retain(keep);
        self.kept.clear();
        self.is_factored = self.is_factored && self.factor.renumber(&places);
    }

    pub fn set_costs(&mut self, costs: &[f64]) {
        self.costs.copy_from_slice(costs);
    }

    /// It must be positive semidefinite.
    pub fn set_hessian(&mut self, hessian: Option<Arc<Hessian>>) {
        self.hessian = hessian;
        self.kept.clear();
    }

    pub fn set_column_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        (self.lower[column], self.upper[column]) = (lower, upper);
    }

    pub fn set_row_sides(&mut self, row: usize, lower: f64, upper: f64) {
        self.set_column_bounds(self.costs.len() + row, lower, upper);
    }

    /// The pivots of all solves so far.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    pub fn basis(&self) -> Option<Basis> {
        let (columns, rows) = self.status.split_at(self.costs.len());
        self.has_basis.then(|| Basis { columns: columns.to_vec(), rows: rows.to_vec() })
    }

    /// Starts the next solve from `basis`, which is repaired if it is singular. One of another size is ignored.
    pub fn set_basis(&mut self, basis: &Basis) {
        if (basis.columns.len(), basis.rows.len()) != (self.costs.len(), self.matrix.len()) {
            return;
        }
        self.status.clear();
        self.status.extend(basis.columns.iter().chain(&basis.rows));
        let is_active = |k: usize| self.status[k] != BasisStatus::Basic;
        let is_square = (0..self.status.len()).filter(|&k| is_active(k)).count() == self.costs.len();
        self.is_factored = self.is_factored && is_square && self.factor.roll_back(is_active);
        self.has_basis = true;
    }

    /// The last solve's iterate, whatever its status.
    pub fn solution(&self) -> LpSolution {
        let (first, count) = (self.costs.len(), self.lower.len());
        let finite = |numbers: &[f64], k: usize| numbers.get(k).copied().filter(|x| x.is_finite());
        let primal: Vec<f64> = (0..first).map(|k| finite(&self.values, k).unwrap_or(0.0)).collect();
        let objective = crate::linalg::dot(&self.costs, &primal)
            + self.hessian.as_ref().map_or(0.0, |it| it.value(&primal));
        LpSolution {
            primal,
            duals: (first..count).map(|k| finite(&self.duals, k).unwrap_or(0.0)).collect(),
            objective: if objective.is_finite() { objective } else { 0.0 },
        }
    }

    /// After `Infeasible`: row multipliers, signed like duals, that should prove it.
    pub fn dual_ray(&mut self) -> Option<Vec<f64>> {
        self.ray.take()
    }

    /// After `Unbounded` from [`solve`](Self::solve): whether the column moves along the ray.
    pub fn is_on_ray(&self, column: usize) -> bool {
        self.scratch.slopes.values.get(column).is_some_and(|slope| slope.abs() > 1e-9)
    }

    /// A constraint's value after a solve, and its sides.
    pub fn constraint(&self, k: usize) -> (f64, Interval) {
        (self.values[k], self.sides(k))
    }

    /// A column's bounds, or after those a row's sides.
    pub fn sides(&self, k: usize) -> Interval {
        Interval::new(self.lower[k], self.upper[k])
    }

    pub fn row(&self, row: usize) -> &[Entry] {
        self.matrix.row(row)
    }

    /// For a column between its bounds: the multiples of the active rows whose sum holds no other such column.
    pub fn tableau_row(&self, column: usize) -> Option<Vec<(usize, f64)>> {
        (self.is_factored && self.status[column] == BasisStatus::Basic).then_some(())?;
        let (first, mut shares, mut rows) = (self.costs.len(), Scattered::default(), Vec::new());
        self.factor.express(&[(column as u32, 1.0)], &mut shares, None);
        shares.for_each(|slot, share| {
            let row = self.factor.holder(slot).checked_sub(first).filter(|_| share.abs() > 1e-11);
            rows.extend(row.map(|row| (row, share)));
        });
        Some(rows)
    }
}
