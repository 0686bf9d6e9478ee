//! A node's problem on the cube: each free variable is `middle + half * s` with s in [-1, 1], and
//! column 0 is the constant 1. A quadratic is then linear in Y = (1, s)(1, s)'.

use super::matrix::Matrix;
use super::roles::{Role, Roles};
use crate::model::{Domain, Interval, Problem, Quadratic, Row};

pub(super) const ABSENT: usize = usize::MAX;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Column {
    /// The variable's index. The value of linear row r is the variable `variable count + r`.
    pub id: usize,
    pub lower: f64,
    pub upper: f64,
    /// Whether s is -1 or 1 at the optimum that the search follows.
    pub two_valued: bool,
}

impl Column {
    pub fn middle(&self) -> f64 {
        0.5 * (self.lower + self.upper)
    }

    pub fn half(&self) -> f64 {
        0.5 * (self.upper - self.lower)
    }
}

/// A quadratic on the cube, in units of `scale`.
#[derive(Default)]
pub(super) struct Form {
    /// The coefficients of Y's lower triangle. Zero above it and at (0, 0).
    pub lower: Matrix<f64>,
    pub constant: f64,
    pub scale: f64,
    /// The most that rounding has changed its value anywhere on the cube.
    pub error: f64,
    /// The sum of the coefficients' magnitudes.
    pub size: f64,
}

/// `lower <= form <= upper`, with the form's constant moved into the sides.
pub(super) struct QuadraticRow {
    pub index: usize,
    pub form: Form,
    pub lower: f64,
    pub upper: f64,
}

/// `coefficients · (1, s) = 0`, to within `error`.
pub(super) struct Equation {
    pub index: usize,
    pub coefficients: Vec<(usize, f64)>,
    pub error: f64,
}

/// A first-order condition on a variable that is in no row: `(s + side) g <= 0`, where g is the
/// objective's slope in s. It holds with equality once the node excludes the variable's own bound
/// at `s = side`, since the slope then cannot point that way.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stationarity {
    pub column: usize,
    pub side: f64,
    pub is_equality: bool,
}

#[derive(Default)]
pub(super) struct ScaledNode {
    pub columns: Vec<Column>,
    /// The column of each id, or `ABSENT`.
    pub position: Vec<usize>,
    pub middles: Vec<f64>,
    pub objective: Form,
    pub rows: Vec<QuadraticRow>,
    pub equations: Vec<Equation>,
    pub stationarity: Vec<Stationarity>,
}

impl ScaledNode {
    /// Maps a bounded box. The objective keeps `inherited_scale` while that is near its own size.
    pub fn load(&mut self, roles: &Roles, domain: &Domain, inherited_scale: Option<f64>) {
        let problem = &*roles.model.problem;
        self.choose_columns(roles, domain);

        let mut objective = std::mem::take(&mut self.objective);
        let norm = self.map(&problem.objective, domain, &mut objective) / self.order() as f64;
        let suits = |scale: &f64| (norm / 4.0..norm * 8.0).contains(scale);
        objective.divide(inherited_scale.filter(suits).unwrap_or(norm));
        self.objective = objective;

        self.rows.clear();
        self.equations.clear();
        for (index, row) in problem.rows.iter().enumerate() {
            if !row.expression.is_linear() {
                self.add_quadratic_row(index, row, domain);
            } else if row.lower == row.upper || self.position[domain.len() + index] != ABSENT {
                self.add_equation(problem, index, domain);
            }
        }
        self.list_stationarity(roles);
    }

    pub fn order(&self) -> usize {
        self.columns.len()
    }

    /// A value that the objective stays below on the whole box. A bound that reaches it proves the box empty.
    pub fn ceiling(&self) -> f64 {
        let Form { constant, scale, error, size, .. } = self.objective;
        scale * (constant + 1.001 * (size + error) + 1e-3 + 1e-9 * constant.abs())
    }

    /// The point of the box for these values of (1, s).
    pub fn point(&self, values: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut point = self.middles.clone();
        for (column, s) in self.columns.iter().zip(values).skip(1) {
            if let Some(value) = point.get_mut(column.id) {
                *value = (column.middle() + column.half() * s).max(column.lower).min(column.upper);
            }
        }
        point
    }

    /// The coefficient of column j in the objective's slope along column i.
    pub fn slope(&self, i: usize, j: usize) -> f64 {
        self.objective.lower.lower(i, j) * if i == j { 2.0 } else { 1.0 }
    }

    fn choose_columns(&mut self, roles: &Roles, domain: &Domain) {
        let problem = &*roles.model.problem;
        self.middles.clear();
        self.middles.extend((0..domain.len()).map(|j| 0.5 * (domain.lower[j] + domain.upper[j])));
        self.columns.clear();
        self.columns.push(Column { id: ABSENT, lower: -1.0, upper: 1.0, two_valued: true });
        for id in (0..domain.len()).filter(|&j| !domain.is_fixed(j)) {
            let is_binary = problem.variables[id].integer && domain.width(id) == 1.0;
            let two_valued = is_binary || roles.of_variable[id] == Role::AtAnEnd;
            self.columns.push(Column { id, lower: domain.lower[id], upper: domain.upper[id], two_valued });
        }
        for (index, row) in problem.rows.iter().enumerate() {
            if row.expression.is_linear() && row.lower < row.upper {
                let range = row.expression.range(domain);
                let (lower, upper) = (range.lo.max(row.lower), range.hi.min(row.upper));
                if lower <= upper && (range.lo < row.lower || range.hi > row.upper) {
                    self.columns.push(Column { id: domain.len() + index, lower, upper, two_valued: false });
                }
            }
        }
        self.position.clear();
        self.position.resize(domain.len() + problem.rows.len(), ABSENT);
        for (at, column) in self.columns.iter().enumerate().skip(1) {
            self.position[column.id] = at;
        }
    }

    /// Writes `expression` into `form` at scale 1, and returns the Frobenius norm of its matrix.
    fn map(&self, expression: &Quadratic, domain: &Domain, form: &mut Form) -> f64 {
        let (order, middles) = (self.order(), &self.middles);
        let reach = |j: usize| domain.interval(j).magnitude();
        let lower = &mut form.lower;
        lower.reset(order, order);
        let mut slopes = vec![0.0; middles.len()];
        let mut constant = Interval::point(expression.constant);
        let mut magnitude = 0.0;
        for &(j, c) in &expression.linear {
            slopes[j] = c;
            constant += Interval::point(c) * middles[j];
            magnitude += c.abs() * reach(j);
        }
        for products in expression.products.chunk_by(|a, b| a.0 == b.0) {
            let (i, mut partner_sum) = (products[0].0, 0.0);
            let (column, half) = (self.position[i], 0.5 * domain.width(i));
            for &(_, j, c) in products {
                partner_sum += c * middles[j];
                slopes[j] += c * middles[i];
                magnitude += c.abs() * reach(i) * reach(j);
                if column != ABSENT && self.position[j] != ABSENT {
                    lower[(self.position[j], column)] = c * half * (0.5 * domain.width(j));
                }
            }
            slopes[i] += partner_sum;
            constant += Interval::point(partner_sum) * middles[i];
        }
        let (mut squares, mut size) = (0.0, 0.0);
        for (at, column) in self.columns.iter().enumerate().skip(1) {
            let row = lower.row_mut(at);
            row[0] = slopes.get(column.id).map_or(0.0, |slope| slope * column.half());
            if column.two_valued {
                constant += std::mem::take(&mut row[at]);
            }
            squares += 0.5 * (row[..=at].iter().map(|c| c * c).sum::<f64>() + row[at] * row[at]);
            size += row[..=at].iter().map(|c| c.abs()).sum::<f64>();
        }
        form.constant = constant.middle();
        form.error = rounding(middles.len(), magnitude) + constant.reach_from(form.constant);
        (form.scale, form.size) = (1.0, size);
        squares.sqrt()
    }

    fn add_quadratic_row(&mut self, index: usize, row: &Row, domain: &Domain) {
        let mut form = Form::default();
        let norm = self.map(&row.expression, domain, &mut form);
        form.divide(norm);
        let sides = Interval::new(row.lower, row.upper) / form.scale - form.constant;
        if form.size > 0.0 && (sides.lo > -form.size || sides.hi < form.size) {
            self.rows.push(QuadraticRow { index, form, lower: sides.lo, upper: sides.hi });
        }
    }

    fn add_equation(&mut self, problem: &Problem, index: usize, domain: &Domain) {
        let row = &problem.rows[index];
        let slack = self.position[domain.len() + index];
        let value =
            self.columns.get(slack).map_or(Interval::point(row.lower), |c| Interval::new(c.lower, c.upper));
        let mut coefficients = vec![(0, -value.middle())];
        let mut magnitude = value.magnitude();
        for &(j, c) in &row.expression.linear {
            coefficients[0].1 += c * self.middles[j];
            magnitude += c.abs() * domain.interval(j).magnitude();
            if self.position[j] != ABSENT {
                coefficients.push((self.position[j], c * 0.5 * domain.width(j)));
            }
        }
        if slack != ABSENT {
            coefficients.push((slack, -self.columns[slack].half()));
        }
        self.equations.push(Equation {
            index,
            coefficients,
            error: rounding(row.expression.linear.len(), magnitude),
        });
    }

    fn list_stationarity(&mut self, roles: &Roles) {
        self.stationarity.clear();
        for (at, column) in self.columns.iter().enumerate().skip(1) {
            if roles.of_variable.get(column.id) == Some(&Role::Stationary) {
                let root = roles.model.root.interval(column.id);
                for (side, is_equality) in [(1.0, column.upper < root.hi), (-1.0, column.lower > root.lo)] {
                    self.stationarity.push(Stationarity { column: at, side, is_equality });
                }
            }
        }
    }
}

/// A limit on the rounding error of sums of up to `terms` products, whose magnitudes add up to `magnitude`.
/// `f64::EPSILON` is twice the unit roundoff, which covers the rounding of the limit itself.
pub(super) fn rounding(terms: usize, magnitude: f64) -> f64 {
    (terms + 16) as f64 * f64::EPSILON * magnitude + 1e-280
}

impl Form {
    fn divide(&mut self, scale: f64) {
        self.scale = if scale.is_normal() { scale } else { 1.0 };
        let inverse = 1.0 / self.scale;
        self.lower.flat_mut().iter_mut().for_each(|c| *c *= inverse);
        self.constant *= inverse;
        self.size *= inverse;
        self.error =
            self.error * inverse + rounding(0, self.constant.abs() + self.size + self.error * inverse);
    }
}
