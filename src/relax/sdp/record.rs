//! The semidefinite bound's step in a proof.

use super::clique::Clique;
use super::form::Form;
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
    let diagonal = (1..node.order()).map(|i| safe.multiplier(i, shift));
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
    let mut form = Form::default();
    let products = multipliers.row_cuts.iter().filter_map(|&(cut, multiplier)| {
        ((multiplier > 0.0 || cut.is_equality()) && node.expand(cut, &mut form)).then_some(())?;
        let (weight, first, second) =
            node.inequality(cut.row as usize)?.factors(cut, &node.columns, &node.position);
        Some((weight * f64::from(multiplier) / form.scale, (first, second)))
    });
    Convex {
        bound,
        products: products.collect(),
        narrow_rows: node.equations.iter().filter(|it| it.is_narrow).map(|it| it.index).collect(),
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
