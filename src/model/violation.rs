//! A point in the model as it was written: its objective, and by how much it misses each constraint.

use super::constructs::Rule;
use super::evaluation::Evaluation;
use super::{
    Expression, Function, Interval, Problem, Quadratic, Row, Sense, SosKind, Variable, WrittenRow, piecewise,
};

/// A nonlinear objective that rounding leaves less sure than this, relative, counts with its worst value.
const SURE: f64 = 1e-10;

/// A row's value that rounding leaves less sure than this is worked out again with more care.
const BLURRED: f64 = 1e-7;

/// How far a point misses a constraint. A size of zero or less is no miss.
#[derive(Clone, Copy)]
pub(crate) struct Miss {
    pub size: f64,
    /// Of the constraint's expression, function or offending member.
    pub value: f64,
}

fn excess(lower: f64, value: f64, upper: f64) -> f64 {
    Interval::point(value).excess(lower, upper)
}

/// Where large terms cancel, the width of the interval would pass for a violation.
fn is_blurred(range: Interval, excess: f64) -> bool {
    excess > 0.0
        && excess <= 2.0 * (range.hi - range.lo)
        && (BLURRED..f64::INFINITY).contains(&(range.hi - range.lo))
}

fn row_excess(lower: f64, expression: &Quadratic, upper: f64, point: &[f64]) -> f64 {
    let range = expression.enclose(point);
    let excess = range.excess(lower, upper);
    let exactly = || WrittenRow::of_terms(lower, expression, upper).excess(point);
    is_blurred(range, excess).then(exactly).flatten().map_or(excess, |exact| exact.min(excess))
}

fn miss_of(lower: f64, expression: &Expression, upper: f64, point: &[f64]) -> Miss {
    let Evaluation { value, outside } = expression.evaluate(point);
    let (excess, exactly) =
        (value.excess(lower, upper), || WrittenRow::of_tree(lower, expression, upper).excess(point));
    let excess = (excess > BLURRED && is_blurred(value, excess)).then(exactly).flatten().unwrap_or(excess);
    Miss { size: excess.max(outside), value: value.middle() }
}

/// Where the members that may be nonzero should start, and the largest member that is then left out.
pub(crate) fn best_window(kind: SosKind, values: &[f64]) -> (usize, f64) {
    let mut after = vec![0.0_f64; values.len() + kind.width() + 1];
    (0..values.len()).rev().for_each(|k| after[k] = after[k + 1].max(values[k].abs()));
    let (mut best, mut before) = ((0, after[kind.width()]), 0.0_f64);
    for start in 1..=values.len().saturating_sub(kind.width()) {
        before = before.max(values[start - 1].abs());
        let left_out = before.max(after[start + kind.width()]);
        if left_out < best.1 {
            best = (start, left_out);
        }
    }
    best
}

impl Variable {
    /// How far `value` is outside its bounds.
    pub(super) fn excess(&self, value: f64) -> f64 {
        excess(self.lower, value, self.upper)
    }

    /// How far the `value` of an integer is from a whole number.
    pub(crate) fn fraction(&self, value: f64) -> f64 {
        if self.integer { (value - value.round()).abs() } else { 0.0 }
    }
}

impl Row {
    pub(crate) fn miss(&self, point: &[f64]) -> Miss {
        Miss { size: self.excess(point), value: self.expression.value(point) }
    }

    /// It is enclosed in an interval, so that rounding cannot hide a violation.
    pub(super) fn excess(&self, point: &[f64]) -> f64 {
        match &self.source {
            Some(source) => miss_of(source.lower, &source.expression, source.upper, point).size,
            None => row_excess(self.lower, &self.expression, self.upper, point),
        }
    }
}

impl Rule {
    pub fn miss(&self, point: &[f64]) -> Miss {
        match self {
            Self::Sos(kind, members) => {
                let (_, size) = best_window(*kind, &members.iter().map(|it| point[it.0]).collect::<Vec<_>>());
                Miss { size, value: size }
            }
            Self::Indicator { binary, value, lower, expression, upper } => {
                let is_on = (point[*binary] > 0.5) == *value;
                let size = if is_on { row_excess(*lower, expression, *upper, point) } else { 0.0 };
                Miss { size, value: expression.value(point) }
            }
            Self::Complementarity { body, lower, partner, upper } => {
                let (body, partner) = (body.evaluate(point), partner.evaluate(point));
                let sizes = [
                    body.value.hi.min(partner.value.hi - lower),
                    (-body.value.lo).min(upper - partner.value.lo),
                    partner.value.excess(*lower, *upper),
                    body.outside.max(partner.outside),
                ];
                Miss { size: sizes.into_iter().fold(0.0, f64::max), value: body.value.middle() }
            }
            Self::Function { result, function } => {
                let y = point[*result];
                match function {
                    Function::PiecewiseLinear(x, points) => Miss {
                        size: piecewise::distance(points, point[*x], y),
                        value: piecewise::range(points, Interval::point(point[*x])).middle(),
                    },
                    Function::PiecewiseLinearWithGaps(x, points) => Miss {
                        size: piecewise::distance_with_gaps(points, point[*x], y),
                        value: function.expression().evaluate(point).value.middle(),
                    },
                    Function::Expression(expression) => miss_of(y, expression, y, point),
                    _ => miss_of(y, &function.expression(), y, point),
                }
            }
            Self::Nonlinear { lower, expression, upper } => miss_of(*lower, expression, *upper, point),
        }
    }
}

impl Problem {
    /// How far `value` is from the values that the variable's bounds allow.
    pub(crate) fn bound_excess(&self, j: usize, value: f64) -> f64 {
        let outside = self.variables[j].excess(value);
        if outside > 0.0 && self.is_semicontinuous(j) {
            outside.min(excess(0.0, value, 0.0))
        } else {
            outside
        }
    }

    /// How far `point` lies outside the domain of the objective.
    pub(crate) fn objective_excess(&self, point: &[f64]) -> f64 {
        self.constructs.objective.as_ref().map_or(0.0, |objective| objective.evaluate(point).outside)
    }

    /// The largest absolute violation of a bound, an integer, a row or a construct at `point`.
    pub(crate) fn worst_violation(&self, point: &[f64]) -> f64 {
        let of_variable = |j: usize| self.bound_excess(j, point[j]).max(self.variables[j].fraction(point[j]));
        let of_variables = (0..self.variables.len().min(point.len())).map(of_variable);
        let of_rows = self.rows.iter().map(|row| row.excess(point));
        let of_constraints = self.constructs.constraints.iter().map(|it| it.rule.miss(point).size);
        of_variables.chain(of_rows).chain(of_constraints).fold(self.objective_excess(point), f64::max)
    }

    /// The objective with its nonlinear part.
    pub(crate) fn objective_value(&self, point: &[f64]) -> f64 {
        let value = match (&self.objective_source, &self.constructs.objective) {
            (Some(source), _) => source.evaluate(point).value,
            (_, Some(nonlinear)) => nonlinear.evaluate(point).value + self.objective.value(point),
            _ => return self.objective.value(point),
        };
        let is_narrow = value.hi - value.lo <= SURE * value.middle().abs().max(1.0);
        match self.sense {
            _ if is_narrow && value.magnitude().is_finite() => value.middle(),
            _ if value.magnitude().is_infinite() => self.sense.sign() * f64::INFINITY,
            Sense::Minimize => value.hi,
            Sense::Maximize => value.lo,
        }
    }
}
