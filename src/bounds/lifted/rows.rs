//! Rows on the lifted columns that are valid in exact arithmetic.

use super::Lifting;
use crate::model::{Domain, Interval, Row};

/// `lower <= terms <= upper`, which holds exactly at every lifted feasible point of its box.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LiftedRow {
    /// Pairs of column and coefficient, each column once.
    pub terms: Vec<(usize, f64)>,
    pub lower: f64,
    pub upper: f64,
}

impl Lifting {
    /// A row of the model. `None` if one of its products has no column.
    pub fn model_row(&self, row: &Row) -> Option<LiftedRow> {
        Some(LiftedRow { terms: self.terms(&row.expression)?, lower: row.lower, upper: row.upper })
    }

    /// The McCormick rows of a product's column, as far as the box is finite: up to four, or for a
    /// square the secant and the tangents at the ends.
    pub fn mccormick_rows(&self, column: usize, domain: &Domain) -> Vec<LiftedRow> {
        let Some((i, j)) = self.pair(column) else { return Vec::new() };
        let (Domain { lower, upper }, mut rows) = (domain, Vec::new());
        let corners = [
            (lower[i], lower[j], true),
            (upper[i], upper[j], true),
            (lower[i], upper[j], false),
            (upper[i], lower[j], false),
        ];
        for &(a, b, from_below) in &corners[..if i == j { 3 } else { 4 }] {
            if !(a.is_finite() && b.is_finite()) {
                continue;
            }
            // (x_i - a)(x_j - b) has a known sign, and is X - b x_i - a x_j + ab.
            let mut side = -(Interval::point(a) * b);
            let mut terms = vec![(column, 1.0)];
            if i == j {
                terms.push((i, -(a + b)));
                side += (Interval::point(a) + b - (a + b)) * domain.interval(i);
            } else {
                terms.extend([(i, -b), (j, -a)]);
            }
            terms.retain(|term| term.1 != 0.0);
            let (lower, upper) =
                if from_below { (side.lo, f64::INFINITY) } else { (f64::NEG_INFINITY, side.hi) };
            rows.push(LiftedRow { terms, lower, upper });
        }
        rows
    }
}
