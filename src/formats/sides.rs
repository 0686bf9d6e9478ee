//! A problem's rows and indicators as LP and MPS files state them: one comparison each.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::builder::RANGE_SUFFIXES;
use super::names::{self, Renamings};
use crate::model::{Constraint, INFINITE_BOUND, Problem, Quadratic, Rule};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Comparison {
    AtMost,
    AtLeast,
    Equal,
}

impl Comparison {
    /// As an LP file and as an MPS file spell it.
    pub fn spellings(self) -> (&'static str, char) {
        match self {
            Self::AtMost => ("<=", 'L'),
            Self::AtLeast => (">=", 'G'),
            Self::Equal => ("=", 'E'),
        }
    }

    pub fn sides(self, value: f64) -> (f64, f64) {
        match self {
            Self::AtMost => (f64::NEG_INFINITY, value),
            Self::AtLeast => (value, f64::INFINITY),
            Self::Equal => (value, value),
        }
    }
}

pub(super) struct Side<'a> {
    pub name: Cow<'a, str>,
    pub expression: &'a Quadratic,
    /// An indicator's binary, and the value at which the row must hold.
    pub condition: Option<(usize, bool)>,
    pub comparison: Comparison,
    pub value: f64,
    /// The distance to the row's other side, if it has one.
    pub range: Option<f64>,
}

/// A row with two sides becomes two rows, unless `with_ranges` and some range gives it back exactly.
///
/// The names are distinct, and made legal by `mend`.
pub(super) fn of<'a>(
    problem: &'a Problem,
    with_ranges: bool,
    mend: fn(&str) -> Option<String>,
    renamings: &mut Renamings,
) -> Vec<Side<'a>> {
    let rows = problem.rows.iter().map(|row| (&row.name, row.lower, &row.expression, row.upper, None));
    let indicators = problem.constructs.constraints.iter().filter_map(|Constraint { name, rule }| {
        let Rule::Indicator { binary, value, lower, expression, upper } = rule else { return None };
        Some((name, *lower, expression, *upper, Some((*binary, *value))))
    });
    let rows = rows.chain(indicators);
    let names = names::distinct(rows.clone().map(|row| row.0.as_str()), "row", mend, renamings);
    let mut taken: FxHashSet<Cow<'_, str>> = names.iter().cloned().collect();
    let mut sides = Vec::with_capacity(names.len());
    for ((_, lower, expression, upper, condition), name) in rows.zip(names) {
        let side =
            |name, (comparison, value, range)| Side { name, expression, condition, comparison, value, range };
        if let Some(single) = as_single(lower, upper, with_ranges && condition.is_none()) {
            sides.push(side(name, single));
            continue;
        }
        let [lower_name, upper_name] = names_of_halves(name.into_owned(), &mut taken);
        sides.push(side(lower_name, (Comparison::AtLeast, lower, None)));
        sides.push(side(upper_name, (Comparison::AtMost, upper, None)));
    }
    sides
}

pub(super) fn as_single(lower: f64, upper: f64, with_ranges: bool) -> Option<(Comparison, f64, Option<f64>)> {
    let width = upper - lower;
    let has_range = with_ranges && width > 0.0 && width < INFINITE_BOUND;
    match (lower, upper) {
        (lower, upper) if lower == upper => Some((Comparison::Equal, lower, None)),
        (f64::NEG_INFINITY, upper) => Some((Comparison::AtMost, upper, None)),
        (lower, f64::INFINITY) => Some((Comparison::AtLeast, lower, None)),
        (lower, upper) if has_range && lower + width == upper => {
            Some((Comparison::AtLeast, lower, Some(width)))
        }
        (lower, upper) if has_range && upper - width == lower => {
            Some((Comparison::AtMost, upper, Some(width)))
        }
        _ => None,
    }
}

fn names_of_halves<'a>(mut stem: String, taken: &mut FxHashSet<Cow<'a, str>>) -> [Cow<'a, str>; 2] {
    loop {
        let names = RANGE_SUFFIXES.map(|suffix| Cow::Owned(format!("{stem}{suffix}")));
        if !names.iter().any(|name| taken.contains(name)) {
            taken.extend(names.clone());
            return names;
        }
        stem.push('_');
    }
}
