//! Products of linear rows with variables and with bounds.

use super::separation::Separation;
use crate::lifted::{Factor, Origin};

/// A linear row at the relaxed point, alone and times one variable.
#[derive(Default)]
struct RowValues {
    /// The row at the anchor.
    base: f64,
    /// The row less `base`.
    value: f64,
    /// The LP's value for `value * y`.
    times: f64,
    /// The size of the product's coefficients in the columns' scale.
    norm: f64,
}

impl Separation<'_> {
    fn row_values(&self, row: usize, variable: usize) -> RowValues {
        let mut values = RowValues::default();
        for &(j, a) in &self.structure.model.problem.rows[row].expression.linear {
            values.base += a * self.anchor[j];
            values.value += a * self.y[j];
            values.times += a * self.product(j, variable);
            values.norm += (a * self.scale[j]).powi(2);
        }
        RowValues { norm: values.norm.sqrt() * self.scale[variable], ..values }
    }

    pub(super) fn equality_multiples(&mut self) {
        let rows = &self.structure.model.problem.rows;
        for (row, variable) in self.structure.equality_multiples() {
            let RowValues { base, times, norm, .. } = self.row_values(row, variable);
            let (miss, at) = (times + (base - rows[row].lower) * self.y[variable], self.anchor[variable]);
            self.offer(miss.abs() / norm, || Origin::Multiple { row, variable, at });
        }
    }

    pub(super) fn inequality_multiples(&mut self) {
        let (problem, rows) = (&self.structure.model.problem, &self.structure.model.problem.rows);
        for &(row, variable) in
            self.structure.multiples.iter().filter(|pair| !Origin::has_multiple(problem, **pair))
        {
            let RowValues { base, value, times, norm } = self.row_values(row, variable);
            for (of_row, row_sign, side) in Factor::of_row(rows, row) {
                for (of_bound, sign, offset) in self.bound_factors(variable) {
                    let product = times - offset * value + (base - side) * (self.y[variable] - offset);
                    self.offer(-row_sign * sign * product / norm, || Origin::Product(of_row, of_bound));
                }
            }
        }
    }
}
