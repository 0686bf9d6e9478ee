//! Y after a round, for the separation and the scores.

use super::kernels::{dot, mirror, transpose};
use super::matrix::{Matrix, Real};

#[derive(Default)]
pub(super) struct Gram {
    /// All of Y, or else a row for each column of the factor.
    matrix: Matrix<f32>,
    is_factored: bool,
}

impl Gram {
    pub fn load_lower_triangle<T: Real>(&mut self, lower: &Matrix<T>) {
        self.is_factored = false;
        self.matrix.convert_from(lower);
        mirror(&mut self.matrix);
    }

    pub fn load_factor(&mut self, factor: &Matrix<f32>) {
        self.is_factored = true;
        self.matrix.reset(factor.stride(), factor.height());
        transpose(&mut self.matrix, factor);
    }

    /// All of Y, if that is kept.
    pub fn dense(&self) -> Option<&Matrix<f32>> {
        (!self.is_factored).then_some(&self.matrix)
    }

    #[inline]
    pub fn at(&self, i: usize, j: usize) -> f32 {
        if self.is_factored { dot(self.matrix.row(i), self.matrix.row(j)) } else { self.matrix[(i, j)] }
    }
}
