//! The linear rows, E(1, s) = 0, as a subspace that the factor never leaves. That imposes the product
//! of every row with every variable.

use super::kernels::{add_scaled, dot, multiply, multiply_transposed, transpose, vectorized};
use super::matrix::{Matrix, Real};
use super::scaled::ScaledNode;

/// A row that keeps less than this share of its length after elimination is left out.
const DEPENDENT: f64 = 1e-6;
/// The curvature that the row multipliers put on directions that leave the subspace.
const OFF_SUBSPACE_CURVATURE: f64 = 200.0;

/// Combinations of the rows that are orthonormal in the columns from 1 on, under given weights.
#[derive(Default)]
pub(super) struct Subspace {
    rank: usize,
    basis: Matrix<f64>,
    /// The basis with each column times its weight. Column 0 has weight zero.
    weighted: Matrix<f64>,
    /// `basis = combination * E`.
    combination: Matrix<f64>,
}

impl Subspace {
    pub fn load(&mut self, node: &ScaledNode, weight: impl Fn(usize) -> f64) {
        let (count, order) = (node.equations.len(), node.order());
        self.basis.reset(count, order);
        self.weighted.reset(count, order);
        self.combination.reset(count, count);
        self.rank = 0;
        let (mut row, mut recipe) = (vec![0.0; self.basis.stride()], vec![0.0; self.combination.stride()]);
        let length = |row: &[f64]| (1..order).map(|j| weight(j) * row[j] * row[j]).sum::<f64>().sqrt();
        for (index, equation) in node.equations.iter().enumerate() {
            row.fill(0.0);
            recipe.fill(0.0);
            recipe[index] = 1.0;
            for &(j, c) in &equation.coefficients {
                row[j] = c;
            }
            let before = length(&row);
            for earlier in 0..self.rank {
                let overlap = dot(&row, self.weighted.row(earlier));
                if overlap != 0.0 {
                    add_scaled(&mut row, -overlap, self.basis.row(earlier));
                    add_scaled(&mut recipe, -overlap, self.combination.row(earlier));
                }
            }
            let after = length(&row);
            if after > DEPENDENT * before {
                add_scaled(self.basis.row_mut(self.rank), 1.0 / after, &row);
                add_scaled(self.combination.row_mut(self.rank), 1.0 / after, &recipe);
                for j in 1..order {
                    self.weighted[(self.rank, j)] = weight(j) * self.basis[(self.rank, j)];
                }
                self.rank += 1;
            }
        }
    }

    /// Moves each row of `factor` into the subspace, leaving column 0 alone.
    pub fn project<T: Real>(&self, factor: &mut Matrix<T>) {
        let mut row = vec![0.0; factor.stride()];
        for k in 0..factor.height() {
            row.iter_mut().zip(factor.row(k)).for_each(|(wide, value)| *wide = value.wide());
            for b in 0..self.rank {
                let residual = dot(&row, self.basis.row(b));
                add_scaled(&mut row, -residual, self.weighted.row(b));
            }
            factor.row_mut(k).iter_mut().zip(&row).for_each(|(value, &wide)| *value = T::of(wide));
        }
    }

    /// For the weights that it was loaded with.
    pub fn metric<T: Real>(&self, order: usize, weight: impl Fn(usize) -> f64) -> Metric<T> {
        let mut rows = Matrix::default();
        if 3 * self.rank < order {
            let mut columns = Matrix::zeros(order, self.weighted.height());
            rows.convert_from(&self.weighted);
            transpose(&mut columns, &rows);
            return Metric {
                depth: self.rank,
                order,
                rows,
                columns: Some(columns),
                overlaps: Matrix::default(),
            };
        }
        let mut whole = Matrix::zeros(order, order);
        multiply_transposed(&mut whole, &self.weighted, &self.weighted, self.rank);
        whole.flat_mut().iter_mut().for_each(|entry| *entry = -*entry);
        (1..order).for_each(|j| whole[(j, j)] += weight(j));
        rows.convert_from(&whole);
        Metric { depth: order, order, rows, columns: None, overlaps: Matrix::default() }
    }

    /// Z such that `hessian + Z'E + E'Z` equals `hessian` on the subspace, has no cross terms with its
    /// complement, and is positive on that. Needs unit weights.
    pub fn multipliers(&self, hessian: &Matrix<f64>, order: usize) -> Matrix<f64> {
        let count = self.basis.height();
        let mut cross = Matrix::zeros(count, order);
        multiply(&mut cross, &self.weighted, hessian, order);
        let mut of_basis = Matrix::zeros(count, order);
        for a in 0..self.rank {
            add_scaled(of_basis.row_mut(a), -1.0, cross.row(a));
            for b in 0..self.rank {
                let curvature = if a == b { OFF_SUBSPACE_CURVATURE } else { 0.0 };
                let share = 0.5 * (dot(cross.row(a), self.weighted.row(b)) + curvature);
                add_scaled(of_basis.row_mut(a), share, self.basis.row(b));
            }
        }
        multiply_transposed(&mut cross, &self.combination, &of_basis, self.rank);
        cross
    }
}

/// Scales a gradient by the weights and keeps the step inside the subspace: `D - W'W`.
pub(super) struct Metric<T> {
    order: usize,
    /// W if `columns` holds its transpose, and else the whole matrix.
    rows: Matrix<T>,
    depth: usize,
    columns: Option<Matrix<T>>,
    overlaps: Matrix<T>,
}

impl<T: Real> Metric<T> {
    pub fn apply(&mut self, out: &mut Matrix<T>, vector: &Matrix<T>, weights: &[T]) {
        let Some(columns) = &self.columns else { return multiply(out, vector, &self.rows, self.depth) };
        self.overlaps.fit(vector.height(), columns.stride());
        multiply(&mut self.overlaps, vector, columns, self.order);
        multiply(out, &self.overlaps, &self.rows, self.depth);
        vectorized!({
            for k in 0..out.height() {
                for ((out, &value), &weight) in out.row_mut(k).iter_mut().zip(vector.row(k)).zip(weights) {
                    *out = weight * value - *out;
                }
            }
        });
    }
}
