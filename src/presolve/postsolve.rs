//! The way back from the parts to the problem that presolve was given.

use num_rational::BigRational;

use crate::model::{Domain, Formulation, Interval, Quadratic, Row};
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
    pub fn new(problem: &Formulation, domain: &Domain, variable: usize, row: usize) -> Option<Self> {
        let row = &problem.rows[row];
        let (cost, coefficient) =
            (problem.objective.coefficient(variable)?, row.expression.coefficient(variable)?);
        let side = Some(if (cost > 0.0) == (coefficient > 0.0) { row.lower } else { row.upper });
        let side = side.filter(|side| side.is_finite() && row.lower <= row.upper)?;
        let round_up = (row.lower < row.upper).then_some(cost > 0.0);
        Some(Self { cost, side, round_up, ..Self::by_equality(row, domain, variable)? })
    }

    /// `None` unless the variable has a linear term in the row.
    pub fn by_equality(row: &Row, domain: &Domain, variable: usize) -> Option<Self> {
        let (coefficient, mut rest) = (row.expression.coefficient(variable)?, row.expression.clone());
        rest.linear.retain(|term| term.0 != variable);
        let bounds = domain.interval(variable);
        Some(Self { variable, cost: 0.0, coefficient, rest, side: row.upper, bounds, round_up: None })
    }

    fn value(&self, point: &[f64]) -> f64 {
        let range = (Interval::point(self.side) - self.rest.enclose(point)) / self.coefficient;
        let value = self.round_up.map_or(range.middle(), |up| if up { range.hi } else { range.lo });
        value.max(self.bounds.lo).min(self.bounds.hi) + 0.0
    }

    /// The same along a ray, whatever the bounds.
    fn course(&self, path: &Path) -> Option<[BigRational; 3]> {
        let exact = BigRational::from_float;
        let ([value, slope, curve, ..], divisor) = (along(&self.rest, path), exact(-self.coefficient)?);
        Some([value - exact(self.side)?, slope, curve].map(|c| c / &divisor))
    }
}

/// How a variable that was removed gets its value.
#[derive(Clone)]
pub(super) enum Recovery {
    Row(Definition),
    /// It goes as far up or down as any of these rows asks.
    Farthest {
        rises: bool,
        rows: Vec<Definition>,
    },
    /// A binary is 1 where its slope, which holds only binaries, is negative.
    BestResponse {
        variable: usize,
        slope: Quadratic,
    },
    /// It stays, and is this much less than it was.
    Shift {
        variable: usize,
        by: f64,
    },
}

/// The variables that no part holds.
#[derive(Clone)]
pub(crate) struct Postsolve {
    /// A point that holds the values of the fixed variables, and of those that nothing cares about.
    fixed: Vec<f64>,
    definitions: Vec<Recovery>,
}

impl Postsolve {
    pub(super) fn new(domain: &Domain, definitions: Vec<Recovery>) -> Self {
        Self { fixed: (0..domain.len()).map(|j| domain.clamp(j, 0.0)).collect(), definitions }
    }

    /// The point that takes these values, each with its variable's index.
    pub fn restore(&self, values: impl IntoIterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut point = self.fixed.clone();
        values.into_iter().for_each(|(j, value)| point[j] = value);
        for recovery in self.definitions.iter().rev() {
            match recovery {
                Recovery::Row(definition) => point[definition.variable] = definition.value(&point),
                Recovery::Farthest { rises, rows } => {
                    let values = rows.iter().map(|row| row.value(&point));
                    if let Some(value) = values.reduce(if *rises { f64::max } else { f64::min }) {
                        point[rows[0].variable] = value;
                    }
                }
                Recovery::BestResponse { variable, slope } => {
                    point[*variable] = f64::from(slope.value(&point) < 0.0)
                }
                Recovery::Shift { variable, by } => point[*variable] += by,
            }
        }
        point
    }

    /// A point of the problem that presolve was given, with its variables shifted as the parts' are.
    pub fn shifted(&self, mut point: Vec<f64>) -> Vec<f64> {
        for recovery in &self.definitions {
            if let Recovery::Shift { variable, by } = recovery {
                point[*variable] -= by;
            }
        }
        point
    }

    /// As [`restore`](Self::restore), for the courses of variables along a ray.
    pub fn restore_path(&self, courses: impl IntoIterator<Item = (usize, [BigRational; 3])>) -> Option<Path> {
        let exact = BigRational::from_float;
        let constant = |&value: &f64| Some([exact(value)?, BigRational::default(), BigRational::default()]);
        let mut path: Path = self.fixed.iter().map(constant).collect::<Option<_>>()?;
        courses.into_iter().for_each(|(j, course)| path[j] = course);
        for recovery in self.definitions.iter().rev() {
            match recovery {
                Recovery::Row(definition) => path[definition.variable] = definition.course(&path)?,
                Recovery::Farthest { rises, rows } => {
                    for row in rows {
                        let course = row.course(&path)?;
                        for (own, asked) in path[row.variable].iter_mut().zip(course) {
                            if (asked > *own) == *rises {
                                *own = asked;
                            }
                        }
                    }
                }
                // A binary moves the objective only by a constant.
                Recovery::BestResponse { .. } => {}
                Recovery::Shift { variable, by } => path[*variable][0] += exact(*by)?,
            }
        }
        Some(path)
    }
}
