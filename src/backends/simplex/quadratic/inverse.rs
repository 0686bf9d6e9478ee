//! The inverse of the reduced Hessian, which is the objective's curvature in the superbasic constraints.

use crate::linalg::dot;

#[derive(Clone, Default)]
pub(super) struct Inverse(Vec<Vec<f64>>);

impl Inverse {
    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        self.0.iter().map(|row| dot(row, vector)).collect()
    }

    /// Adds a coordinate that has no part in it yet.
    pub fn grow(&mut self) {
        let order = self.0.len() + 1;
        self.0.iter_mut().for_each(|row| row.push(0.0));
        self.0.push(vec![0.0; order]);
    }

    /// Adds `factor` times the product of two vectors. The caller keeps the sum symmetric.
    pub fn add(&mut self, factor: f64, first: &[f64], second: &[f64]) {
        for (row, a) in self.0.iter_mut().zip(first).filter(|it| *it.1 != 0.0) {
            row.iter_mut().zip(second).for_each(|(entry, b)| *entry += factor * a * b);
        }
    }

    /// Restricts it to the moves that keep a constraint with these `shares`. `flat` is a direction without
    /// curvature, in which the inverse is infinite.
    pub fn restrict(&mut self, shares: &[f64], flat: Option<&[f64]>) {
        let image = self.times(shares);
        let length = dot(shares, &image);
        let Some(flat) = flat else { return self.add(-length.recip(), &image, &image) };
        let rate = dot(shares, flat);
        let half: Vec<f64> = flat.iter().zip(image).map(|(w, q)| 0.5 * length / rate * w - q).collect();
        self.add(rate.recip(), flat, &half);
        self.add(rate.recip(), &half, flat);
    }

    /// The last coordinate takes the place of this one.
    pub fn swap_remove(&mut self, place: usize) {
        self.0.swap_remove(place);
        self.0.iter_mut().for_each(|row| _ = row.swap_remove(place));
    }
}
