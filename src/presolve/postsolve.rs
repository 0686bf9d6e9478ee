//! The way back from the parts to the problem that presolve was given.

use num_rational::BigRational;

use crate::model::{Domain, Interval, Problem, Quadratic};
use crate::proof::format::{Path, along};

/// A variable that was removed: at an optimum, `coefficient * x[variable] + rest = side`.
#[derive(Clone)]
pub(super) struct Definition {
    pub variable: usize,
    pub cost: f64,
    pub coefficient: f64,
    pub rest: Quadratic,
    pub side: f64,
    pub bounds: Interval,
    /// Whether rounding up keeps the row satisfied. `None` for an equality.
    pub round_up: Option<bool>,
}

impl Definition {
    /// `None` unless the variable has a cost that presses it towards a finite side of the row.
    pub fn new(problem: &Problem, domain: &Domain, variable: usize, row: usize) -> Option<Self> {
        let of = |expression: &Quadratic| {
            let position = expression.linear.binary_search_by_key(&variable, |term| term.0).ok()?;
            Some(expression.linear[position].1)
        };
        let row = &problem.rows[row];
        let (cost, coefficient) = (of(&problem.objective)?, of(&row.expression)?);
        let side = Some(if (cost > 0.0) == (coefficient > 0.0) { row.lower } else { row.upper });
        let side = side.filter(|side| side.is_finite() && row.lower <= row.upper)?;
        let mut rest = row.expression.clone();
        rest.linear.retain(|term| term.0 != variable);
        let round_up = (row.lower < row.upper).then_some(cost > 0.0);
        Some(Self { variable, cost, coefficient, rest, side, bounds: domain.interval(variable), round_up })
    }

    fn value(&self, point: &[f64]) -> f64 {
        let range = (Interval::point(self.side) - self.rest.enclose(point)) / self.coefficient;
        let value = self.round_up.map_or(range.middle(), |up| if up { range.hi } else { range.lo });
        value.max(self.bounds.lo).min(self.bounds.hi) + 0.0
    }
}

/// The variables that no part holds.
#[derive(Clone)]
pub(crate) struct Postsolve {
    /// A point that holds the values of the fixed variables, and of those that nothing cares about.
    fixed: Vec<f64>,
    definitions: Vec<Definition>,
}

impl Postsolve {
    pub(super) fn new(domain: &Domain, definitions: Vec<Definition>) -> Self {
        Self { fixed: (0..domain.len()).map(|j| domain.clamp(j, 0.0)).collect(), definitions }
    }

    /// The point that takes these values, each with its variable's index.
    pub fn restore(&self, values: impl IntoIterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut point = self.fixed.clone();
        values.into_iter().for_each(|(j, value)| point[j] = value);
        for definition in self.definitions.iter().rev() {
            point[definition.variable] = definition.value(&point);
        }
        point
    }

    /// As [`restore`](Self::restore), for the courses of variables along a ray.
    pub fn restore_path(&self, courses: impl IntoIterator<Item = (usize, [BigRational; 3])>) -> Option<Path> {
        let exact = BigRational::from_float;
        let constant = |&value: &f64| Some([exact(value)?, BigRational::default(), BigRational::default()]);
        let mut path: Path = self.fixed.iter().map(constant).collect::<Option<_>>()?;
        courses.into_iter().for_each(|(j, course)| path[j] = course);
        for Definition { variable, coefficient, rest, side, .. } in self.definitions.iter().rev() {
            let ([value, slope, curve, ..], divisor) = (along(rest, &path), exact(-coefficient)?);
            path[*variable] = [value - exact(*side)?, slope, curve].map(|c| c / &divisor);
        }
        Some(path)
    }
}
