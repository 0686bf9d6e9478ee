//! Which variables are to blame for the gap.

use super::Block;
use super::iterate::Iterate;
use super::scaled::{Scaled, Source};
use crate::relax::Score;

/// Even a product that is right has this error, so that wide and heavy ones break ties.
const LEAST_ERROR: f64 = 1e-3;

/// What the relaxed point gains over a true one.
pub(super) struct Blame {
    /// Worst first.
    pub scores: Vec<Score>,
    pub total: f64,
}

/// A product's error goes to its y, and to its x times `share_of_x`. A pinned variable answers for its loss.
pub(super) fn blame(scaled: &Scaled, block: &Block, iterate: &Iterate, share_of_x: f64) -> Blame {
    let (shape, point) = (&scaled.shape, &iterate.point);
    let mut weights: Vec<f64> = scaled.costs.iter().map(|cost| cost.abs()).collect();
    for (row, multiplier) in scaled.rows.iter().zip(iterate.row_multipliers()) {
        if matches!(row.source, Source::Row(_)) {
            row.terms.iter().for_each(|&(entry, c)| weights[entry] += (multiplier * c).abs());
        }
    }
    let (mut blames, mut total) = (vec![0.0; shape.plain], 0.0);
    for (entry, i, j) in shape.products() {
        let error = f64::from(point[entry] - point[i] * point[j]).abs();
        let blame = weights[entry] * (error + LEAST_ERROR);
        blames[i] += share_of_x * blame;
        blames[j] += blame;
        total += weights[entry] * error;
    }
    for (i, j, c) in scaled.within_y(block) {
        let ends = [i, j].map(|k| shape.entries[k].unwrap_or_default());
        let lifted = shape.link(i, j).map_or(-c.signum(), |link| point[link].into());
        let error = c.abs() * (lifted - f64::from(point[ends[0]] * point[ends[1]])).abs();
        ends.into_iter().for_each(|entry| blames[entry] += error + LEAST_ERROR * c.abs());
        total += error;
    }
    for (blame, pin) in blames[shape.height + shape.y.len()..].iter_mut().zip(&scaled.pins) {
        let losses = scaled.pins.iter().map(|other| {
            let product = scaled.product(block, pin.variable, other.variable);
            product.abs() + 3.0 * product * pin.at * other.at
        });
        let loss = losses.sum::<f64>().max(scaled.product(block, pin.variable, pin.variable));
        *blame = loss;
        total += loss;
    }
    let scores = shape.variables().map(|(entry, variable)| Score { variable, blame: blames[entry] });
    let mut scores: Vec<Score> = scores.filter(|score| score.blame > 0.0).collect();
    scores.sort_by(|a, b| b.blame.total_cmp(&a.blame));
    Blame { scores, total }
}
