//! The bound from terms that leave the objective convex on the cube.

use super::cube::{Axis, Cube, Form};
use super::model::Model;
use super::{Checked, cholesky, require, terms};
use crate::model::{Domain, Interval, Row};
use crate::proof::format::{Cliques, Convex, Factor, Quantity};

/// Relative additions to the diagonal, for a matrix that rounding has taken to the edge of convexity.
const NUDGES: [f64; 6] = [0.0, 1e-15, 1e-14, 1e-13, 1e-12, 1e-11];

pub(super) fn check(model: &Model, domain: &Domain, step: &Convex) -> Checked {
    require!(step.unit > 0.0, "the unit is not positive")?;
    let cube = Cube::new(model, domain, step)?;
    let mut objective = cube.zero();
    cube.add(&mut objective, Interval::point(1.0) / step.unit, &model.problem.objective);

    // Constants are summed apart from the objective's, which may be far larger.
    let mut rest = Rest { model, domain, cube: &cube, form: objective.clone(), constant: Interval::ZERO };
    rest.form[(0, 0)] = Interval::ZERO;
    rest.subtract_diagonal(&step.diagonal)?;
    for cliques in &step.cliques {
        rest.subtract_cliques(cliques)?;
    }
    for &(row, weight) in &step.rows {
        rest.subtract_row(&model.problem.rows[row], weight)?;
    }
    for ((row, factor), value) in step.equations.iter().zip(&cube.values) {
        rest.subtract_equation(&model.problem.rows[*row], value, factor)?;
    }
    for &(code, weight) in &step.slopes {
        rest.subtract_slope(&objective, code, weight)?;
    }
    for &(weight, (first, second)) in &step.products {
        rest.subtract_product(weight, first, second)?;
    }

    let mut best = f64::NEG_INFINITY;
    for least in NUDGES.into_iter().filter_map(|nudge| cholesky::least(&rest.form, cube.order(), nudge)) {
        let least = rest.constant + least + objective[(0, 0)];
        best = best.max((least * step.unit).lo);
        if best >= step.bound || (step.bound == f64::INFINITY && least.lo > objective.largest()) {
            return Ok(());
        }
    }
    require!(best.is_finite(), "the terms do not leave the objective convex")?;
    Err(format!("the terms support the bound {:?}, and not {:?}", model.sign * best, model.sign * step.bound))
}

/// The objective less the terms so far.
struct Rest<'a> {
    model: &'a Model,
    domain: &'a Domain,
    cube: &'a Cube,
    form: Form,
    constant: Interval,
}

impl Rest<'_> {
    fn subtract_diagonal(&mut self, weights: &[f64]) -> Checked {
        let order = self.cube.order();
        require!(weights.len() + 1 == order, "the diagonal does not fit the box's {order} columns")?;
        for (i, &weight) in (1..).zip(weights) {
            let holds = weight >= 0.0 || self.cube.columns[i].two_valued;
            require!(holds, "column {i} is not two-valued, and its weight is negative")?;
            self.form[(i, i)] += weight;
            self.constant -= weight;
        }
        Ok(())
    }

    /// An odd number of signs cannot cancel, so the square of their sum is at least 1. The term is linear in
    /// each member, so what holds at the corners holds on the cube.
    fn subtract_cliques(&mut self, Cliques { size, weights, members }: &Cliques) -> Checked {
        let order = self.cube.order();
        require!(size % 2 == 1 && *size <= order.max(5), "a clique cannot have {size} members")?;
        require!(members.iter().all(|member| member / 2 < order), "a clique's column is missing")?;
        require!(weights.iter().all(|&weight| weight >= 0.0), "a clique's weight is negative")?;
        let mut total = Interval::ZERO;
        for (clique, &weight) in members.chunks(*size).zip(weights) {
            let weight = f64::from(weight);
            total += weight;
            for (place, a) in clique.iter().enumerate() {
                for b in &clique[..place] {
                    self.form[(a / 2, b / 2)] -= if a % 2 == b % 2 { weight } else { -weight };
                }
            }
        }
        self.constant -= total * (size / 2) as f64;
        Ok(())
    }

    fn subtract_row(&mut self, row: &Row, weight: f64) -> Checked {
        let side = if weight > 0.0 { row.lower } else { row.upper };
        require!(side.is_finite(), "row `{}` lacks the side that its weight asks for", row.name)?;
        self.cube.add(&mut self.form, Interval::point(-weight), &row.expression);
        self.constant += Interval::point(side) * weight;
        Ok(())
    }

    fn subtract_product(&mut self, weight: f64, first: Factor, second: Option<Factor>) -> Checked {
        let holds = terms::product_holds(self.model, self.domain, weight, first, second);
        require!(holds, "a product of factors may be negative on the box")?;
        let second = second.map_or_else(|| vec![(0, 1.0.into())], |factor| self.on_cube(factor));
        for (i, a) in self.on_cube(first) {
            for &(j, b) in &second {
                if i == j && (i == 0 || self.cube.columns[i].two_valued) {
                    self.constant -= a * b * weight;
                } else {
                    self.form[(i, j)] -= a * b * weight;
                }
            }
        }
        Ok(())
    }

    /// The coefficients of a linear factor's columns.
    fn on_cube(&self, Factor(quantity, value): Factor) -> Vec<(usize, Interval)> {
        let linear = match quantity {
            Quantity::Variable(j) => &[(j, 1.0)][..],
            Quantity::Row(row) => &self.model.problem.rows[row].expression.linear,
            Quantity::Objective => &[],
        };
        let mut coefficients = vec![(0, Interval::point(-value))];
        for (axis, c) in linear.iter().map(|&(j, c)| (&self.cube.variables[j], c)) {
            coefficients[0].1 += axis.middle * c;
            coefficients.extend(axis.column.map(|column| (column, axis.half * c)));
        }
        coefficients
    }

    /// A linear row less its value is zero, and so is any multiple.
    fn subtract_equation(&mut self, row: &Row, value: &Axis, factor: &[f64]) -> Checked {
        let fits = factor.len() == self.cube.order();
        require!(fits, "the factor of row `{}` does not fit the box's columns", row.name)?;
        let mut subtract = |i: usize, c: Interval| {
            factor.iter().enumerate().for_each(|(j, &z)| self.form[(i, j)] -= c * z);
        };
        let mut offset = Interval::ZERO;
        let terms = row.expression.linear.iter().map(|&(j, c)| (&self.cube.variables[j], c));
        for (axis, c) in terms.chain([(value, -1.0)]) {
            offset += axis.middle * c;
            if let Some(column) = axis.column {
                subtract(column, axis.half * c);
            }
        }
        subtract(0, offset);
        Ok(())
    }

    /// At a sought point the objective does not fall towards `end`, so `(end - s) * slope >= 0`. If the
    /// variable can also move away from `end` on the whole box, the product is zero.
    fn subtract_slope(&mut self, objective: &Form, code: usize, weight: f64) -> Checked {
        let Self { model, domain, .. } = *self;
        let (i, end) = (code / 2, if code % 2 == 1 { 1.0 } else { -1.0 });
        let holds = self.cube.columns.get(i).is_some_and(|column| {
            column.variable.is_some_and(|j| {
                let root = model.root.interval(j);
                let can_retreat =
                    if end > 0.0 { root.lo < domain.lower[j] } else { domain.upper[j] < root.hi };
                model.is_stationary(j) && !column.two_valued && (weight >= 0.0 || can_retreat)
            })
        });
        require!(holds, "the first-order condition on column {i} does not hold")?;
        for j in 0..self.cube.order() {
            let part = objective[(i, j)] * weight * if i == j { 2.0 } else { 1.0 };
            self.form[(i, j)] += part;
            self.form[(0, j)] -= part * end;
        }
        Ok(())
    }
}
