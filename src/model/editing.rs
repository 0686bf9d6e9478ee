//! Reading an expression's terms, and changing a problem between two solves.

use super::problem::widened;
use super::{Place, Problem, Quadratic};

impl Quadratic {
    /// The constant term.
    pub fn constant(&self) -> f64 {
        self.constant
    }

    /// Each `(j, c)` stands for `c * x[j]`. In a [`Problem`] they are sorted, distinct and nonzero.
    pub fn linear(&self) -> &[(usize, f64)] {
        &self.linear
    }

    /// Each `(i, j, c)` stands for `c * x[i] * x[j]`. In a [`Problem`] they are sorted, distinct and nonzero,
    /// with `i <= j`.
    pub fn products(&self) -> &[(usize, usize, f64)] {
        &self.products
    }
}

impl Problem {
    /// Replaces the bounds of a variable. Magnitudes from 1e20 up are infinite.
    ///
    /// # Panics
    /// If there is no such variable.
    pub fn set_bounds(&mut self, variable: usize, lower: f64, upper: f64) {
        let variable = &mut self.variables[variable];
        (variable.lower, variable.upper) = (widened(lower), widened(upper));
    }

    /// Replaces the sides of a row. They limit its [`expression`](super::Row::expression), which has no constant.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn set_sides(&mut self, row: usize, lower: f64, upper: f64) {
        let (changed, sides) = (&mut self.rows[row], [widened(lower), widened(upper)]);
        for (place, sum) in &mut self.written {
            let Place::Row(i, written_lower, written_upper) = place else { continue };
            if *i != row {
                continue;
            }
            // The kept squares still hold the constant that multiplying out has moved to the sides.
            let squares = sum.squares.iter().map(|(weight, form)| weight * form.constant * form.constant);
            let moved = sum.rest.constant + squares.sum::<f64>();
            let ends = [(written_lower, changed.lower), (written_upper, changed.upper)];
            for ((written, old), new) in ends.into_iter().zip(sides).filter(|((_, old), new)| old != new) {
                *written = if old.is_finite() { *written + (new - old) } else { new + moved };
            }
        }
        [changed.lower, changed.upper] = sides;
    }

    /// Removes a row. The rows after it move up by one.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn remove_row(&mut self, row: usize) {
        self.rows.remove(row);
        self.written.retain_mut(|(place, _)| match place {
            Place::Row(i, ..) if *i > row => {
                *i -= 1;
                true
            }
            Place::Row(i, ..) => *i != row,
            _ => true,
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::SumOfSquares;

    #[test]
    fn a_kept_square_follows_its_row() {
        // (x - 3)^2 <= 4, after another row.
        let mut problem = Problem::new();
        problem.add_variable("x", f64::NEG_INFINITY, f64::INFINITY);
        problem.add_row("other", 0.0, Quadratic::new().plus(1.0, 0), 0.0);
        let expanded = Quadratic::new().plus_product(1.0, 0, 0).plus(-6.0, 0).plus_constant(9.0);
        problem.add_row("near", f64::NEG_INFINITY, expanded, 4.0);
        let squares = vec![(1.0, Quadratic::new().plus(1.0, 0).plus_constant(-3.0))];
        let sum = SumOfSquares { rest: Quadratic::new(), squares };
        problem.written = vec![(Place::Row(1, f64::NEG_INFINITY, 4.0), sum)];

        problem.remove_row(0);
        problem.set_sides(0, -8.0, 7.0);
        assert_eq!(problem.written[0].0, Place::Row(0, 1.0, 16.0));
        problem.remove_row(0);
        assert!(problem.written.is_empty());
    }
}
