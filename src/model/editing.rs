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

/// Changes a side as it was written, when the one that lacks the constant `moved` goes from `old` to `new`.
fn follow(written: &mut f64, old: f64, new: f64, moved: f64) {
    if old != new {
        *written = if old.is_finite() { *written + (new - old) } else { new + moved };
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
        if let Some(source) = &mut changed.source {
            // The source still holds the constant that has moved to the sides.
            let moved = source.expression.multiplied_out().map_or(0.0, |terms| terms.constant().middle());
            let ends = [(&mut source.lower, changed.lower), (&mut source.upper, changed.upper)];
            ends.into_iter().zip(sides).for_each(|((written, old), new)| follow(written, old, new, moved));
        }
        for (place, sum) in &mut self.frozen.squares {
            let Place::Row(i, written_lower, written_upper) = place else { continue };
            if *i != row {
                continue;
            }
            // The kept squares still hold the constant that multiplying out has moved to the sides.
            let squares = sum.squares.iter().map(|(weight, form)| weight * form.constant * form.constant);
            let moved = sum.rest.constant + squares.sum::<f64>();
            let ends = [(written_lower, changed.lower), (written_upper, changed.upper)];
            ends.into_iter().zip(sides).for_each(|((written, old), new)| follow(written, old, new, moved));
        }
        [changed.lower, changed.upper] = sides;
    }

    /// Removes a row. The rows after it move up by one.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn remove_row(&mut self, row: usize) {
        self.rows.remove(row);
        self.frozen.squares.retain_mut(|(place, _)| match place {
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

    #[test]
    fn a_source_follows_its_row() {
        let mut problem = Problem::new();
        problem.add_variable("x", f64::NEG_INFINITY, f64::INFINITY);
        problem.add_row("near", f64::NEG_INFINITY, Quadratic::new().plus(1.0, 0).plus_constant(100.1), 101.1);
        assert!(problem.rows[0].source.is_some());
        problem.set_sides(0, -8.0, 7.0);
        assert_eq!([-9.0, 0.0, 9.0].map(|x| problem.worst_violation(&[x]).round()), [1.0, 0.0, 2.0]);
    }
}
