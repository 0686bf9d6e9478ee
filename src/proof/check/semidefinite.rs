//! A verified test that a sparse quadratic form is nowhere negative.

use super::cholesky::dot;
use crate::model::Interval;

/// The most entries of a factor, which keeps it under 200 MB.
const MOST_ENTRIES: usize = 24_000_000;
/// A square's coefficient lies between this and its inverse, so that nothing under- or overflows that matters.
const SMALLEST_SQUARE: f64 = 1e-100;

/// True only if the form with these squares and these products `(i, j, c)`, where `j < i`, is nonnegative
/// for all coefficients within their intervals.
///
/// If Cholesky's method succeeds on a matrix `H` of floats, then `LL' = H + E`. `E` is zero outside the
/// envelope of `H`, and `|E_ij|` is at most about `width + 1` unit roundoffs times `sqrt(H_ii H_jj)`. Such
/// an entry costs the two diagonals that same share, so they pay for it, and for the intervals, beforehand.
pub(super) fn is_semidefinite(squares: &[Interval], products: &[(usize, usize, Interval)]) -> bool {
    let order = squares.len();
    let products = || products.iter().filter(|term| term.2 != Interval::ZERO);
    let mut first: Vec<usize> = (0..order).collect();
    products().for_each(|&(i, j, _)| first[i] = first[i].min(j));
    let widths = || (0..order).map(|i| i - first[i]);
    if widths().sum::<usize>() > MOST_ENTRIES {
        return false;
    }
    // The entries beside each diagonal one, in its row and its column.
    let mut beside: Vec<usize> = widths().collect();
    (0..order).flat_map(|i| first[i]..i).for_each(|j| beside[j] += 1);
    let is_moderate = |i: usize| (SMALLEST_SQUARE..1.0 / SMALLEST_SQUARE).contains(&squares[i].lo);
    if !(0..order).all(|i| if beside[i] == 0 { squares[i].lo >= 0.0 } else { is_moderate(i) }) {
        return false;
    }

    // `EPSILON` is two unit roundoffs, which covers the rounding of this limit itself, and underflow.
    let rounding = (widths().max().unwrap_or(0) + 3) as f64 * f64::EPSILON;
    let mut shares: Vec<Interval> =
        beside.iter().map(|&n| Interval::point(rounding) * (n + 1) as f64).collect();
    let mut rows: Vec<Vec<f64>> = widths().map(|width| vec![0.0; width + 1]).collect();
    for &(i, j, c) in products() {
        // `H` is twice the form's matrix.
        rows[i][j - first[i]] = c.middle();
        let scale = (Interval::point(squares[i].lo) * squares[j].lo).sqrt() * 2.0;
        let share = Interval::point(c.reach_from(c.middle())) / scale;
        (shares[i], shares[j]) = (shares[i] + share, shares[j] + share);
    }
    for i in (0..order).filter(|&i| beside[i] > 0) {
        let (above, below) = rows.split_at_mut(i);
        let row = &mut below[0];
        for j in first[i]..i {
            let from = first[i].max(first[j]);
            let known = dot(&row[from - first[i]..j - first[i]], &above[j][from - first[j]..j - first[j]]);
            row[j - first[i]] = (row[j - first[i]] - known) / above[j][j - first[j]];
        }
        let (width, diagonal) = (i - first[i], ((-shares[i] + 1.0) * squares[i].lo * 2.0).lo);
        row[width] = (diagonal - dot(&row[..width], &row[..width])).sqrt();
        if !row[width].is_normal() {
            return false;
        }
    }
    true
}
