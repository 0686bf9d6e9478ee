//! The whole combination of some vectors that comes near to a target.

use nalgebra::{DMatrix, DVector};

/// Two neighbours change places if that leaves less than this share of the first one's squared length.
const LOVASZ: f64 = 0.9;
const MOST_EXCHANGES: usize = 300_000;

/// Whole weights for the columns of `basis`, which must be independent. This is the reduction of Lenstra, Lenstra
/// and Lovász on a triangular factor, and then Babai's rounding.
pub(crate) fn nearest_combination(basis: DMatrix<f64>, target: &DVector<f64>) -> DVector<f64> {
    let count = basis.ncols();
    let (orthogonal, triangle) = basis.qr().unpack();
    // Below the triangle stand the weights of each column, and the target comes last.
    let mut table = DMatrix::zeros(2 * count, count + 1);
    table.view_mut((0, 0), (count, count)).copy_from(&triangle);
    table.view_mut((count, 0), (count, count)).fill_with_identity();
    table.view_mut((0, count), (count, 1)).copy_from(&orthogonal.tr_mul(target));
    let (mut k, mut exchanges) = (1, 0);
    while k < count && exchanges < MOST_EXCHANGES {
        shorten(&mut table, k);
        let (above, below) = (table[(k - 1, k)], table[(k, k)]);
        let length = above.hypot(below);
        if length.powi(2) >= LOVASZ * table[(k - 1, k - 1)].powi(2) {
            k += 1;
            continue;
        }
        table.swap_columns(k - 1, k);
        let (cosine, sine) = (above / length, below / length);
        for j in k - 1..=count {
            let (a, b) = (table[(k - 1, j)], table[(k, j)]);
            (table[(k - 1, j)], table[(k, j)]) = (cosine * a + sine * b, cosine * b - sine * a);
        }
        table[(k, k - 1)] = 0.0;
        (k, exchanges) = ((k - 1).max(1), exchanges + 1);
    }
    shorten(&mut table, count);
    -table.column(count).rows(count, count)
}

/// Takes whole multiples of the columns before it from column `k`.
fn shorten(table: &mut DMatrix<f64>, k: usize) {
    for i in (0..k).rev() {
        let multiple = (table[(i, k)] / table[(i, i)]).round();
        if multiple != 0.0 {
            let (earlier, mut own) = table.columns_range_pair_mut(i, k);
            own.axpy(-multiple, &earlier, 1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_long_steps_combine_into_a_very_short_one() {
        // a + b√2 is to be 1/3, with small weights.
        let basis = DMatrix::from_row_slice(3, 2, &[1e8, 1e8 * 2_f64.sqrt(), 1.0, 0.0, 0.0, 1.0]);
        let weights = nearest_combination(basis, &DVector::from_column_slice(&[1e8 / 3.0, 0.0, 0.0]));
        assert!(weights.iter().all(|weight| weight.fract() == 0.0 && weight.abs() < 2e4), "{weights}");
        assert!((weights[0] + weights[1] * 2_f64.sqrt() - 1.0 / 3.0).abs() < 2e-4);
    }
}
