//! Running the simplex method, and reading its point.

use super::frame::Scaling;
use super::program::Program;
use crate::backends::LpStatus;
use crate::backends::simplex::{Request, operations_per_pivot};
use crate::lifted::{Goal, Origin};
use crate::model::Interval;
use crate::stop::StopSignal;

/// How far along an unbounded column, in its own scale, the LP looks for a point to cut off or branch on.
const HORIZON: f64 = 1e3;

/// A solution of the LP in the frame that it had.
pub(super) struct Point {
    /// The variables, inside the box.
    pub x: Vec<f64>,
    /// For each column, its value about the frame's anchor, unscaled.
    pub y: Vec<f64>,
    /// The multipliers of the model's rows.
    pub row_prices: Vec<f64>,
    /// For each link, those of its lines together.
    pub link_prices: Vec<f64>,
    /// The LP's own figure for the goal, which proves nothing.
    pub estimate: f64,
}

impl Program {
    /// Minimises the goal, but may stop once it passes `limit`.
    pub fn solve(&mut self, limit: f64, iterations: usize, stop: &StopSignal) -> LpStatus {
        let scaled = (limit - self.cost_offset) / self.cost_scale;
        let cutoff = scaled + 1e-7 * scaled.abs().max(1.0);
        let request =
            Request { iterations, cutoff, has_new_costs: matches!(self.goal, Goal::Variable { .. }) };
        let start = self.iterations();
        self.solves += 1;
        let status = match self.frame.scaling {
            Scaling::Plain if self.structure.convex_part.is_none() => self.lp.solve_by_highs(request, stop),
            _ => self.lp.solve(request, stop),
        };
        self.operations += (self.iterations() - start) as f64 * self.operations_per_pivot();
        self.solution = self.lp.solution();
        #[cfg(test)]
        let status =
            self.saboteur.as_mut().map_or(status, |saboteur| saboteur.spoil(status, &mut self.solution));
        status
    }

    pub fn operations_per_pivot(&self) -> f64 {
        // A pivot of a QP takes about twice as many solves.
        let factor = if self.tangent_part().is_some() { 2.0 } else { 1.0 };
        factor * operations_per_pivot(self.row_count() + self.costs.len())
    }

    /// More iterations than any sound solve needs.
    pub fn ample_iterations(&self) -> usize {
        1000 + 20 * (self.row_count() + self.costs.len())
    }

    pub fn estimate(&self) -> f64 {
        self.cost_offset + self.cost_scale * self.solution.objective
    }

    /// The last solve's point.
    pub fn point(&self) -> Point {
        let y: Vec<f64> =
            self.frame.scale.iter().zip(&self.solution.primal).map(|(scale, t)| scale * t).collect();
        let x = (0..self.loaded.len()).map(|j| self.loaded.clamp(j, self.frame.anchor[j] + y[j])).collect();
        let prices = self
            .solution
            .duals
            .iter()
            .zip(&self.row_scales)
            .map(|(dual, scale)| dual * self.cost_scale / scale);
        let mut link_prices = vec![0.0; self.structure.model.problem.links.len()];
        for (origin, price) in
            self.origins().zip(prices.clone()).take_while(|_| !self.structure.model.problem.links.is_empty())
        {
            if let Origin::Support(support) = origin {
                link_prices[support.line.link] += price.abs();
            }
        }
        Point {
            link_prices,
            x,
            y,
            row_prices: prices.take(self.structure.model.problem.rows.len()).collect(),
            estimate: self.estimate(),
        }
    }

    /// For an unbounded LP, a point far along its rays. The limits that this takes are removed again, and
    /// no bound rests on them.
    pub fn far_point(&mut self, stop: &StopSignal) -> Option<Point> {
        let columns = 0..self.structure.lifting.len();
        let open: Vec<_> =
            columns.map(|c| (c, self.column_bounds(c))).filter(|c| c.1.magnitude().is_infinite()).collect();
        for &(column, Interval { lo, hi }) in &open {
            let far = if column < self.loaded.len() { HORIZON } else { HORIZON * HORIZON };
            self.lp.set_column_bounds(column, lo.max(hi.min(0.0) - far), hi.min(lo.max(0.0) + far));
        }
        let status = self.solve(f64::INFINITY, self.ample_iterations(), stop);
        open.iter().for_each(|&(column, Interval { lo, hi })| self.lp.set_column_bounds(column, lo, hi));
        (status == LpStatus::Optimal).then(|| Point { estimate: f64::NEG_INFINITY, ..self.point() })
    }
}
