//! A problem under construction, for the formats that refer to variables by name.

use super::error::{Fault, Parsed, Quoted};
use super::limits::Limits;
use super::name_table::NameTable;
use crate::model::{INFINITE_BOUND, Problem, Quadratic, Sense};

/// A row with two sides that a format cannot hold is written as two rows whose names end like this.
pub(super) const RANGE_SUFFIXES: [&str; 2] = ["_lhs", "_rhs"];

/// Why CPLEX's other two kinds of indicator are refused.
pub(super) const STRICT_INDICATOR: &str = "an indicator that must be on wherever its row holds needs a strict \
    inequality, which is not supported; write a second indicator with the margin that you mean";

pub(super) struct Builder<'a> {
    pub problem: Problem,
    pub limits: &'a Limits,
    index_of: NameTable<'a>,
}

impl<'a> Builder<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self { problem: Problem::new(), limits, index_of: NameTable::default() }
    }

    #[inline]
    pub fn find(&self, name: &str) -> Option<usize> {
        self.index_of.find(name)
    }

    /// Adds a variable that [`find`](Self::find) does not know, with the bounds 0 and infinity.
    pub fn create(&mut self, name: &'a str, line: usize) -> Parsed<usize> {
        self.limits
            .check_count(self.problem.variables.len() + 1, "variables")
            .map_err(|cause| Fault::at(line, cause))?;
        let j = self.problem.add_variable(name, 0.0, f64::INFINITY);
        self.index_of.insert(name, j);
        Ok(j)
    }
}

pub(super) fn set_objective(problem: &mut Problem, sense: Sense, objective: Quadratic) -> Result<(), String> {
    problem.set_objective(sense, objective);
    if problem.objective.has_finite_coefficients() {
        Ok(())
    } else {
        Err("a coefficient of the objective overflows when its terms are added up".to_owned())
    }
}

pub(super) fn add_row(
    problem: &mut Problem,
    name: String,
    (lower, upper): (f64, f64),
    expression: Quadratic,
) -> Result<(), String> {
    let is_side = |value: f64| value.abs() < INFINITE_BOUND;
    if [lower, upper].into_iter().any(|side| is_side(side) && !is_side(side - expression.constant)) {
        return Err(format!(
            "the constant in row {} overflows its side, which would be infinite",
            Quoted(&name)
        ));
    }
    problem.add_row(name, lower, expression, upper);
    match problem.rows.last() {
        Some(row) if !row.expression.has_finite_coefficients() => {
            Err(format!("a coefficient of row {} overflows when its terms are added up", Quoted(&row.name)))
        }
        _ => Ok(()),
    }
}

/// Makes one row of each pair that [`RANGE_SUFFIXES`] marks as the two sides of a range.
pub(super) fn join_ranges(problem: &mut Problem) {
    problem.rows.dedup_by(|second, first| {
        let Some(stem) = second.name.strip_suffix(RANGE_SUFFIXES[1]) else { return false };
        let is_pair = first.name.strip_suffix(RANGE_SUFFIXES[0]) == Some(stem)
            && (first.upper, second.lower) == (f64::INFINITY, f64::NEG_INFINITY)
            && first.expression == second.expression
            && (&first.source, &second.source) == (&None, &None);
        if is_pair {
            first.name.truncate(stem.len());
            first.upper = second.upper;
        }
        is_pair
    });
}
