//! Descent and projection without a factorisation, for problems too large for Newton steps.

use super::terms::{Evaluation, Terms};
use crate::model::Domain;
use crate::stop::StopSignal;
use crate::turns;

const MOST_SWEEPS: usize = 2_000;
/// The violation must halve within this many sweeps.
const PATIENCE: usize = 100;
/// Overshooting a row speeds up the sweeps.
const OVERSHOOT: f64 = 1.4;

/// Takes ever shorter steps down the gradient, each followed by sweeps over the rows, and then sweeps
/// until no row is violated by more than `accuracy`. Returns the work done.
pub(super) fn descend(
    terms: &Terms,
    domain: &Domain,
    point: &mut [f64],
    gradient_steps: usize,
    accuracy: f64,
    most_work: usize,
    stop: &StopSignal,
) -> usize {
    let mut at = Evaluation::default();
    terms.evaluate(point, &mut at);
    let scales = terms.scales(point, domain, &at);
    let objective = terms.entries(terms.rows);
    let (mut sweeps, mut earlier) = (0, f64::INFINITY);
    let most_sweeps = (most_work / (3 * terms.cost())).clamp(3 * gradient_steps + PATIENCE / 2, MOST_SWEEPS);
    while sweeps < most_sweeps && !stop.has_fired() {
        turns::tick(2 * terms.cost());
        let step = sweeps / 3;
        if step < gradient_steps && sweeps % 3 == 0 {
            let length = (1.0 - step as f64 / gradient_steps as f64).powi(2) / scales[scales.len() - 1];
            for entry in objective.clone() {
                let j = terms.columns[entry];
                point[j] = domain.clamp(j, point[j] - length * scales[j].powi(2) * at.slopes[entry]);
            }
            terms.evaluate(point, &mut at);
        }
        sweep(terms, domain, point, &at, &scales);
        terms.evaluate(point, &mut at);
        sweeps += 1;
        if step >= gradient_steps {
            let (violation, is_due) = (terms.violation(&at), sweeps % PATIENCE == 0);
            if violation <= accuracy || (is_due && violation > 0.5 * earlier) {
                break;
            }
            earlier = if is_due { violation } else { earlier };
        }
    }
    3 * sweeps * terms.cost()
}

/// Projects onto the tangent of each violated row in turn, with the variables that can move that way.
fn sweep(terms: &Terms, domain: &Domain, point: &mut [f64], at: &Evaluation, scales: &[f64]) {
    let origin = point.to_vec();
    for row in 0..terms.rows {
        let entries = || terms.entries(row).map(|entry| (terms.columns[entry], at.slopes[entry]));
        let value = at.values[row] + entries().map(|(j, slope)| slope * (point[j] - origin[j])).sum::<f64>();
        let wanted = terms.sides.clamp(row, value) - value;
        let can_move = |&(j, slope): &(usize, f64)| {
            if slope * wanted > 0.0 { point[j] < domain.upper[j] } else { point[j] > domain.lower[j] }
        };
        let norm: f64 = entries().filter(can_move).map(|(j, slope)| (slope * scales[j]).powi(2)).sum();
        if wanted != 0.0 && norm > 0.0 {
            for (j, slope) in entries() {
                point[j] = domain.clamp(j, point[j] + OVERSHOOT * wanted / norm * slope * scales[j].powi(2));
            }
        }
    }
}
