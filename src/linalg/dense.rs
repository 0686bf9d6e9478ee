//! Cholesky factors of dense matrices, in plain floating point. A caller that draws a bound from one
//! charges its rounding.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor;
use faer::{MatMut, Par};
use nalgebra::{DMatrix, DVector};

/// A pivot that has fallen to this share of its diagonal entry is rounding error.
const LEAST_PIVOT: f64 = 1e-11;

/// Replaces the lower triangle by its factor. False if a pivot is not positive.
pub(crate) fn cholesky_in_place(matrix: MatMut<f64>) -> bool {
    let mut scratch = MemBuffer::new(factor::cholesky_in_place_scratch::<f64>(
        matrix.nrows(),
        Par::Seq,
        Default::default(),
    ));
    factor::cholesky_in_place(
        matrix,
        Default::default(),
        Par::Seq,
        MemStack::new(&mut scratch),
        Default::default(),
    )
    .is_ok()
}

/// As many columns as a semidefinite matrix has rank, whose outer products sum to it. The pivots do not
/// depend on how its variables are scaled.
pub(crate) fn pivoted_cholesky(mut matrix: DMatrix<f64>) -> Vec<DVector<f64>> {
    let diagonal = matrix.diagonal();
    let (mut left, mut columns): (Vec<usize>, _) = ((0..diagonal.len()).collect(), Vec::new());
    loop {
        let share = |k: usize| matrix[(k, k)] / diagonal[k];
        left.retain(|&k| share(k) > LEAST_PIVOT);
        let Some(&pivot) = left.iter().max_by(|&&a, &&b| share(a).total_cmp(&share(b))) else {
            return columns;
        };
        let column = matrix.column(pivot) / matrix[(pivot, pivot)].sqrt();
        matrix.ger(-1.0, &column, &column, 1.0);
        columns.push(column);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_badly_scaled_singular_matrix_gets_one_column_for_each_rank() {
        let root = DMatrix::from_row_slice(3, 2, &[1e6, 2e6, 3.0, -1.0, 1e-6, 1e-6]);
        let matrix = &root * root.transpose();
        let columns = pivoted_cholesky(matrix.clone());
        let sum: DMatrix<f64> = columns.iter().map(|column| column * column.transpose()).sum();
        assert_eq!(columns.len(), 2);
        assert!(sum.iter().zip(&matrix).all(|(ours, entry)| (ours - entry).abs() <= 1e-12 * entry.abs()));
    }
}
