//! The first guess of the inverse Hessian in L-BFGS.

use super::kernels::vectorized;
use super::lagrangian::Lagrangian;
use super::matrix::{LANES, Matrix, Real};
use super::scaled::ScaledNode;
use super::subspace::{Metric, Subspace};

#[derive(Default)]
pub(super) struct Preconditioner<T> {
    across: Vec<f64>,
    along: Vec<f64>,
    /// The inverse curvature of each column.
    inverse: Vec<T>,
    /// The extra curvature along each column's own vector, relative to that across it.
    radial: Vec<T>,
    overlap: Vec<T>,
    squared_length: Vec<T>,
    /// With linear rows, the inverse curvature inside their subspace.
    metric: Option<Metric<T>>,
    subspace: Subspace,
}

impl<T: Real> Preconditioner<T> {
    pub fn load(&mut self, node: &ScaledNode, lagrangian: &Lagrangian<T>) {
        lagrangian.curvatures(&mut self.across, &mut self.along);
        let stride = node.order().next_multiple_of(LANES);
        for values in [&mut self.inverse, &mut self.radial, &mut self.overlap, &mut self.squared_length] {
            values.clear();
            values.resize(stride, T::ZERO);
        }
        for i in 1..node.order() {
            self.inverse[i] = T::of(1.0 / self.across[i]);
            self.radial[i] = T::of(self.along[i] / self.across[i]);
        }
        if node.equations.is_empty() {
            self.metric = None;
        } else {
            let weight = |j: usize| 1.0 / self.across[j];
            self.subspace.load(node, weight);
            self.metric = Some(self.subspace.metric(node.order(), weight));
        }
    }

    /// `out = H * vector`, at the point `factor`.
    pub fn apply(&mut self, out: &mut Matrix<T>, vector: &Matrix<T>, factor: &Matrix<T>) {
        if let Some(metric) = &mut self.metric {
            return metric.apply(out, vector, &self.inverse);
        }
        let Self { inverse, radial, overlap, squared_length, .. } = self;
        vectorized!({
            let stride = out.stride();
            let (inverse, radial, overlap) = (&inverse[..stride], &radial[..stride], &mut overlap[..stride]);
            let squared_length = &mut squared_length[..stride];
            overlap.fill(T::ZERO);
            squared_length.fill(T::ZERO);
            for k in 0..out.height() {
                let (vector, factor) = (&vector.row(k)[..stride], &factor.row(k)[..stride]);
                (0..stride).for_each(|j| overlap[j] += vector[j] * factor[j]);
                (0..stride).for_each(|j| squared_length[j] += factor[j] * factor[j]);
            }
            (0..stride).for_each(|j| overlap[j] *= radial[j] / (T::ONE + radial[j] * squared_length[j]));
            for k in 0..out.height() {
                let (out, vector, factor) =
                    (&mut out.row_mut(k)[..stride], &vector.row(k)[..stride], &factor.row(k)[..stride]);
                (0..stride).for_each(|j| out[j] = inverse[j] * (vector[j] - overlap[j] * factor[j]));
            }
        });
    }
}
