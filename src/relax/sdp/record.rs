//! The semidefinite bound's step in a proof.

use super::clique::Clique;
use super::multipliers::Multipliers;
use super::safe::SafeBound;
use super::scaled::ScaledNode;
use crate::proof::format::{Cliques, Convex};

/// `safe` is loaded from these multipliers, and gave `bound` at `shift`. An infinite bound says that
/// it passed the objective's largest value on the box.
///
/// `safe` allows for the worst rounding errors, which leaves room for the checker's own.
pub(super) fn step(
    node: &ScaledNode,
    multipliers: &Multipliers,
    safe: &SafeBound,
    (shift, bound): (f64, f64),
) -> Convex {
    let diagonal = node.columns.iter().enumerate().skip(1).map(|(i, column)| {
        let multiplier = multipliers.diagonal[i];
        let usable = if column.two_valued { multiplier } else { multiplier.max(0.0) };
        usable + 0.5 * shift.max(0.0) * safe.weights[i]
    });
    let rows = node.rows.iter().zip(&multipliers.rows).filter_map(|(row, &multiplier)| {
        let side = if multiplier > 0.0 { row.upper } else { row.lower };
        (multiplier != 0.0 && side.is_finite()).then(|| (row.index, -multiplier / row.form.scale))
    });
    let equations = node.equations.iter().enumerate().map(|(k, equation)| {
        (equation.index, safe.equation_multipliers.row(k)[..node.order()].iter().map(|z| -z).collect())
    });
    let slopes =
        node.stationarity.iter().zip(&multipliers.stationarity).filter_map(|(condition, &weight)| {
            let code = 2 * condition.column + usize::from(condition.side < 0.0);
            (weight > 0.0 || (weight < 0.0 && condition.is_equality)).then_some((code, weight))
        });
    Convex {
        bound,
        unit: node.objective.scale,
        diagonal: diagonal.collect(),
        cliques: vec![cliques(&multipliers.triangles), cliques(&multipliers.pentagons)],
        rows: rows.collect(),
        equations: equations.collect(),
        slopes: slopes.collect(),
    }
}

fn cliques<const K: usize>(cuts: &[(Clique<K>, f32)]) -> Cliques {
    let (mut weights, mut members) = (Vec::with_capacity(cuts.len()), Vec::with_capacity(K * cuts.len()));
    for (clique, weight) in cuts.iter().filter(|cut| cut.1 > 0.0) {
        weights.push(*weight);
        members
            .extend(clique.members().map(|member| 2 * member.column() + usize::from(member.is_negative())));
    }
    Cliques { size: K, weights, members }
}
