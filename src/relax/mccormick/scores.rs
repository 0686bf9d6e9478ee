//! Which variables are to blame for the products' errors.

use super::layout::Layout;
use super::program::Solved;
use crate::relax::Score;

/// In relative terms, an error that is not branched on.
const NEGLIGIBLE: f64 = 1e-10;
/// A violated row counts as if its multiplier were at least this share of the largest.
const LEAST_ROW_WEIGHT: f64 = 0.01;

/// Worst first. Each error is shared by its two factors, so the shorter side of a bilinear form, whose
/// variables have more products each, is split most.
pub(super) fn scores(layout: &Layout, solved: &Solved) -> Vec<Score> {
    let (point, weights) = (&solved.point, product_weights(layout, solved));
    let mut scores: Vec<Score> =
        (0..layout.lifting.variables()).map(|variable| Score { variable, blame: 0.0 }).collect();
    for (column, i, j) in layout.lifting.products() {
        let error = weights[column] * (point[column] - point[i] * point[j]).abs();
        scores[i].blame += 0.5 * error;
        scores[j].blame += 0.5 * error;
    }
    scores.retain(|score| score.blame > NEGLIGIBLE * solved.bound.abs().min(1.0));
    scores.sort_by(|a, b| b.blame.total_cmp(&a.blame));
    scores
}

/// What an error in each column costs: in the objective, and in the rows that the true products violate.
fn product_weights(layout: &Layout, solved: &Solved) -> Vec<f64> {
    let mut weights = vec![0.0; layout.lifting.len()];
    layout.costs.iter().for_each(|&(column, cost)| weights[column] = cost.abs());
    let multipliers = &solved.multipliers[..layout.rows.len()];
    let least = LEAST_ROW_WEIGHT * multipliers.iter().fold(1.0, |largest, m| m.abs().max(largest));
    for ((row, lifted), multiplier) in layout.problem.rows.iter().zip(&layout.rows).zip(multipliers) {
        let value = row.expression.value(&solved.point);
        if (row.lower - value).max(value - row.upper) > 100.0 * NEGLIGIBLE {
            lifted
                .terms
                .iter()
                .for_each(|&(column, c)| weights[column] += (multiplier.abs() + least) * c.abs());
        }
    }
    weights
}
