//! A verified lower limit on a convex quadratic over the cube.

use super::cube::Form;
use crate::model::Interval;

/// A value that `form` is at least on the cube, or `None` if it does not factorise.
///
/// Twice the form is `s'Hs`, to within the distance of its coefficients from a matrix `H` of floats. With
/// column 0 last, Cholesky's method gives an `L` for which `|H - LL'| <= γ |L||L'|` in every entry but the
/// last, where `γ` is about `order + 1` unit roundoffs, in any order of summation. `s'LL's` is nonnegative,
/// and the rest is charged against `|s| <= 1`.
pub(super) fn least(form: &Form, order: usize, nudge: f64) -> Option<f64> {
    let last = order - 1;
    let column = |place: usize| (place + 1) % order;
    let mut factor = vec![0.0; order * (order + 1) / 2];
    let mut distance = Interval::ZERO;
    let (mut column_sums, mut largest_pivot) = (vec![0.0; last], 0.0f64);
    for i in 0..order {
        let (above, row) = factor.split_at_mut(i * (i + 1) / 2);
        for j in 0..last.min(i + 1) {
            let coefficient = form[(column(i), column(j))];
            let chosen = coefficient.middle() * if i == j { 1.0 + nudge } else { 1.0 };
            distance += coefficient.reach_from(chosen);
            row[j] = if i == j {
                let pivot = (2.0 * chosen - dot(&row[..j], &row[..j])).sqrt();
                largest_pivot = largest_pivot.max(pivot);
                (pivot > 0.0).then_some(pivot)?
            } else {
                let other = &above[j * (j + 1) / 2..][..=j];
                (chosen - dot(&row[..j], &other[..j])) / other[j]
            };
            column_sums[j] += row[j].abs();
        }
    }
    // `EPSILON` is two unit roundoffs, which covers the rounding of these limits themselves.
    let size = order as f64;
    let rounding = (size + 2.0) * f64::EPSILON * dot(&column_sums, &column_sums);
    let underflow = size * size * (size + largest_pivot) * f64::MIN_POSITIVE;
    if !(rounding + underflow).is_finite() {
        return None;
    }
    let corner: Interval = factor[last * order / 2..].iter().map(|&l| Interval::point(l).square()).sum();
    let least = (form[(0, 0)] - distance - (corner + rounding + underflow) * 0.5).lo;
    least.is_finite().then_some(least)
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        sums = [0, 1, 2, 3].map(|k| sums[k] + a[k] * b[k]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
