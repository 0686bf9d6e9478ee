//! A problem's rows as LP and MPS files state them: one comparison each.

use std::borrow::Cow;

use super::builder::RANGE_SUFFIXES;
use crate::model::{Problem, Quadratic};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Comparison {
    AtMost,
    AtLeast,
    Equal,
}

pub(super) struct Side<'a> {
    pub name: Cow<'a, str>,
    pub expression: &'a Quadratic,
    pub comparison: Comparison,
    pub value: f64,
    /// The distance to the row's other side, if it has one.
    pub range: Option<f64>,
}

/// A row with two sides becomes two rows, unless `with_ranges` and some range gives it back exactly.
pub(super) fn of(problem: &Problem, with_ranges: bool) -> Vec<Side<'_>> {
    let mut sides = Vec::with_capacity(problem.rows.len());
    for row in &problem.rows {
        let side = |comparison, value, range| Side {
            name: Cow::Borrowed(row.name.as_str()),
            expression: &row.expression,
            comparison,
            value,
            range,
        };
        let width = row.upper - row.lower;
        let has_range = with_ranges && width > 0.0 && width < crate::model::INFINITE_BOUND;
        if row.lower == row.upper {
            sides.push(side(Comparison::Equal, row.lower, None));
        } else if row.lower == f64::NEG_INFINITY {
            sides.push(side(Comparison::AtMost, row.upper, None));
        } else if row.upper == f64::INFINITY {
            sides.push(side(Comparison::AtLeast, row.lower, None));
        } else if has_range && row.lower + width == row.upper {
            sides.push(side(Comparison::AtLeast, row.lower, Some(width)));
        } else if has_range && row.upper - width == row.lower {
            sides.push(side(Comparison::AtMost, row.upper, Some(width)));
        } else {
            let halves =
                [side(Comparison::AtLeast, row.lower, None), side(Comparison::AtMost, row.upper, None)];
            for (half, suffix) in halves.into_iter().zip(RANGE_SUFFIXES) {
                sides.push(Side { name: Cow::Owned(format!("{}{suffix}", row.name)), ..half });
            }
        }
    }
    sides
}
