//! The safe bound.
//!
//! The objective minus the constraints times their multipliers is `constant + s'Hs/2` on (1, s), and
//! lies below the objective at every point that matters. A shift `δ Σ w_i (s_i² - 1) <= 0` makes it
//! convex, and a Cholesky factorisation with column 0 last both verifies that and gives its minimum.
//! All rounding is charged against |s| <= 1.

use faer::MatMut;

use super::clique::Clique;
use super::kernels::{add_scaled, mirror};
use super::matrix::Matrix;
use super::multipliers::Multipliers;
use super::scaled::{ScaledNode, rounding};
use super::subspace::Subspace;
use crate::linalg::cholesky_in_place;
use crate::model::Interval;

/// The last pivot is not needed, so it gets room that never fails.
const HUGE_PIVOT: f64 = 1e200;

/// The Lagrangian of one set of multipliers, ready to be bounded at several shifts.
#[derive(Default)]
pub(super) struct SafeBound {
    order: usize,
    hessian: Matrix<f64>,
    constant: f64,
    /// The most by which rounding so far can have raised the Lagrangian.
    error: f64,
    /// The sum of the magnitudes of all that was added to the Hessian and the constant.
    magnitude: f64,
    scale: f64,
    /// A shift δ adds `δ w_i` to the Hessian's diagonal.
    pub weights: Vec<f64>,
    /// A row for each of the node's equations.
    pub equation_multipliers: Matrix<f64>,
    factor: Vec<f64>,
}

impl SafeBound {
    pub fn load(&mut self, node: &ScaledNode, subspace: &Subspace, multipliers: &Multipliers) {
        let objective = &node.objective;
        self.order = node.order();
        self.hessian.convert_from(&objective.lower);
        (self.constant, self.error, self.scale) = (0.0, objective.error, objective.scale);
        self.magnitude = objective.size;

        self.add_diagonal(node, &multipliers.diagonal);
        self.add_cliques(&multipliers.triangles);
        self.add_cliques(&multipliers.pentagons);
        self.add_rows(node, &multipliers.rows);
        self.add_stationarity(node, &multipliers.stationarity);
        let cuts = multipliers.triangles.len() + multipliers.pentagons.len();
        self.error += rounding(cuts + node.rows.len() + 3 * self.order, self.magnitude);
        self.constant += objective.constant;
        self.error += rounding(0, self.constant.abs());

        // Up to here the matrix held the coefficients of the lower triangle.
        mirror(&mut self.hessian);
        (0..self.order).for_each(|i| self.hessian[(i, i)] *= 2.0);
        let least_weight = if node.equations.is_empty() { 0.1 } else { 2.0 };
        self.weights.clear();
        self.weights.extend((0..self.order).map(|i| self.hessian[(i, i)].max(least_weight)));
        self.weights[0] = 0.0;
        if !node.equations.is_empty() {
            let multipliers = subspace.multipliers(&self.hessian, self.order);
            self.add_equations(node, &multipliers);
            self.equation_multipliers = multipliers;
        }
    }

    fn add_diagonal(&mut self, node: &ScaledNode, multipliers: &[f64]) {
        for (i, column) in node.columns.iter().enumerate().skip(1) {
            let multiplier = if column.two_valued { multipliers[i] } else { multipliers[i].max(0.0) };
            self.hessian[(i, i)] += multiplier;
            self.constant -= multiplier;
            self.magnitude += 2.0 * multiplier.abs();
        }
    }

    fn add_cliques<const K: usize>(&mut self, cliques: &[(Clique<K>, f32)]) {
        for (clique, multiplier) in cliques {
            let multiplier = f64::from(multiplier.max(0.0));
            clique.for_each_entry(|i, j, sign| self.hessian[(i, j)] -= multiplier * f64::from(sign));
            self.constant -= multiplier * Clique::<K>::CONSTANT;
            self.magnitude += multiplier * (K * K / 2) as f64;
        }
    }

    fn add_rows(&mut self, node: &ScaledNode, multipliers: &[f64]) {
        for (row, &multiplier) in node.rows.iter().zip(multipliers) {
            let side = if multiplier > 0.0 { row.upper } else { row.lower };
            if multiplier != 0.0 && side.is_finite() {
                add_scaled(self.hessian.flat_mut(), multiplier, row.form.lower.flat());
                self.constant -= multiplier * side;
                self.magnitude += multiplier.abs() * (row.form.size + side.abs());
                self.error += multiplier.abs() * row.form.error;
            }
        }
    }

    fn add_stationarity(&mut self, node: &ScaledNode, multipliers: &[f64]) {
        for (condition, &multiplier) in node.stationarity.iter().zip(multipliers) {
            if multiplier > 0.0 || (multiplier < 0.0 && condition.is_equality) {
                let i = condition.column;
                for j in 0..self.order {
                    let coefficient = multiplier * node.slope(i, j);
                    *self.hessian.lower_mut(i, j) += coefficient;
                    self.hessian[(j, 0)] += condition.side * coefficient;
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
        for i in 0..self.order {
            for j in 0..=i {
                let entry = self.hessian[(i, j)] + one_sided[(i, j)] + one_sided[(j, i)];
                (self.hessian[(i, j)], self.hessian[(j, i)]) = (entry, entry);
            }
        }
        self.error += rounding(0, self.magnitude);
    }

    /// What a shift of 1 costs the bound, at most.
    pub fn cost_of_shift(&self) -> f64 {
        0.5 * self.weights.iter().sum::<f64>() * self.scale
    }

    /// The bound at this shift, or `None` if the shift is too small to make the Lagrangian convex.
    pub fn at(&mut self, shift: f64) -> Option<f64> {
        let (order, last) = (self.order, self.order - 1);
        let stride = order.next_multiple_of(8);
        self.factor.resize(stride * order, 0.0);
        let (mut paid, mut roots) = (0.0, 0.0);
        for i in 1..order {
            let (column, row) = (&mut self.factor[(i - 1) * stride..][..order], self.hessian.row(i));
            column[i - 1..last].copy_from_slice(&row[i..order]);
            column[last] = row[0];
            let added = shift.max(0.0) * self.weights[i];
            column[i - 1] += added;
            paid += added;
            roots += column[i - 1].abs().sqrt();
        }
        self.factor[last * stride + last] = HUGE_PIVOT;

        let matrix = MatMut::from_column_major_slice_with_stride_mut(&mut self.factor, order, order, stride);
        if !cholesky_in_place(matrix) {
            return None;
        }

        let corner: f64 = (0..last).map(|j| self.factor[j * stride + last].powi(2)).sum();
        // The computed factor is exact for a matrix whose entry (i, j) is off by at most (order + 2) u
        // times the roots of the two diagonal entries (Rump, 2006).
        let of_factor = rounding(2 * order, (roots + corner.sqrt()).powi(2) + paid);
        let twice_the_minimum = Interval::point(self.hessian[(0, 0)]) - corner - paid - of_factor;
        let bound = (twice_the_minimum * 0.5 + self.constant - self.error * (1.0 + 1e-9)) * self.scale;
        bound.lo.is_finite().then_some(bound.lo)
    }
}
