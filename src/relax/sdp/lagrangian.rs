//! The augmented Lagrangian as a function of the factor V, with Y = V'V.
//!
//! Column 0 of V is held at the first unit vector, so row 0 is the relaxed point (1, s).

use super::constraints::{Constraint, FormBatch};
use super::cuts::CutFamily;
use super::form::Form;
use super::inequality::RowCut;
use super::kernels::{
    Crew, add_scaled, copy_lower_with_dot, dot, mirror, sparse_gram, sparse_multiply, transpose,
};
use super::layout::Layout;
use super::matrix::{Matrix, Real};
use super::multipliers::Multipliers;
use super::pairs::Pairs;
use super::scaled::ScaledNode;
use crate::turns;

/// The weights of the squared violations.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Penalties {
    pub diagonal: f64,
    pub triangle: f64,
    pub pentagon: f64,
    pub pair: f64,
    pub row: f64,
    pub row_cut: f64,
    pub stationarity: f64,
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
    pub layout: Layout,
    pub crew: Crew,
    cost: Matrix<T>,
    /// For each column, the objective's own coefficients of its point and of its square.
    own_costs: Vec<[f64; 2]>,
    diagonal: Vec<Constraint>,
    triangles: CutFamily<T, 3>,
    pentagons: CutFamily<T, 5>,
    pairs: Option<Pairs<T>>,
    rows: FormBatch<T>,
    row_cuts: FormBatch<T>,
    /// What each of `row_cuts` is.
    row_cut_names: Vec<RowCut>,
    /// With a sparse layout, the transposes of the factor and of the gradient.
    transposes: [Matrix<T>; 2],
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
        self.layout.reset(order, node.is_sparse);
        self.load_cost(&node.objective);
        self.pairs = (!node.partitions.is_empty()).then(|| Pairs::new(order, &node.partitions));
        self.scratch.reset(2, order);
        self.diagonal.clear();
        self.diagonal.extend(node.columns.iter().map(|column| Constraint::at_most(1.0, column.two_valued)));
        self.rows.clear(order);
        for row in &node.rows {
            let constraint = Constraint { lower: row.lower, upper: row.upper, ..Constraint::default() };
            self.rows.push(&row.form, constraint, &mut self.layout);
        }
        self.layout.keep();
        self.layout.allocate(&mut self.gram);
        self.layout.allocate(&mut self.hessian);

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

    fn load_cost(&mut self, objective: &Form) {
        let Self { layout, cost, own_costs, .. } = self;
        if layout.is_sparse() {
            objective.entries().for_each(|(i, j, _)| _ = layout.place(i, j));
        }
        layout.allocate(cost);
        own_costs.clear();
        own_costs.resize(self.order, [0.0; 2]);
        for (i, j, c) in objective.entries() {
            cost.flat_mut()[layout.place(i, j)] += T::of(c);
            if j == 0 || j == i {
                own_costs[i][usize::from(j == i)] += c;
            }
        }
    }

    fn load_row_cuts(&mut self, node: &ScaledNode, cuts: &[(RowCut, f32)]) {
        let mut form = Form::default();
        self.row_cuts.clear(self.order);
        self.row_cut_names.clear();
        for &(cut, multiplier) in cuts {
            if node.expand(cut, &mut form) {
                let (lower, multiplier) = (-form.constant, -f64::from(multiplier));
                let upper = if cut.is_equality() { lower } else { f64::INFINITY };
                let constraint = Constraint { lower, upper, multiplier, ..Constraint::default() };
                self.row_cuts.push(&form, constraint, &mut self.layout);
                self.row_cut_names.push(cut);
            }
        }
    }

    pub fn load_multipliers(&mut self, node: &ScaledNode, multipliers: &Multipliers, penalties: Penalties) {
        self.penalties = penalties;
        self.layout.forget_cuts();
        self.triangles.load(&multipliers.triangles, &mut self.layout, penalties.triangle);
        self.pentagons.load(&multipliers.pentagons, &mut self.layout, penalties.pentagon);
        self.pairs.iter_mut().for_each(|pairs| pairs.load(&multipliers.pairs, penalties.pair));
        self.load_row_cuts(node, &multipliers.row_cuts);
        if self.layout.is_sparse() {
            self.layout.complete();
            self.layout.allocate(&mut self.gram);
            self.layout.allocate(&mut self.hessian);
        }
        for (constraint, &multiplier) in self.diagonal.iter_mut().zip(&multipliers.diagonal) {
            constraint.multiplier = multiplier;
        }
        for (constraint, &multiplier) in self.rows.constraints.iter_mut().zip(&multipliers.rows) {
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
    pub fn set_margin(&mut self, centre: &[T], weight: impl Fn(usize) -> f64) {
        self.margins.clear();
        self.margins.push((0.0, 1.0));
        for i in 1..self.order {
            let (weight, centre) = (weight(i), centre[i].wide().clamp(-1.0, 1.0));
            let ([of_point, of_square], cost) = (self.own_costs[i], self.cost.flat_mut());
            cost[self.layout.of_square(i)] = T::of(of_square - weight);
            cost[self.layout.of_point(i)] = T::of(of_point + 2.0 * weight * centre);
            self.margins.push((weight, centre));
        }
    }

    /// What the margin takes from the objective at the last evaluation.
    pub fn margin_cost(&self) -> f64 {
        let cost = |(i, &(weight, centre)): (usize, &(f64, f64))| {
            let [square, point] = [self.layout.of_square(i), self.layout.of_point(i)]
                .map(|place| self.gram.flat()[place].wide());
            weight * (square - 2.0 * centre * point + centre * centre)
        };
        self.margins.iter().enumerate().map(cost).sum()
    }

    /// The value at `factor`. This is the hot path, and it does not allocate.
    pub fn evaluate(&mut self, factor: &Matrix<T>, gradient: &mut Matrix<T>) -> f64 {
        self.cost_value = self.calculate_entries(factor);
        // `hessian` now holds the coefficient of each entry of Y's lower triangle.
        let (gram, hessian, mut value) = (&self.gram, &mut self.hessian, self.cost_value);
        value += self.triangles.evaluate(gram, hessian);
        value += self.pentagons.evaluate(gram, hessian);
        value += self.pairs.as_mut().map_or(0.0, |pairs| pairs.evaluate(gram, factor.row(0), hessian));
        value += self.rows.evaluate(self.penalties.row, gram, hessian);
        value += self.row_cuts.evaluate(self.penalties.row_cut, gram, hessian);
        value += self.evaluate_conditions(factor.row(0));
        let (gram, hessian) = (self.gram.flat(), self.hessian.flat_mut());
        for (i, constraint) in self.diagonal.iter_mut().enumerate().skip(1) {
            let place = self.layout.of_square(i);
            value += constraint.evaluate(gram[place].wide(), self.penalties.diagonal);
            hessian[place] = T::of(2.0) * (hessian[place] + T::of(constraint.updated));
        }
        if self.layout.is_sparse() {
            let [columns, product] = &mut self.transposes;
            sparse_multiply(product, hessian, columns, &self.layout.neighbours);
            transpose(gradient, product);
        } else {
            mirror(&mut self.hessian);
            self.crew.multiply(gradient, factor, &self.hessian, self.order);
        }
        (0..gradient.height()).for_each(|k| gradient[(k, 0)] = T::ZERO);
        let per_entry = (16 + factor.height()) * if self.layout.is_sparse() { 8 } else { 1 };
        turns::tick(self.gram.flat().len() * per_entry / 64 + 2 * factor.flat().len());
        value
    }

    /// Fills `gram`, sets `hessian` to the cost, and returns the cost's value.
    fn calculate_entries(&mut self, factor: &Matrix<T>) -> f64 {
        if !self.layout.is_sparse() {
            self.crew.gram(&mut self.gram, factor);
            return copy_lower_with_dot(&mut self.hessian, &self.cost, &self.gram);
        }
        for matrix in &mut self.transposes {
            matrix.fit(factor.stride(), factor.height());
        }
        transpose(&mut self.transposes[0], factor);
        sparse_gram(self.gram.flat_mut(), &self.transposes[0], &self.layout.neighbours);
        let cost = self.cost.flat();
        let (of_cost, of_cuts) = self.hessian.flat_mut().split_at_mut(cost.len());
        of_cost.copy_from_slice(cost);
        of_cuts.fill(T::ZERO);
        // Short sums keep the value's rounding error below what the line search must see.
        let parts = cost.chunks(1024).zip(self.gram.flat()[..cost.len()].chunks(1024));
        parts.map(|(cost, gram)| dot(cost, gram).wide()).sum()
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
        let of_forms = |i: usize| {
            0.3 * (penalties.row * self.rows.squares[i] + penalties.row_cut * self.row_cuts.squares[i])
        };
        let own = |i: usize| self.hessian.flat()[self.layout.of_square(i)].wide().max(0.0);
        across.extend((0..self.order).map(|i| own(i) + floor + of_forms(i)));
        self.pairs.iter().for_each(|pairs| pairs.add_curvature(&self.gram, across));
        self.triangles.add_curvature(0.6, across);
        self.pentagons.add_curvature(1.5, across);
        along.clear();
        along.extend(
            self.diagonal.iter().map(|c| if c.updated == 0.0 { 0.0 } else { 10.0 * penalties.diagonal }),
        );
    }

    fn constraints(&mut self) -> impl Iterator<Item = &mut Constraint> {
        let rows = self.rows.constraints.iter_mut().chain(&mut self.row_cuts.constraints);
        let conditions = self.conditions.iter_mut().flat_map(|conditions| &mut conditions.sides);
        self.diagonal.iter_mut().chain(rows).chain(conditions)
    }

    /// Moves the averaged multipliers this share of the way to those that the last evaluation proposes.
    pub fn average(&mut self, share: f64) {
        self.triangles.average(share);
        self.pentagons.average(share);
        self.pairs.iter_mut().for_each(|pairs| pairs.average(share));
        self.constraints().for_each(|c| c.averaged = (1.0 - share) * c.averaged + share * c.updated);
    }

    /// Makes the averaged multipliers the current ones.
    pub fn step_multipliers(&mut self) {
        self.triangles.step();
        self.pentagons.step();
        self.pairs.iter_mut().for_each(Pairs::step);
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
        estimate += self.pairs.as_ref().map_or(0.0, |pairs| pairs.export(&mut multipliers.pairs));
        multipliers.row_cuts.clear();
        for (&cut, constraint) in self.row_cut_names.iter().zip(&self.row_cuts.constraints) {
            if constraint.averaged < 0.0 || cut.is_equality() {
                multipliers.row_cuts.push((cut, -constraint.averaged as f32));
                estimate += constraint.weighted_violation(penalties.row_cut);
            }
        }
        for (multiplier, constraint) in multipliers.rows.iter_mut().zip(&self.rows.constraints) {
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
