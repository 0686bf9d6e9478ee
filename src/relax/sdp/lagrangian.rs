//! The augmented Lagrangian as a function of the factor V, with Y = V'V.
//!
//! Column 0 of V is held at the first unit vector, so row 0 is the relaxed point (1, s).

use super::cuts::CutFamily;
use super::kernels::{add_scaled, copy_lower_with_dot, dot, gram, mirror, multiply};
use super::matrix::{Matrix, Real};
use super::multipliers::Multipliers;
use super::scaled::ScaledNode;

/// The weights of the squared violations.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Penalties {
    pub diagonal: f64,
    pub triangle: f64,
    pub pentagon: f64,
    pub row: f64,
    pub stationarity: f64,
}

/// One constraint `lower <= value <= upper` with its multiplier.
#[derive(Clone, Copy, Default)]
struct Constraint {
    lower: f64,
    upper: f64,
    multiplier: f64,
    updated: f64,
    averaged: f64,
}

impl Constraint {
    fn at_most(upper: f64, is_equality: bool) -> Self {
        Self { lower: if is_equality { upper } else { f64::NEG_INFINITY }, upper, ..Self::default() }
    }

    /// Proposes the next multiplier, and returns the constraint's part of the Lagrangian.
    #[inline(always)]
    fn evaluate(&mut self, value: f64, weight: f64) -> f64 {
        let above = (self.multiplier + weight * (value - self.upper)).at_least(0.0);
        let below = (weight * (self.lower - value) - self.multiplier).at_least(0.0);
        self.updated = above - below;
        self.updated * self.updated * (0.5 / weight)
    }

    /// The new multiplier times the violation.
    fn weighted_violation(&self, weight: f64) -> f64 {
        self.averaged * (self.updated - self.multiplier) / weight
    }
}

/// The two first-order conditions of one column, divided by the length of its slope.
struct Conditions {
    /// The place of the first among the node's conditions.
    index: usize,
    column: usize,
    length: f64,
    sides: [Constraint; 2],
}

#[derive(Default)]
pub(super) struct Lagrangian<T: Real> {
    order: usize,
    penalties: Penalties,
    cost: Matrix<T>,
    diagonal: Vec<Constraint>,
    triangles: CutFamily<T, 3>,
    pentagons: CutFamily<T, 5>,
    rows: Vec<(Matrix<T>, Constraint)>,
    conditions: Vec<Conditions>,
    /// A unit slope for each of `conditions`.
    slopes: Matrix<T>,
    scratch: Matrix<T>,
    /// The lower triangle of Y at the last evaluation.
    pub gram: Matrix<T>,
    /// Twice the derivative in Y at the last evaluation.
    hessian: Matrix<T>,
    cost_value: f64,
    /// For each column, the weight and the centre of its margin.
    margins: Vec<(f64, f64)>,
}

impl<T: Real> Lagrangian<T> {
    pub fn load_node(&mut self, node: &ScaledNode) {
        let order = node.order();
        self.order = order;
        self.cost.convert_from(&node.objective.lower);
        self.gram.reset(order, order);
        self.hessian.reset(order, order);
        self.scratch.reset(2, order);
        self.diagonal.clear();
        self.diagonal.extend(node.columns.iter().map(|column| Constraint::at_most(1.0, column.two_valued)));
        self.rows.resize_with(node.rows.len(), Default::default);
        for ((matrix, constraint), row) in self.rows.iter_mut().zip(&node.rows) {
            matrix.convert_from(&row.form.lower);
            *constraint = Constraint { lower: row.lower, upper: row.upper, ..Constraint::default() };
        }

        self.conditions.clear();
        self.slopes.reset(node.stationarity.len() / 2, order);
        for (pair, conditions) in node.stationarity.as_chunks::<2>().0.iter().enumerate() {
            let column = conditions[0].column;
            // Before a split has made one an equality, they gain less than they cost.
            if !conditions.iter().any(|condition| condition.is_equality) {
                continue;
            }
            let length = (0..order).map(|j| node.slope(column, j).powi(2)).sum::<f64>().sqrt();
            if length.is_normal() {
                let slope = self.slopes.row_mut(self.conditions.len());
                (0..order).for_each(|j| slope[j] = T::of(node.slope(column, j) / length));
                let sides = conditions.map(|condition| Constraint::at_most(0.0, condition.is_equality));
                self.conditions.push(Conditions { index: 2 * pair, column, length, sides });
            }
        }
    }

    pub fn load_multipliers(&mut self, multipliers: &Multipliers, penalties: Penalties) {
        self.penalties = penalties;
        self.triangles.load(&multipliers.triangles, self.gram.stride(), penalties.triangle);
        self.pentagons.load(&multipliers.pentagons, self.gram.stride(), penalties.pentagon);
        for (constraint, &multiplier) in self.diagonal.iter_mut().zip(&multipliers.diagonal) {
            constraint.multiplier = multiplier;
        }
        for ((_, constraint), &multiplier) in self.rows.iter_mut().zip(&multipliers.rows) {
            constraint.multiplier = multiplier;
        }
        for Conditions { index, length, sides, .. } in &mut self.conditions {
            (0..2)
                .for_each(|side| sides[side].multiplier = multipliers.stationarity[*index + side] * *length);
        }
    }

    /// Subtracts `weight(i) * (s_i - centre_i)^2` from the objective for each column.
    ///
    /// The multipliers for that objective leave the true Lagrangian this much curvature to spare, which
    /// absorbs their noise. It costs nothing where the relaxed point is exact and at the centre.
    pub fn set_margin(&mut self, node: &ScaledNode, centre: &[T], weight: impl Fn(usize) -> f64) {
        self.margins.clear();
        self.margins.push((0.0, 1.0));
        for i in 1..self.order {
            let (weight, centre) = (weight(i), centre[i].wide().clamp(-1.0, 1.0));
            self.cost[(i, i)] = T::of(node.objective.lower[(i, i)] - weight);
            self.cost[(i, 0)] = T::of(node.objective.lower[(i, 0)] + 2.0 * weight * centre);
            self.margins.push((weight, centre));
        }
    }

    /// What the margin takes from the objective at the last evaluation.
    pub fn margin_cost(&self) -> f64 {
        let cost = |(i, &(weight, centre)): (usize, &(f64, f64))| {
            weight * (self.gram[(i, i)].wide() - 2.0 * centre * self.gram[(i, 0)].wide() + centre * centre)
        };
        self.margins.iter().enumerate().map(cost).sum()
    }

    /// The value at `factor`. This is the hot path, and it does not allocate.
    pub fn evaluate(&mut self, factor: &Matrix<T>, gradient: &mut Matrix<T>) -> f64 {
        gram(&mut self.gram, factor);
        // Until the mirror, `hessian` holds the coefficient of each entry of Y's lower triangle.
        self.cost_value = copy_lower_with_dot(&mut self.hessian, &self.cost, &self.gram);
        let mut value = self.cost_value;
        value += self.triangles.evaluate(&self.gram, &mut self.hessian);
        value += self.pentagons.evaluate(&self.gram, &mut self.hessian);
        value += self.evaluate_rows() + self.evaluate_conditions(factor.row(0));
        for (i, constraint) in self.diagonal.iter_mut().enumerate().skip(1) {
            value += constraint.evaluate(self.gram[(i, i)].wide(), self.penalties.diagonal);
            let entry = &mut self.hessian[(i, i)];
            *entry = T::of(2.0) * (*entry + T::of(constraint.updated));
        }
        mirror(&mut self.hessian);
        multiply(gradient, factor, &self.hessian, self.order);
        (0..gradient.height()).for_each(|k| gradient[(k, 0)] = T::ZERO);
        value
    }

    fn evaluate_rows(&mut self) -> f64 {
        let mut value = 0.0;
        for (matrix, constraint) in &mut self.rows {
            value += constraint.evaluate(dot(matrix.flat(), self.gram.flat()).wide(), self.penalties.row);
            if constraint.updated != 0.0 {
                add_scaled(self.hessian.flat_mut(), T::of(constraint.updated), matrix.flat());
            }
        }
        value
    }

    fn evaluate_conditions(&mut self, point: &[T]) -> f64 {
        if self.conditions.is_empty() {
            return 0.0;
        }
        let (order, stride) = (self.order, self.gram.stride());
        let (products, linear) = self.scratch.flat_mut()[..2 * stride].split_at_mut(stride);
        linear.fill(T::ZERO);
        let mut value = 0.0;
        for (k, Conditions { column, sides: [first, second], .. }) in self.conditions.iter_mut().enumerate() {
            let (i, slope) = (*column, self.slopes.row(k));
            let below_diagonal = i * stride + i;
            products[..i].copy_from_slice(&self.gram.row(i)[..i]);
            for (product, &entry) in
                products[i..order].iter_mut().zip(self.gram.flat()[below_diagonal..].iter().step_by(stride))
            {
                *product = entry;
            }
            let (times_s, alone) = (dot(slope, products).wide(), dot(slope, point).wide());
            value += first.evaluate(times_s + alone, self.penalties.stationarity);
            value += second.evaluate(times_s - alone, self.penalties.stationarity);
            if first.updated != 0.0 || second.updated != 0.0 {
                let sum = T::of(first.updated + second.updated);
                add_scaled(&mut self.hessian.row_mut(i)[..i], sum, slope);
                for (entry, &c) in
                    self.hessian.flat_mut()[below_diagonal..].iter_mut().step_by(stride).zip(&slope[i..order])
                {
                    *entry += sum * c;
                }
                add_scaled(linear, T::of(first.updated - second.updated), slope);
            }
        }
        (1..order).for_each(|j| self.hessian[(j, 0)] += linear[j]);
        value
    }

    /// For each column, an estimate of the curvature across its vector and of the extra curvature along it.
    pub fn curvatures(&self, across: &mut Vec<f64>, along: &mut Vec<f64>) {
        let penalties = &self.penalties;
        across.clear();
        let floor = 0.12 + 0.3 * penalties.diagonal;
        across.extend((0..self.order).map(|i| self.hessian[(i, i)].wide().max(0.0) + floor));
        self.triangles.add_curvature(0.6, across);
        self.pentagons.add_curvature(1.5, across);
        along.clear();
        along.extend(
            self.diagonal.iter().map(|c| if c.updated == 0.0 { 0.0 } else { 10.0 * penalties.diagonal }),
        );
    }

    fn constraints(&mut self) -> impl Iterator<Item = &mut Constraint> {
        let rows = self.rows.iter_mut().map(|(_, constraint)| constraint);
        let conditions = self.conditions.iter_mut().flat_map(|conditions| &mut conditions.sides);
        self.diagonal.iter_mut().chain(rows).chain(conditions)
    }

    /// Moves the averaged multipliers this share of the way to those that the last evaluation proposes.
    pub fn average(&mut self, share: f64) {
        self.triangles.average(share);
        self.pentagons.average(share);
        self.constraints().for_each(|c| c.averaged = (1.0 - share) * c.averaged + share * c.updated);
    }

    /// Makes the averaged multipliers the current ones.
    pub fn step_multipliers(&mut self) {
        self.triangles.step();
        self.pentagons.step();
        self.constraints().for_each(|c| c.multiplier = c.averaged);
    }

    /// Writes the averaged multipliers, and returns the plain Lagrangian's value
    /// there. Once V has converged, that is the bound.
    pub fn export(&self, multipliers: &mut Multipliers) -> f64 {
        let penalties = &self.penalties;
        let mut estimate = self.cost_value
            - self.margins.iter().map(|(weight, centre)| weight * centre * centre).sum::<f64>();
        estimate += self.triangles.export(&mut multipliers.triangles);
        estimate += self.pentagons.export(&mut multipliers.pentagons);
        for (multiplier, constraint) in multipliers.diagonal.iter_mut().zip(&self.diagonal) {
            *multiplier = constraint.averaged;
            estimate += constraint.weighted_violation(penalties.diagonal);
        }
        for (multiplier, (_, constraint)) in multipliers.rows.iter_mut().zip(&self.rows) {
            *multiplier = constraint.averaged;
            estimate += constraint.weighted_violation(penalties.row);
        }
        for Conditions { index, length, sides, .. } in &self.conditions {
            for (multiplier, constraint) in multipliers.stationarity[*index..].iter_mut().zip(sides) {
                *multiplier = constraint.averaged / length;
                estimate += constraint.weighted_violation(penalties.stationarity);
            }
        }
        estimate
    }
}
