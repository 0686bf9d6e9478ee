//! Rows on the lifted columns that are valid in exact arithmetic.

use super::{Coordinates, Expansion, Inequality, Lifting, Origin};
use crate::model::{Domain, Formulation, Interval, Quadratic, Row};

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

    /// The row that an origin gives. Its rounding, and each product that has no column, is charged
    /// against the box.
    pub fn row_of(&self, origin: &Origin, problem: &Formulation, domain: &Domain) -> LiftedRow {
        let mut sum = Expansion::<Interval>::new(self.len());
        sum.add(
            1.0.into(),
            origin,
            Coordinates { problem, lifting: self, anchor: &vec![0.0; self.variables()] },
        );
        let mut rest = sum.constant;
        for (column, c) in sum.terms().filter(|(_, c)| c.lo != c.hi) {
            rest += (c - c.middle()) * self.range(column, domain);
        }
        sum.strays.iter().for_each(|(&(i, j), &c)| rest += c * domain.product(i, j));
        let terms = sum.terms().map(|(column, c)| (column, c.middle())).filter(|term| term.1 != 0.0);
        let Interval { lo, hi } = origin.sides(problem) - rest;
        LiftedRow { terms: terms.collect(), lower: lo, upper: hi }
    }

    /// The lower side of a row, in the variables.
    pub fn inequality(&self, row: &LiftedRow) -> Inequality {
        let mut expression = Quadratic::new();
        for &(column, c) in &row.terms {
            match self.pair(column) {
                Some((i, j)) => expression.products.push((i, j, c)),
                None => expression.linear.push((column, c)),
            }
        }
        Inequality { expression, lower: row.lower }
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
