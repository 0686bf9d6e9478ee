//! The matrix of a Lagrangian, dense or sparse, and its factorisation.

use faer::MatMut;

use super::kernels::mirror;
use super::matrix::Matrix;
use crate::linalg::{Ldl, Symmetric, affordable_work, cholesky_in_place, least_eigenvalue};
use crate::stop::StopSignal;

/// The last pivot is not needed, so it gets room that never fails.
const HUGE_PIVOT: f64 = 1e200;

/// A sparse matrix without column 0, and that column.
struct Sparse {
    matrix: Symmetric,
    first_column: Vec<f64>,
    ldl: Ldl,
}

/// It first collects the coefficients of a form, and is then completed to the `H` of `s'Hs/2`.
#[derive(Default)]
pub(super) struct Hessian {
    order: usize,
    is_sparse: bool,
    pub dense: Matrix<f64>,
    entries: Vec<(usize, usize, f64)>,
    /// `None` if its factor is too large.
    sparse: Option<Sparse>,
    sparse_diagonal: Vec<f64>,
    factor: Vec<f64>,
}

impl Hessian {
    pub fn reset(&mut self, order: usize, is_sparse: bool) {
        (self.order, self.is_sparse) = (order, is_sparse);
        self.entries.clear();
        if !is_sparse {
            self.dense.reset(order, order);
        }
    }

    /// To the coefficient of `s_i s_j`, where `j <= i`.
    #[inline(always)]
    pub fn add(&mut self, i: usize, j: usize, coefficient: f64) {
        if self.is_sparse {
            self.entries.push((i, j, coefficient))
        } else {
            self.dense[(i, j)] += coefficient
        }
    }

    pub fn complete(&mut self, stop: &StopSignal) {
        if !self.is_sparse {
            mirror(&mut self.dense);
            return (0..self.order).for_each(|i| self.dense[(i, i)] *= 2.0);
        }
        self.entries.sort_unstable_by_key(|entry| (entry.0, entry.1));
        let sums = self.entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
        let sums = sums.map(|same| (same[0].0, same[0].1, same.iter().map(|entry| entry.2).sum::<f64>()));
        self.entries = sums.collect();
        let (mut first_column, mut inner) = (vec![0.0; self.order - 1], Vec::new());
        self.sparse_diagonal = vec![0.0; self.order];
        for &(i, j, sum) in &self.entries {
            match j {
                _ if i == j => self.sparse_diagonal[i] = 2.0 * sum,
                0 => first_column[i - 1] = sum,
                _ => inner.push((i - 1, j - 1, sum)),
            }
        }
        let matrix = Symmetric::new(self.order - 1, inner.iter().copied());
        let ldl = Ldl::analyse(&matrix).filter(|ldl| ldl.cost() < affordable_work(stop));
        self.sparse = ldl.map(|ldl| Sparse { matrix, first_column, ldl });
    }

    pub fn diagonal(&self, i: usize) -> f64 {
        if self.is_sparse { self.sparse_diagonal[i] } else { self.dense[(i, i)] }
    }

    /// Lists the other entries of each row, end to end.
    pub fn off_diagonal(&self, starts: &mut Vec<usize>, entries: &mut Vec<(u32, f32)>) {
        starts.clear();
        entries.clear();
        if !self.is_sparse {
            for i in 0..self.order {
                starts.push(entries.len());
                let row = (0..)
                    .zip(&self.dense.row(i)[..self.order])
                    .filter(|&(j, &c)| j as usize != i && c != 0.0);
                entries.extend(row.map(|(j, &c)| (j, c as f32)));
            }
            return starts.push(entries.len());
        }
        let both = || {
            self.entries
                .iter()
                .filter(|entry| entry.0 != entry.1)
                .flat_map(|&(i, j, c)| [(i, j, c), (j, i, c)])
        };
        starts.resize(self.order + 1, 0);
        both().for_each(|entry| starts[entry.0] += 1);
        (0..self.order).for_each(|i| starts[i + 1] += starts[i]);
        entries.resize(starts[self.order], (0, 0.0));
        for (i, j, c) in both() {
            starts[i] -= 1;
            entries[starts[i]] = (j as u32, c as f32);
        }
    }

    /// The operations of one factorisation. Infinite if there can be none.
    pub fn effort(&self) -> f64 {
        let of_dense = (self.order as f64).powi(3) / 60.0;
        if self.is_sparse {
            self.sparse.as_ref().map_or(f64::INFINITY, |it| it.ldl.effort())
        } else {
            of_dense
        }
    }

    /// For a sparse one: about the least multiple of `weights` that makes it definite when added to `diagonal`.
    pub fn least_shift(&self, diagonal: &[f64], weights: &[f64]) -> Option<f64> {
        let Sparse { matrix, .. } = self.sparse.as_ref().filter(|_| self.is_sparse)?;
        let scales: Vec<f64> = weights[1..].iter().map(|weight| weight.sqrt().recip()).collect();
        let multiply = |vector: &[f64], product: &mut [f64]| {
            let scaled: Vec<f64> = vector.iter().zip(&scales).map(|(entry, scale)| entry * scale).collect();
            matrix.multiply(&diagonal[1..], &scaled, product);
            product.iter_mut().zip(&scales).for_each(|(entry, scale)| *entry *= scale);
        };
        least_eigenvalue(scales.len(), multiply).map(|least| -least)
    }

    /// Factorises the matrix with this diagonal, and with column 0 last. Gives what the others take from
    /// that column's pivot, or `None` if one of their own is not positive.
    pub fn corner(&mut self, diagonal: &[f64]) -> Option<f64> {
        if self.is_sparse {
            let Sparse { matrix, first_column, ldl } = self.sparse.as_mut()?;
            (1..self.order).for_each(|i| matrix.set_diagonal(i - 1, diagonal[i]));
            return ldl.factor(matrix, None).then(|| ldl.inverse_form(first_column))?;
        }
        let (order, last) = (self.order, self.order - 1);
        let stride = order.next_multiple_of(8);
        self.factor.resize(stride * order, 0.0);
        for i in 1..order {
            let (column, row) = (&mut self.factor[(i - 1) * stride..][..order], self.dense.row(i));
            column[i - 1..last].copy_from_slice(&row[i..order]);
            (column[i - 1], column[last]) = (diagonal[i], row[0]);
        }
        self.factor[last * stride + last] = HUGE_PIVOT;
        let matrix = MatMut::from_column_major_slice_with_stride_mut(&mut self.factor, order, order, stride);
        cholesky_in_place(matrix).then(|| (0..last).map(|j| self.factor[j * stride + last].powi(2)).sum())
    }
}
