//! One solve by HiGHS, which scales the programme itself and so survives worse numbers.

use super::solve::TOLERANCE;
use super::{Request, Simplex};
use crate::backends::data::{Columns, LpStatus, Rows};
use crate::backends::highs::Lp;
use crate::memory;
use crate::stop::StopSignal;

/// About what HiGHS takes for a column or a short row.
const BYTES_PER_LINE: usize = 800;

impl Simplex {
    /// As [`solve`](Self::solve), from and to the same basis.
    pub fn solve_by_highs(&mut self, request: Request, stop: &StopSignal) -> LpStatus {
        let new_lines = if self.highs.is_none() { self.status.len() } else { 0 };
        let Some(_memory) = memory::reserve(BYTES_PER_LINE * new_lines) else { return LpStatus::Failed };
        let (mut columns, mut rows, first) = (Columns::default(), Rows::default(), self.costs.len());
        (0..first).for_each(|j| columns.push(self.costs[j], self.lower[j], self.upper[j]));
        for row in 0..self.matrix.len() {
            let terms = self.matrix.row(row).iter().map(|&(column, a)| (column as usize, a));
            rows.push(self.lower[first + row], terms, self.upper[first + row]);
        }
        let mut highs = self.highs.take().unwrap_or_else(Lp::new);
        highs.set_tolerance(TOLERANCE);
        highs.set_devex_pricing(true);
        highs.set_objective_limit(request.cutoff);
        highs.set_primal_simplex(request.has_new_costs);
        highs.load(&columns, &rows);
        if let Some(basis) = self.basis() {
            highs.set_basis(&basis);
        }
        let before = highs.iterations();
        let status = highs.solve(Some(request.iterations), stop);
        self.iterations += highs.iterations() - before;
        self.ray = (status == LpStatus::Infeasible).then(|| highs.dual_ray()).flatten();
        highs.basis().into_iter().for_each(|basis| self.set_basis(&basis));
        let mut solution = highs.solution();
        // If HiGHS has refused the programme, it still holds an earlier one, or none.
        solution.primal.resize(first, 0.0);
        solution.duals.resize(self.matrix.len(), 0.0);
        self.values = solution.primal;
        self.matrix.extend(&mut self.values);
        self.duals = [vec![0.0; first], solution.duals].concat();
        self.highs = Some(highs);
        status
    }
}
