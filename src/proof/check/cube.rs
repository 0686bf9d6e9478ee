//! A bounded box as a cube: each column is `middle + half * s` with `s` in [-1, 1], and column 0 is 1.

use std::ops::{Index, IndexMut};

use super::model::Model;
use super::{Checked, require};
use crate::model::{Domain, Interval, Quadratic};
use crate::proof::format::{Convex, MOST_CONVEX_COLUMNS};

/// A quadratic on the cube: the coefficient of `s_i s_j`, indexed by the pair in either order.
#[derive(Clone)]
pub(super) struct Form(Vec<Interval>);

impl Form {
    /// The most that it can be on the cube.
    pub fn largest(&self) -> f64 {
        self.0[1..].iter().fold(self.0[0], |sum, c| sum + c.magnitude()).hi
    }
}

#[inline]
fn place((i, j): (usize, usize)) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

impl Index<(usize, usize)> for Form {
    type Output = Interval;
    #[inline]
    fn index(&self, pair: (usize, usize)) -> &Interval {
        &self.0[place(pair)]
    }
}

impl IndexMut<(usize, usize)> for Form {
    #[inline]
    fn index_mut(&mut self, pair: (usize, usize)) -> &mut Interval {
        &mut self.0[place(pair)]
    }
}

/// How a variable or a row's value maps to the cube. Without a column, it lies in `middle`.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub column: Option<usize>,
    pub middle: Interval,
    pub half: Interval,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Column {
    pub variable: Option<usize>,
    /// Whether `s` is taken to be -1 or 1.
    pub two_valued: bool,
}

pub(super) struct Cube {
    pub columns: Vec<Column>,
    pub variables: Vec<Axis>,
    /// One for each of the step's equations.
    pub values: Vec<Axis>,
}

impl Cube {
    pub fn new(model: &Model, domain: &Domain, step: &Convex) -> Checked<Self> {
        let mut cube = Self { columns: vec![Column::default()], variables: Vec::new(), values: Vec::new() };
        for j in 0..domain.len() {
            require!(domain.is_bounded(j), "`{}` has no finite range", model.name(j))?;
            let column = Column { variable: Some(j), two_valued: model.is_two_valued(j, domain) };
            let axis = cube.axis(domain.interval(j), (!domain.is_fixed(j)).then_some(column));
            cube.variables.push(axis);
        }
        for &(index, _) in &step.equations {
            let row = &model.problem.rows[index];
            let is_equality = row.lower == row.upper || step.narrow_rows.binary_search(&index).is_ok();
            let range = row.expression.range(domain);
            let within = Interval::new(range.lo.max(row.lower), range.hi.min(row.upper));
            let within = if is_equality { Interval::new(row.lower, row.upper) } else { within };
            let is_usable =
                row.expression.is_linear() && within.lo <= within.hi && within.magnitude().is_finite();
            require!(is_usable, "row `{}` is not linear with a finite range", row.name)?;
            let axis = cube.axis(within, (!is_equality).then(Column::default));
            let is_narrow = row.lower < row.upper && is_equality;
            cube.values.push(if is_narrow { Axis { middle: within, ..axis } } else { axis });
        }
        require!(cube.order() <= MOST_CONVEX_COLUMNS, "the step has over {MOST_CONVEX_COLUMNS} columns")?;
        Ok(cube)
    }

    fn axis(&mut self, range: Interval, column: Option<Column>) -> Axis {
        let (low, high) = (Interval::point(range.lo) * 0.5, Interval::point(range.hi) * 0.5);
        let axis = Axis { column: column.map(|_| self.order()), middle: low + high, half: high - low };
        self.columns.extend(column);
        axis
    }

    pub fn order(&self) -> usize {
        self.columns.len()
    }

    pub fn zero(&self) -> Form {
        Form(vec![Interval::ZERO; place((self.order(), 0))])
    }

    /// Adds `weight * expression`, with the square of a two-valued column as 1.
    pub fn add(&self, form: &mut Form, weight: Interval, expression: &Quadratic) {
        let axes = &self.variables;
        let mut constant = Interval::point(expression.constant);
        let mut slopes = vec![Interval::ZERO; axes.len()];
        for &(j, c) in &expression.linear {
            constant += axes[j].middle * c;
            slopes[j] += c;
        }
        for products in expression.products.chunk_by(|a, b| a.0 == b.0) {
            let (i, mut partners) = (products[0].0, Interval::ZERO);
            let reach = weight * axes[i].half;
            for &(_, j, c) in products {
                partners += axes[j].middle * c;
                slopes[j] += axes[i].middle * c;
                if let (Some(a), Some(b)) = (axes[i].column, axes[j].column) {
                    let is_one = a == b && self.columns[a].two_valued;
                    form[if is_one { (0, 0) } else { (a, b) }] += reach * (axes[j].half * c);
                }
            }
            constant += partners * axes[i].middle;
            slopes[i] += partners;
        }
        form[(0, 0)] += weight * constant;
        for (axis, slope) in axes.iter().zip(slopes) {
            if let Some(column) = axis.column {
                form[(column, 0)] += weight * slope * axis.half;
            }
        }
    }
}
