//! Products of linear rows with variables, with bounds and with each other.

use super::separation::Separation;
use crate::lifted::{Factor, Origin};

/// A linear row at the relaxed point, alone and times one variable.
#[derive(Default)]
struct Lifted {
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
    fn lift(&self, row: usize, variable: usize) -> Lifted {
        let mut lifted = Lifted::default();
        for &(j, a) in &self.structure.model.problem.rows[row].expression.linear {
            lifted.base += a * self.anchor[j];
            lifted.value += a * self.y[j];
            lifted.times += a * self.product(j, variable);
            lifted.norm += (a * self.scale[j]).powi(2);
        }
        Lifted { norm: lifted.norm.sqrt() * self.scale[variable], ..lifted }
    }

    pub(super) fn equality_multiples(&mut self) {
        let rows = &self.structure.model.problem.rows;
        for (row, variable) in self.structure.equality_multiples() {
            let Lifted { base, times, norm, .. } = self.lift(row, variable);
            let (miss, at) = (times + (base - rows[row].lower) * self.y[variable], self.anchor[variable]);
            self.offer(miss.abs() / norm, || Origin::Multiple { row, variable, at });
        }
    }

    pub(super) fn inequality_multiples(&mut self) {
        self.bound_multiples();
        self.row_products();
    }

    fn bound_multiples(&mut self) {
        let (problem, rows) = (&self.structure.model.problem, &self.structure.model.problem.rows);
        for &(row, variable) in
            self.structure.multiples.iter().filter(|pair| !Origin::has_multiple(problem, **pair))
        {
            let Lifted { base, value, times, norm } = self.lift(row, variable);
            for (of_row, row_sign, side) in Factor::of_row(rows, row) {
                for (of_bound, sign, offset) in self.bound_factors(variable) {
                    let product = times - offset * value + (base - side) * (self.y[variable] - offset);
                    self.offer(-row_sign * sign * product / norm, || Origin::Product(of_row, of_bound));
                }
            }
        }
    }

    fn row_products(&mut self) {
        let rows = &self.structure.model.problem.rows;
        for &(first, second) in &self.structure.row_pairs {
            let (mut own, mut other) = (Lifted::default(), Lifted::default());
            for &(j, b) in &rows[second].expression.linear {
                own = self.lift(first, j);
                other.base += b * self.anchor[j];
                other.value += b * self.y[j];
                other.times += b * own.times;
                other.norm += (b * own.norm).powi(2);
            }
            for (of_first, first_sign, first_side) in Factor::of_row(rows, first) {
                for (of_second, second_sign, second_side) in Factor::of_row(rows, second) {
                    let (a, b) = (own.base - first_side, other.base - second_side);
                    let product = other.times + a * other.value + b * own.value + a * b;
                    self.offer(-first_sign * second_sign * product / other.norm.sqrt(), || {
                        Origin::Product(of_first, of_second)
                    });
                }
            }
        }
    }
}
