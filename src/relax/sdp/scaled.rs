//! A node's problem on the cube: each free variable is `middle + half * s` with s in [-1, 1], and
//! column 0 is the constant 1. A quadratic is then linear in Y = (1, s)(1, s)'.

use super::column::{ABSENT, Column};
use super::form::{Form, rounding};
use super::inequality::{Inequality, RowCut};
use super::matrix::Matrix;
use super::roles::{Role, Roles};
use crate::model::{Domain, Formulation, Interval, Quadratic, Row};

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
    /// Whether the row's sides differ by its slack, which `error` holds.
    pub is_narrow: bool,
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
    /// The linear rows that are no equations, by index.
    pub inequalities: Vec<Inequality>,
    /// The columns of each equation that has exactly one of its binaries be 1, if most columns are in one.
    pub partitions: Vec<Vec<usize>>,
    pub stationarity: Vec<Stationarity>,
    /// Whether only those entries of Y are calculated that something holds.
    pub is_sparse: bool,
    /// Whether few of Y's entries have a cost. Cuts then gain far more than a split does.
    pub is_thin: bool,
    /// Whether the cuts' multipliers have local noise, which a refit of the diagonal takes out.
    pub wants_refit: bool,
    /// The objective's lower triangle, if there are first-order conditions.
    slopes: Matrix<f64>,
    /// Zero between two calls of `map`.
    linear_parts: Vec<f64>,
}

impl ScaledNode {
    /// Maps a bounded box. The objective keeps `inherited_scale` while that is near its own size.
    pub fn load(&mut self, roles: &Roles, domain: &Domain, inherited_scale: Option<f64>, stays_dense: bool) {
        let problem = &*roles.model.problem;
        self.choose_columns(roles, domain);

        let mut objective = std::mem::take(&mut self.objective);
        self.map(&problem.objective, domain, &mut objective);
        self.is_sparse = !stays_dense && roles.shape.is_sparse_at(self.order());
        self.is_thin = roles.shape.is_thin();
        // The multipliers of the diagonal should come out the same size, however few products a column has.
        let norm = objective.norm() / (self.order() as f64 * roles.shape.breadth(self.order())).sqrt();
        let suits = |scale: &f64| (norm / 4.0..norm * 8.0).contains(scale);
        objective.divide(inherited_scale.filter(suits).unwrap_or(norm));
        self.objective = objective;

        self.rows.clear();
        self.equations.clear();
        self.inequalities.clear();
        for (index, row) in problem.rows.iter().enumerate() {
            if !row.expression.is_linear() {
                self.add_quadratic_row(index, row, domain);
            } else if !roles.shape.is_equation(row) {
                self.inequalities.extend(Inequality::new(problem, index, domain, &self.position));
            } else if row.is_equality() || self.position[domain.len() + index] != ABSENT {
                self.add_equation(problem, index, domain);
            }
        }
        self.wants_refit = self.equations.is_empty() && (self.is_thin || !self.inequalities.is_empty());
        self.list_partitions();
        self.list_stationarity(roles);
    }

    pub fn order(&self) -> usize {
        self.columns.len()
    }

    pub fn has_rows(&self) -> bool {
        !(self.equations.is_empty() && self.rows.is_empty() && self.inequalities.is_empty())
    }

    pub fn inequality(&self, row: usize) -> Option<&Inequality> {
        let place = self.inequalities.binary_search_by_key(&row, |inequality| inequality.index).ok()?;
        Some(&self.inequalities[place])
    }

    /// Writes the cut into `form`. False if it does not hold on this node.
    pub fn expand(&self, cut: RowCut, form: &mut Form) -> bool {
        self.inequality(cut.row as usize)
            .is_some_and(|row| row.expand(cut, &self.columns, &self.position, form))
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
        self.slopes.lower(i, j) * if i == j { 2.0 } else { 1.0 }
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
            if !row.is_equality() && roles.shape.is_equation(row) {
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

    /// Writes `expression` into `form` at scale 1.
    fn map(&mut self, expression: &Quadratic, domain: &Domain, form: &mut Form) {
        let Self { middles, position, columns, linear_parts: slopes, .. } = self;
        let reach = |j: usize| domain.interval(j).magnitude();
        form.clear();
        slopes.resize(middles.len(), 0.0);
        let mut constant = Interval::point(expression.constant);
        let mut magnitude = 0.0;
        for &(j, c) in &expression.linear {
            slopes[j] = c;
            constant += Interval::point(c) * middles[j];
            magnitude += c.abs() * reach(j);
        }
        for products in expression.products.chunk_by(|a, b| a.0 == b.0) {
            let (i, mut partner_sum) = (products[0].0, 0.0);
            let (column, half) = (position[i], 0.5 * domain.width(i));
            for &(_, j, c) in products {
                partner_sum += c * middles[j];
                slopes[j] += c * middles[i];
                magnitude += c.abs() * reach(i) * reach(j);
                if column != ABSENT && position[j] != ABSENT {
                    let coefficient = c * half * (0.5 * domain.width(j));
                    if i == j && columns[column].two_valued {
                        constant += coefficient;
                    } else {
                        form.push(position[j], column, coefficient);
                    }
                }
            }
            slopes[i] += partner_sum;
            constant += Interval::point(partner_sum) * middles[i];
        }
        let mut take_slope = |j: usize| {
            let slope = std::mem::take(&mut slopes[j]);
            if position[j] != ABSENT {
                form.push(position[j], 0, slope * 0.5 * domain.width(j));
            }
        };
        if expression.products.len() > middles.len() {
            (0..middles.len()).for_each(take_slope);
        } else {
            expression.variables().for_each(&mut take_slope);
        }
        form.constant = constant.middle();
        form.error = rounding(middles.len(), magnitude) + constant.reach_from(form.constant);
    }

    fn add_quadratic_row(&mut self, index: usize, row: &Row, domain: &Domain) {
        let mut form = Form::default();
        self.map(&row.expression, domain, &mut form);
        form.divide(form.norm());
        let sides = Interval::new(row.lower, row.upper) / form.scale - form.constant;
        if form.size > 0.0 && (sides.lo > -form.size || sides.hi < form.size) {
            self.rows.push(QuadraticRow { index, form, lower: sides.lo, upper: sides.hi });
        }
    }

    fn add_equation(&mut self, problem: &Formulation, index: usize, domain: &Domain) {
        let row = &problem.rows[index];
        let slack = self.position[domain.len() + index];
        let value = self
            .columns
            .get(slack)
            .map_or(Interval::new(row.lower, row.upper), |c| Interval::new(c.lower, c.upper));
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
        let width = if slack == ABSENT { row.upper - row.lower } else { 0.0 };
        self.equations.push(Equation {
            index,
            coefficients,
            error: rounding(row.expression.linear.len(), magnitude) + width,
            is_narrow: width > 0.0,
        });
    }

    /// With k columns of the same coefficient c, such an equation has the constant (k - 2) c.
    fn list_partitions(&mut self) {
        self.partitions.clear();
        for Equation { coefficients, .. } in &self.equations {
            let [(_, constant), ref members @ ..] = coefficients[..] else { continue };
            let Some(&(_, unit)) = members.get(1) else { continue };
            let is_alike = |&(column, c): &(usize, f64)| c == unit && self.columns[column].two_valued;
            if members.iter().all(is_alike) && constant == (members.len() - 2) as f64 * unit {
                self.partitions.push(members.iter().map(|member| member.0).collect());
            }
        }
        if 2 * self.partitions.iter().map(Vec::len).sum::<usize>() < self.order() {
            self.partitions.clear();
        }
    }

    fn list_stationarity(&mut self, roles: &Roles) {
        self.stationarity.clear();
        for (at, column) in self.columns.iter().enumerate().skip(1).filter(|_| !self.is_sparse) {
            if roles.of_variable.get(column.id) == Some(&Role::Stationary) {
                let root = roles.model.root.interval(column.id);
                for (side, is_equality) in [(1.0, column.upper < root.hi), (-1.0, column.lower > root.lo)] {
                    self.stationarity.push(Stationarity { column: at, side, is_equality });
                }
            }
        }
        if !self.stationarity.is_empty() {
            self.objective.scatter(self.columns.len(), &mut self.slopes);
        }
    }
}
