//! A point from the moments.

use nalgebra::{DMatrix, DVector};

use crate::lifted::Lifting;
use crate::structure::Chordal;

/// What is added to a variance before it is inverted, relative to it.
const RIDGE: f64 = 1e-6;
/// A variable that its neighbours explain but for this share of its variance has no freedom of its own.
const EXPLAINED: f64 = 0.02;

/// The variables about the anchor. `columns` holds their means and the means of their products.
///
/// Last to first, each variable gets the value that its later neighbours predict, or else is moved by its
/// own deviation. If the moments are those of one point, or of a few mirror images, that is such a point.
pub(super) fn point(chordal: &Chordal, lifting: &Lifting, columns: &[f64]) -> Vec<f64> {
    let covariance =
        |i: usize, j: usize| lifting.column(i, j).map_or(0.0, |it| columns[it] - columns[i] * columns[j]);
    let mut point = columns[..lifting.variables()].to_vec();
    for &(j, ref later) in chordal.elimination.iter().rev() {
        let entry = |a: usize, b: usize| {
            covariance(later[a], later[b]) * if a == b { 1.0 + RIDGE } else { 1.0 }
                + f64::from(a == b) * f64::MIN_POSITIVE
        };
        let Some(factor) = DMatrix::from_fn(later.len(), later.len(), entry).cholesky() else { continue };
        let shared = DVector::from_fn(later.len(), |a, _| covariance(later[a], j));
        let weights = factor.solve(&shared);
        let predicted: f64 =
            later.iter().zip(&weights).map(|(&k, weight)| weight * (point[k] - columns[k])).sum();
        let own = covariance(j, j) - weights.dot(&shared);
        point[j] += predicted + if own > EXPLAINED * covariance(j, j) { own.max(0.0).sqrt() } else { 0.0 };
    }
    point
}
