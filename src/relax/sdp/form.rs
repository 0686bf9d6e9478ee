//! Quadratics on the cube, as lists of the entries of Y that they hold.

use super::matrix::{Matrix, Real};

/// The row, the column and the coefficient of an entry in Y's lower triangle.
pub(super) type Entry = (u32, u32, f64);

/// A quadratic on the cube, in units of `scale`.
#[derive(Default)]
pub(super) struct Form {
    /// An entry may come twice, but (0, 0) never does.
    entries: Vec<Entry>,
    pub constant: f64,
    pub scale: f64,
    /// The most that rounding has changed its value anywhere on the cube.
    pub error: f64,
    /// The sum of the coefficients' magnitudes.
    pub size: f64,
}

/// A limit on the rounding error of sums of up to `terms` products, whose magnitudes add up to `magnitude`.
/// `f64::EPSILON` is twice the unit roundoff, which covers the rounding of the limit itself.
pub(super) fn rounding(terms: usize, magnitude: f64) -> f64 {
    (terms + 16) as f64 * f64::EPSILON * magnitude + 1e-280
}

impl Form {
    /// Becomes zero at scale 1.
    pub fn clear(&mut self) {
        self.entries.clear();
        (self.constant, self.scale, self.error, self.size) = (0.0, 1.0, 0.0, 0.0);
    }

    #[inline]
    pub fn push(&mut self, i: usize, j: usize, coefficient: f64) {
        if coefficient != 0.0 {
            self.entries.push((i.max(j) as u32, i.min(j) as u32, coefficient));
            self.size += coefficient.abs();
        }
    }

    pub fn entries(&self) -> impl ExactSizeIterator<Item = (usize, usize, f64)> + Clone + '_ {
        self.entries.iter().map(|&(i, j, c)| (i as usize, j as usize, c))
    }

    /// The Frobenius norm of its symmetric matrix, if no entry comes twice.
    pub fn norm(&self) -> f64 {
        self.entries().map(|(i, j, c)| if i == j { c * c } else { 0.5 * c * c }).sum::<f64>().sqrt()
    }

    pub fn divide(&mut self, scale: f64) {
        self.scale = if scale.is_normal() { scale } else { 1.0 };
        let inverse = 1.0 / self.scale;
        self.entries.iter_mut().for_each(|entry| entry.2 *= inverse);
        self.constant *= inverse;
        self.size *= inverse;
        self.error =
            self.error * inverse + rounding(0, self.constant.abs() + self.size + self.error * inverse);
    }

    /// Makes `matrix` hold the coefficients in its lower triangle.
    pub fn scatter<T: Real>(&self, order: usize, matrix: &mut Matrix<T>) {
        matrix.reset(order, order);
        self.entries().for_each(|(i, j, c)| matrix[(i, j)] += T::of(c));
    }
}
