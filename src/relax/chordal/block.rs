//! One clique's matrix of moments, which must be positive semidefinite, and its multiplier.

use nalgebra::{Cholesky, DMatrix};

pub(super) type Square = DMatrix<f64>;

/// Row 0 stands for the constant 1, and the others for the members.
pub(super) struct Block {
    pub members: Vec<usize>,
    /// `(row, column, unknown)` for the lower triangle without its corner.
    pub entries: Vec<(usize, usize, usize)>,
}

impl Block {
    pub fn order(&self) -> usize {
        self.members.len() + 1
    }

    /// Its matrix for these values of the unknowns and of the corner.
    pub fn matrix(&self, values: &[f64], corner: f64) -> Square {
        let mut matrix = Square::zeros(self.order(), self.order());
        matrix[(0, 0)] = corner;
        for &(a, b, unknown) in &self.entries {
            (matrix[(a, b)], matrix[(b, a)]) = (values[unknown], values[unknown]);
        }
        matrix
    }

    /// Adds to each unknown's sum the inner product of a symmetric matrix with that unknown's part.
    pub fn add_adjoint(&self, matrix: &Square, sums: &mut [f64]) {
        for &(a, b, unknown) in &self.entries {
            sums[unknown] += matrix[(a, b)] * if a == b { 1.0 } else { 2.0 };
        }
    }

    /// For each pair of entries `second <= first`, in that order, the trace of `E Z E' W`.
    pub fn for_each_curvature(&self, z: &Square, w: &Square, mut visit: impl FnMut(f64)) {
        let half = |a: usize, b: usize| if a == b { 0.5 } else { 1.0 };
        for (place, &(a, b, _)) in self.entries.iter().enumerate() {
            for &(c, d, _) in &self.entries[..=place] {
                let sum = z[(a, c)] * w[(b, d)]
                    + z[(a, d)] * w[(b, c)]
                    + z[(b, c)] * w[(a, d)]
                    + z[(b, d)] * w[(a, c)];
                visit(sum * half(a, b) * half(c, d));
            }
        }
    }
}

pub(super) fn symmetrized(matrix: Square) -> Square {
    (matrix.transpose() + matrix) * 0.5
}

/// The first of `limit`, `0.9 limit` and so on for which `matrix + step * change` is positive definite, or zero.
pub(super) fn longest_step(matrix: &Square, change: &Square, limit: f64) -> f64 {
    let steps = std::iter::successors(Some(limit), |step| Some(step * if *step > 0.3 { 0.9 } else { 0.6 }));
    let mut steps = steps.take_while(|&step| step > 1e-4);
    steps.find(|&step| Cholesky::new(matrix + change * step).is_some()).unwrap_or(0.0)
}
