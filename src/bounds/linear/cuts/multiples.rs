//! Products of linear rows with variables and with bounds.

use super::super::proof::{Factor, Origin};
use super::Separation;

/// A linear row at the LP's point, alone and times one variable.
struct Lifted {
    /// The row at the anchor.
    base: f64,
    /// The row less `base`.
    value: f64,
    /// The LP's value for `value * y`.
    times: f64,
    /// The size of the product's coefficients in the frame.
    norm: f64,
}

impl Separation<'_> {
    fn lift(&self, row: usize, variable: usize) -> Lifted {
        let mut lifted = Lifted { base: 0.0, value: 0.0, times: 0.0, norm: 0.0 };
        for &(j, a) in &self.structure.problem.rows[row].expression.linear {
            lifted.base += a * self.frame.anchor[j];
            lifted.value += a * self.y[j];
            lifted.times += a * self.product(j, variable);
            lifted.norm += (a * self.frame.scale[j]).powi(2);
        }
        Lifted { norm: lifted.norm.sqrt() * self.frame.scale[variable], ..lifted }
    }

    pub(super) fn equality_multiples(&mut self) {
        let rows = &self.structure.problem.rows;
        for &(row, variable) in
            self.structure.multiples.iter().filter(|pair| rows[pair.0].lower == rows[pair.0].upper)
        {
            let Lifted { base, times, norm, .. } = self.lift(row, variable);
            let (miss, at) =
                (times + (base - rows[row].lower) * self.y[variable], self.frame.anchor[variable]);
            self.offer(miss.abs() / norm, || Origin::Multiple { row, variable, at });
        }
    }

    pub(super) fn bound_multiples(&mut self) {
        let rows = &self.structure.problem.rows;
        for &(row, variable) in
            self.structure.multiples.iter().filter(|pair| rows[pair.0].lower != rows[pair.0].upper)
        {
            let Lifted { base, value, times, norm } = self.lift(row, variable);
            let sides = [
                (Factor::RowLower(row), 1.0, rows[row].lower),
                (Factor::RowUpper(row), -1.0, rows[row].upper),
            ];
            for (of_row, row_sign, side) in sides.into_iter().filter(|side| side.2.is_finite()) {
                for (of_bound, sign, offset) in self.bound_factors(variable) {
                    let product = times - offset * value + (base - side) * (self.y[variable] - offset);
                    self.offer(-row_sign * sign * product / norm, || Origin::Product(of_row, of_bound));
                }
            }
        }
    }
}
