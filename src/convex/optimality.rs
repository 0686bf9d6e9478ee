//! The optimality conditions in floating point. Meeting them proves nothing.

use super::lagrangian::Lagrangian;
use crate::model::Domain;

const ACCURACY: f64 = 1e-9;

/// Whether the rows hold at `point`, the slopes vanish or press against bounds, and the multipliers are
/// complementary: each to [`ACCURACY`], relative to the size of its terms.
pub(super) fn meets_conditions(lagrangian: &Lagrangian, point: &[f64], domain: &Domain) -> bool {
    let (problem, weights) = (&lagrangian.model.problem, &lagrangian.weights);
    // Values count as one at least, or the conditions could not be met where the optimum is zero.
    let size_of = |j: usize| point[j].abs().max(1.0);
    let (mut slope_sizes, mut gap) = (vec![0.0; point.len()], 0.0);
    for (k, expression) in lagrangian.model.expressions().enumerate() {
        let (weight, mut size) = (weights[k].abs().max(1e-3), 0.0);
        for &(j, c) in &expression.linear {
            slope_sizes[j] += weight * c.abs();
            size += c.abs() * size_of(j);
        }
        for &(i, j, c) in &expression.products {
            slope_sizes[i] += weight * c.abs() * size_of(j);
            slope_sizes[j] += weight * c.abs() * size_of(i);
            size += c.abs() * size_of(i) * size_of(j);
        }
        let Some(row) = problem.rows.get(k) else { break };
        let value = expression.value(point);
        if (row.lower - value).max(value - row.upper) > ACCURACY * size {
            return false;
        }
        if weights[k] != 0.0 {
            gap += (weights[k] * (value - if weights[k] > 0.0 { row.upper } else { row.lower })).abs();
        }
    }
    let slopes = lagrangian.slopes(point);
    for (j, slope) in
        slopes.iter().enumerate().filter(|(j, slope)| slope.magnitude() > ACCURACY * slope_sizes[*j])
    {
        gap -= (*slope * (domain.interval(j) - point[j])).lo;
    }
    gap <= ACCURACY * problem.objective.value(point).abs().max(1.0)
}
