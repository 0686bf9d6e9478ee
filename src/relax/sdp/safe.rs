//! The safe bound.
//!
//! The objective minus the constraints times their multipliers is `constant + s'Hs/2` on (1, s), and
//! lies below the objective at every point that matters. A shift `δ Σ w_i (s_i² - 1) <= 0` makes it
//! convex, and a Cholesky factorisation with column 0 last both verifies that and gives its minimum.
//! All rounding is charged against |s| <= 1.

use super::clique::Clique;
use super::form::{Form, rounding};
use super::hessian::Hessian;
use super::inequality::RowCut;
use super::kernels::add_scaled;
use super::matrix::Matrix;
use super::multipliers::Multipliers;
use super::refit::Refit;
use super::scaled::ScaledNode;
use super::subspace::Subspace;
use crate::model::Interval;
use crate::stop::StopSignal;

/// How far the early sweeps of a refit overshoot.
const MOMENTUM: f32 = 0.8;

/// The Lagrangian of one set of multipliers, ready to be bounded at several shifts.
#[derive(Default)]
pub(super) struct SafeBound {
    order: usize,
    pub hessian: Hessian,
    constant: f64,
    /// The most by which rounding so far can have raised the Lagrangian.
    error: f64,
    /// The sum of the magnitudes of all that was added to the Hessian and the constant.
    magnitude: f64,
    scale: f64,
    /// A shift δ adds `δ w_i` to the Hessian's diagonal.
    weights: Vec<f64>,
    /// For each column, twice the multiplier that the Hessian holds, and what a refit adds to that.
    held: Vec<f64>,
    corrections: Vec<f64>,
    pub refit: Refit,
    /// A row for each of the node's equations.
    pub equation_multipliers: Matrix<f64>,
}

impl SafeBound {
    pub fn load(
        &mut self,
        node: &ScaledNode,
        subspace: &Subspace,
        multipliers: &Multipliers,
        stop: &StopSignal,
    ) {
        let objective = &node.objective;
        self.order = node.order();
        self.hessian.reset(self.order, node.is_sparse);
        objective.entries().for_each(|(i, j, c)| self.hessian.add(i, j, c));
        (self.constant, self.error, self.scale) = (0.0, objective.error, objective.scale);
        self.magnitude = objective.size;

        self.add_diagonal(node, &multipliers.diagonal);
        self.add_cliques(&multipliers.triangles);
        self.add_cliques(&multipliers.pentagons);
        self.add_rows(node, &multipliers.rows);
        self.add_stationarity(node, &multipliers.stationarity);
        self.add_row_cuts(node, &multipliers.row_cuts);
        // A row's cut may hold an entry twice.
        let cuts = multipliers.cut_count() + multipliers.row_cuts.len();
        self.error += rounding(cuts + node.rows.len() + 3 * self.order, self.magnitude);
        self.constant += objective.constant;
        self.error += rounding(0, self.constant.abs());

        self.hessian.complete(stop);
        let least_weight = if node.equations.is_empty() { 0.1 } else { 2.0 };
        self.weights.clear();
        self.weights.extend((0..self.order).map(|i| self.hessian.diagonal(i).max(least_weight)));
        // A column of little weight would need a large shift for a little noise, and all others would pay.
        let mean = 0.5 * self.weights.iter().sum::<f64>() / self.order as f64;
        self.weights.iter_mut().for_each(|weight| *weight += mean);
        self.weights[0] = 0.0;
        if !node.equations.is_empty() {
            let multipliers = subspace.multipliers(&self.hessian.dense, self.order);
            self.add_equations(node, &multipliers);
            self.equation_multipliers = multipliers;
        }
    }

    fn add_diagonal(&mut self, node: &ScaledNode, multipliers: &[f64]) {
        for values in [&mut self.held, &mut self.corrections] {
            values.clear();
            values.resize(self.order, 0.0);
        }
        for (i, column) in node.columns.iter().enumerate().skip(1) {
            let multiplier = if column.two_valued { multipliers[i] } else { multipliers[i].max(0.0) };
            self.held[i] = 2.0 * multiplier;
            self.hessian.add(i, i, multiplier);
            self.constant -= multiplier;
            self.magnitude += 2.0 * multiplier.abs();
        }
    }

    fn add_cliques<const K: usize>(&mut self, cliques: &[(Clique<K>, f32)]) {
        for (clique, multiplier) in cliques {
            let multiplier = f64::from(multiplier.max(0.0));
            clique.for_each_entry(|i, j, sign| self.hessian.add(i, j, -multiplier * f64::from(sign)));
            self.constant -= multiplier * Clique::<K>::CONSTANT;
            self.magnitude += multiplier * (K * K / 2) as f64;
        }
    }

    fn add_rows(&mut self, node: &ScaledNode, multipliers: &[f64]) {
        for (row, &multiplier) in node.rows.iter().zip(multipliers) {
            let side = if multiplier > 0.0 { row.upper } else { row.lower };
            if multiplier != 0.0 && side.is_finite() {
                self.add_form(multiplier, &row.form, side);
            }
        }
    }

    fn add_row_cuts(&mut self, node: &ScaledNode, cuts: &[(RowCut, f32)]) {
        let mut form = Form::default();
        for &(cut, multiplier) in cuts {
            if (multiplier > 0.0 || cut.is_equality()) && node.expand(cut, &mut form) {
                self.add_form(-f64::from(multiplier), &form, -form.constant);
            }
        }
    }

    /// Adds the multiple of the form's entries less `side`.
    fn add_form(&mut self, multiplier: f64, form: &Form, side: f64) {
        form.entries().for_each(|(i, j, c)| self.hessian.add(i, j, multiplier * c));
        self.constant -= multiplier * side;
        self.magnitude += multiplier.abs() * (form.size + side.abs());
        self.error += multiplier.abs() * form.error;
    }

    fn add_stationarity(&mut self, node: &ScaledNode, multipliers: &[f64]) {
        for (condition, &multiplier) in node.stationarity.iter().zip(multipliers) {
            if multiplier > 0.0 || (multiplier < 0.0 && condition.is_equality) {
                let i = condition.column;
                for j in 0..self.order {
                    let coefficient = multiplier * node.slope(i, j);
                    self.hessian.add(i.max(j), i.min(j), coefficient);
                    self.hessian.add(j, 0, condition.side * coefficient);
                    self.magnitude += 2.0 * coefficient.abs();
                }
                // The slope is off by at most twice the objective's error, and |s + side| <= 2.
                self.error += 4.0 * multiplier.abs() * node.objective.error;
            }
        }
    }

    /// Adds `(z · (1, s)) (e · (1, s))`, which is zero, for each equation e and its row z of multipliers.
    fn add_equations(&mut self, node: &ScaledNode, multipliers: &Matrix<f64>) {
        let mut one_sided = Matrix::zeros(self.order, self.order);
        for (k, equation) in node.equations.iter().enumerate() {
            let size: f64 = multipliers.row(k).iter().map(|z| z.abs()).sum();
            for &(i, c) in &equation.coefficients {
                add_scaled(one_sided.row_mut(i), c, multipliers.row(k));
                self.error += rounding(node.equations.len(), size * c.abs());
            }
            self.error += size * equation.error;
        }
        let hessian = &mut self.hessian.dense;
        for i in 0..self.order {
            for j in 0..=i {
                let entry = hessian[(i, j)] + one_sided[(i, j)] + one_sided[(j, i)];
                (hessian[(i, j)], hessian[(j, i)]) = (entry, entry);
            }
        }
        self.error += rounding(0, self.magnitude);
    }

    /// Improves the multipliers of the diagonal by so many sweeps from `factor`.
    pub fn refit(&mut self, node: &ScaledNode, factor: &Matrix<f32>, sweeps: usize) {
        self.refit.load(&self.hessian, factor);
        let least = |i: usize| (self.hessian.diagonal(i) - self.held[i]) as f32;
        (0..sweeps)
            .rev()
            .for_each(|left| self.refit.sweep(&node.columns, least, if left > 1 { MOMENTUM } else { 0.0 }));
        for (i, column) in node.columns.iter().enumerate().skip(1) {
            let change = f64::from(self.refit.diagonal[i]) - self.hessian.diagonal(i);
            // Only an equality's multiplier may be negative.
            self.corrections[i] = if column.two_valued { change } else { change.max(-self.held[i]) };
        }
    }

    /// What the Hessian's diagonal gains at this shift.
    fn added(&self, i: usize, shift: f64) -> f64 {
        self.corrections[i] + shift.max(0.0) * self.weights[i]
    }

    /// The multiplier of a column's diagonal at this shift.
    pub fn multiplier(&self, i: usize, shift: f64) -> f64 {
        0.5 * (self.held[i] + self.added(i, shift))
    }

    /// What a shift of 1 costs the bound, at most.
    pub fn cost_of_shift(&self) -> f64 {
        0.5 * self.weights.iter().sum::<f64>() * self.scale
    }

    /// About the least shift that makes the Lagrangian convex, without a factorisation. Only for a sparse one.
    pub fn least_shift(&self) -> Option<f64> {
        self.hessian.least_shift(&self.diagonal(0.0), &self.weights)
    }

    fn diagonal(&self, shift: f64) -> Vec<f64> {
        (0..self.order).map(|i| self.hessian.diagonal(i) + self.added(i, shift)).collect()
    }

    /// The bound at this shift, or `None` if the shift is too small to make the Lagrangian convex.
    pub fn at(&mut self, shift: f64) -> Option<f64> {
        let (diagonal, added) = (self.diagonal(shift), |i: usize| self.added(i, shift));
        let (paid, size) =
            (1..self.order).map(added).fold((0.0, 0.0), |(sum, size), it| (sum + it, size + it.abs()));
        let roots: f64 = diagonal[1..].iter().map(|entry| entry.abs().sqrt()).sum();
        let corner = self.hessian.corner(&diagonal)?;
        // The computed factor is exact for a matrix whose entry (i, j) is off by at most (order + 2) u
        // times the roots of the two diagonal entries (Rump, 2006).
        let of_factor = rounding(2 * self.order, (roots + corner.sqrt()).powi(2) + size);
        let twice_the_minimum = Interval::point(diagonal[0]) - corner - paid - of_factor;
        let bound = (twice_the_minimum * 0.5 + self.constant - self.error * (1.0 + 1e-9)) * self.scale;
        bound.lo.is_finite().then_some(bound.lo)
    }
}
