//! Multiples of long linear rows, summed in plain floating point with a limit on the error. That is several times
//! as fast as intervals.

use super::{Expansion, Origin};
use crate::model::{Domain, Formulation, Interval};

const LONG: usize = 6;
/// A multiplier without any of these bits is a simple number, and intervals may keep its products exact.
const LAST_BITS: u64 = (1 << 20) - 1;

#[derive(Default)]
pub(super) struct RowSum {
    /// For each variable, the sum of its terms and that of their sizes.
    columns: Vec<(f64, f64)>,
    rows: usize,
}

impl RowSum {
    /// Subtracts the multiple as [`Expansion::subtract`] does, if it suits. The terms of a variable without finite
    /// bounds go straight to `rest`, as their last bit may matter.
    pub fn takes(
        &mut self,
        multiplier: f64,
        origin: &Origin,
        problem: &Formulation,
        domain: &Domain,
        rest: &mut Expansion<Interval>,
        anchor: &[f64],
    ) -> bool {
        let expression = match origin {
            Origin::Row(row) => &problem.rows[*row].expression,
            Origin::Split(cut) => &cut.expression,
            _ => return false,
        };
        let sides = origin.sides(problem);
        let side = if multiplier > 0.0 { sides.lo } else { sides.hi };
        let is_long = expression.is_linear() && expression.linear.len() >= LONG;
        if !(is_long && multiplier.to_bits() & LAST_BITS != 0 && multiplier.is_finite() && side.is_finite()) {
            return false;
        }
        self.columns.resize(domain.len(), (0.0, 0.0));
        self.rows += 1;
        rest.constant += (Interval::point(side) - expression.constant) * multiplier;
        for &(j, a) in &expression.linear {
            if domain.is_bounded(j) {
                let (sum, size) = &mut self.columns[j];
                (*sum, *size) = (*sum - multiplier * a, *size + (multiplier * a).abs() + f64::MIN_POSITIVE);
            } else {
                add(rest, j, Interval::point(-multiplier) * a, anchor);
            }
        }
        true
    }

    pub fn add_to(self, rest: &mut Expansion<Interval>, anchor: &[f64]) {
        for (j, (sum, size)) in self.columns.into_iter().enumerate().filter(|it| it.1.1 != 0.0) {
            let error = (self.rows + 2) as f64 * f64::EPSILON * size;
            add(
                rest,
                j,
                if error.is_finite() { Interval::new(-error, error) + sum } else { Interval::WHOLE },
                anchor,
            );
        }
    }
}

fn add(rest: &mut Expansion<Interval>, j: usize, coefficient: Interval, anchor: &[f64]) {
    rest.add_to(j, coefficient);
    if anchor[j] != 0.0 {
        rest.constant += coefficient * anchor[j];
    }
}
