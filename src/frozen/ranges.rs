//! Bounds that the linear rows imply. They tell signs, and how far a row that is switched off can miss.

use crate::model::{Domain, Interval, Row};

const ROUNDS: usize = 4;

/// A part of `domain` that holds all its feasible points.
pub(super) fn implied(rows: &[Row], mut domain: Domain) -> Domain {
    let mut after = Vec::new();
    for row in (0..ROUNDS).flat_map(|_| rows).filter(|row| row.expression.is_linear()) {
        let terms = &row.expression.linear;
        after.clear();
        after.resize(terms.len() + 1, Interval::ZERO);
        for (k, &(j, c)) in terms.iter().enumerate().rev() {
            after[k] = after[k + 1] + domain.interval(j) * c;
        }
        let mut left = Interval::new(row.lower, row.upper);
        for (k, &(j, c)) in terms.iter().enumerate() {
            let range = (left - after[k + 1]) / c;
            let (lower, upper) = (domain.lower[j].max(range.lo), domain.upper[j].min(range.hi));
            // The search is left to find that there is no point.
            if lower <= upper {
                (domain.lower[j], domain.upper[j]) = (lower, upper);
            }
            left -= domain.interval(j) * c;
        }
    }
    domain
}
