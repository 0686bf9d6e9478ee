//! Verified limits on negative curvature.

use nalgebra::DMatrix;

use crate::model::Interval;

/// Covers every underflow in scaling and factorising a matrix whose entries are near 1.
const UNDERFLOW: f64 = 1e-150;

/// A diagonal `d >= 0` such that `matrix + diag(d)` is positive semidefinite in exact arithmetic.
///
/// For a semidefinite matrix, each entry is a rounding error relative to that row's own diagonal.
pub(crate) fn convexifying_diagonal(matrix: &DMatrix<f64>) -> Vec<f64> {
    // Powers of two scale without error.
    let scale_of = |diagonal: f64| {
        if diagonal > 0.0 {
            2f64.powi(-(0.5 * diagonal.log2()).round().clamp(-150.0, 150.0) as i32)
        } else {
            1.0
        }
    };
    let scales: Vec<f64> = matrix.diagonal().iter().map(|&diagonal| scale_of(diagonal)).collect();
    let scaled = matrix.map_with_location(|i, j, entry| entry * (scales[i] * scales[j]));
    let deficit = (-least_eigenvalue_floor(&scaled)).max(0.0);
    scales.iter().map(|scale| (Interval::point(deficit) / (scale * scale)).hi).collect()
}

/// A value that no eigenvalue of the symmetric `matrix` is below. It is sharp only near zero.
fn least_eigenvalue_floor(matrix: &DMatrix<f64>) -> f64 {
    let order = matrix.nrows() as f64;
    let rounding = f64::EPSILON * (order + 2.0);
    let negative_shifts = (0..40).map(|step| -rounding * 8f64.powi(step));
    std::iter::once(8.0 * order * rounding)
        .chain(negative_shifts)
        .find_map(|shift| {
            // The computed factor has `LL' = matrix - shift I + E` with `|E| <= rounding |L||L'|`,
            // the rounding of the shifted diagonal included (Higham, Theorem 10.3).
            let size = cholesky_squared_norm(matrix, shift)?;
            Some((Interval::point(shift) - Interval::point(size) * rounding * 1.01 - UNDERFLOW).lo)
        })
        .unwrap_or(f64::NEG_INFINITY)
}

/// The sum of the squared entries of the Cholesky factor of `matrix - shift I`, if there is one.
fn cholesky_squared_norm(matrix: &DMatrix<f64>, shift: f64) -> Option<f64> {
    let order = matrix.nrows();
    let mut factor = matrix.as_slice().to_vec();
    let mut size = 0.0;
    for i in 0..order {
        let (done, rest) = factor.split_at_mut(i * order);
        let row = &mut rest[..=i];
        for (j, earlier) in done.chunks_exact(order).enumerate() {
            row[j] = (row[j] - dot(&row[..j], &earlier[..j])) / earlier[j];
        }
        let off_diagonal = dot(&row[..i], &row[..i]);
        let pivot = (row[i] - shift) - off_diagonal;
        if !(pivot > UNDERFLOW && pivot.is_finite()) {
            return None;
        }
        row[i] = pivot.sqrt();
        size += off_diagonal + pivot;
    }
    Some(size)
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;
    use num_traits::{Signed, Zero};
    use rand::{Rng, SeedableRng};

    use super::*;

    fn is_exactly_definite(matrix: &DMatrix<f64>, diagonal: &[f64]) -> bool {
        let exact = |value: f64| BigRational::from_float(value).unwrap();
        let order = diagonal.len();
        let entry = |i, j| exact(matrix[(i, j)]) + if i == j { exact(diagonal[i]) } else { Zero::zero() };
        let mut rest: Vec<Vec<_>> = (0..order).map(|i| (0..order).map(|j| entry(i, j)).collect()).collect();
        (0..order).all(|p| {
            let pivot = rest[p].clone();
            pivot[p].is_positive() && {
                for row in &mut rest[p + 1..] {
                    let ratio = &row[p] / &pivot[p];
                    row.iter_mut().zip(&pivot).for_each(|(entry, above)| *entry -= &ratio * above);
                }
                true
            }
        })
    }

    #[test]
    fn a_rounded_singular_matrix_is_repaired_by_a_tiny_diagonal() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(5);
        for _ in 0..30 {
            let factor =
                DMatrix::from_fn(5, 2, |i, _| random.random_range(-1.0..1.0) * 100f64.powi(i as i32));
            let matrix = &factor * factor.transpose();
            let diagonal = convexifying_diagonal(&matrix);
            assert!(is_exactly_definite(&matrix, &diagonal));
            assert!((0..5).all(|j| diagonal[j] <= 1e-12 * matrix[(j, j)]), "{diagonal:?}");
        }
    }

    #[test]
    fn a_definite_matrix_needs_nothing_and_an_indefinite_one_gets_enough() {
        assert_eq!(convexifying_diagonal(&DMatrix::from_row_slice(2, 2, &[2.0, 1.0, 1.0, 2.0])), [0.0, 0.0]);
        let saddle = DMatrix::from_row_slice(2, 2, &[0.0, 3.0, 3.0, -1.0]);
        assert!(is_exactly_definite(&saddle, &convexifying_diagonal(&saddle)));
    }
}
