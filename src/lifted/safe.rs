//! From any multipliers to a valid bound on a linear objective over the lifted columns.

use super::{LiftedRow, Lifting};
use crate::model::{Domain, Interval};

/// An objective less multiples of valid rows. What is left is at most the objective at every feasible
/// point. With no objective, a positive bound proves the box infeasible.
#[derive(Clone, Debug)]
pub(crate) struct SafeBound {
    pub constant: Interval,
    /// What is left of each column's cost.
    pub residuals: Vec<Interval>,
}

impl SafeBound {
    /// Starts from the objective `constant + terms`.
    pub fn new(lifting: &Lifting, constant: f64, terms: &[(usize, f64)]) -> Self {
        let mut residuals = vec![Interval::ZERO; lifting.len()];
        for &(column, cost) in terms {
            residuals[column] += cost;
        }
        Self { constant: constant.into(), residuals }
    }

    /// A positive multiplier takes the row's lower side and a negative one its upper side. One that is
    /// not finite, or whose side is not, counts as zero.
    pub fn subtract(&mut self, row: &LiftedRow, multiplier: f64) {
        let side = if multiplier > 0.0 { row.lower } else { row.upper };
        if multiplier == 0.0 || !multiplier.is_finite() || !side.is_finite() {
            return;
        }
        self.constant += Interval::point(side) * multiplier;
        for &(column, coefficient) in &row.terms {
            self.residuals[column] -= Interval::point(coefficient) * multiplier;
        }
    }

    /// The bound on `domain`, with each residual charged against its column's range.
    pub fn on(&self, lifting: &Lifting, domain: &Domain) -> f64 {
        let charges = self.residuals.iter().enumerate().map(|(column, &r)| lifting.range(column, domain) * r);
        (charges.sum::<Interval>() + self.constant).lo
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_right_multipliers_are_tight_and_any_others_are_valid() {
        // x y - x - y is least, at -3, in the corner (-1, 2).
        let domain = Domain { lower: vec![-1.0, 0.0], upper: vec![1.0, 2.0] };
        let mut lifting = Lifting::new(2);
        let product = lifting.add(1, 0);
        let rows = lifting.mccormick_rows(product, &domain);
        let bound = |multipliers: [f64; 4]| {
            let mut safe = SafeBound::new(&lifting, 0.0, &[(0, -1.0), (1, -1.0), (product, 1.0)]);
            rows.iter().zip(multipliers).for_each(|(row, multiplier)| safe.subtract(row, multiplier));
            safe.on(&lifting, &domain)
        };
        assert_eq!(bound([0.5, 0.5, 0.0, 0.0]), -3.0);
        for garbage in [[f64::NAN, 1e300, -4.0, 2.0], [-1.0, 0.3, f64::INFINITY, -0.1]] {
            assert!(bound(garbage) <= -3.0);
        }
    }
}
