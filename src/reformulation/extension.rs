//! From a point of the model to one of its formulation.

use super::piecewise::{Blend, nearest_point, onto_jump};
use crate::model::{Interval, Node, Operator, Problem, Rule, SosKind, best_window, piecewise_range};
use crate::proof::format::{Auxiliary, Choice, Definition};

/// Gives each auxiliary variable the value of its definition.
pub(super) fn extend(written: &Problem, auxiliaries: &[Auxiliary], point: &mut [f64]) {
    // The weights follow their function, and the binaries of a choice follow each other.
    let (mut weights, mut chosen) = (Vec::new(), 0);
    for (j, Auxiliary { definition, .. }) in (written.variables.len()..).zip(auxiliaries) {
        let value = match definition {
            Definition::Value(value) => value.value(point),
            Definition::Quotient(numerator, denominator) => numerator.value(point) / denominator.value(point),
            Definition::Root(base, degree) => base.value(point).max(0.0).powf(1.0 / f64::from(*degree)),
            Definition::Max(operands) => operands.iter().map(|it| it.value(point)).fold(f64::MIN, f64::max),
            Definition::Piecewise(..) | Definition::Graph(_) => {
                Blend::of(written, definition).map_or(0.0, |blend| {
                    weights = blend.weights_at(point);
                    blend.value(&weights)
                })
            }
            Definition::Curve { curve, argument, .. } => curve.value(point[*argument]),
            Definition::Perspective { of, scale, .. } => point[*scale] * point[*of],
            Definition::Weight(_, place) => weights.get(*place).copied().unwrap_or_default(),
            Definition::After(choice, alternative) => {
                if *alternative == 0 {
                    chosen = holding(written, auxiliaries, *choice, point).unwrap_or_default();
                }
                f64::from(chosen > *alternative)
            }
        };
        point[j] = if value.is_finite() { value } else { 0.0 };
    }
}

/// The alternative that comes nearest to holding.
fn holding(written: &Problem, auxiliaries: &[Auxiliary], choice: Choice, point: &[f64]) -> Option<usize> {
    let count = written.variables.len();
    let definition = |j: usize| Some(&auxiliaries.get(j.checked_sub(count)?)?.definition);
    let rule = |k: usize| &written.constructs.constraints[k].rule;
    Some(match choice {
        Choice::Set(k) => {
            let Rule::Sos(kind, members) = rule(k) else { return None };
            best_window(*kind, &Vec::from_iter(members.iter().map(|member| point[member.0]))).0
        }
        Choice::Weights(j) => {
            let members = Blend::of(written, definition(j)?)?.members(j, &auxiliaries[j + 1 - count..]);
            best_window(SosKind::Two, &Vec::from_iter(members.iter().map(|j| j.map_or(0.0, |j| point[j])))).0
        }
        Choice::Semicontinuous(j) => {
            let variable = &written.variables[j];
            usize::from(Interval::point(point[j]).excess(variable.lower, variable.upper) < point[j].abs())
        }
        Choice::Complementarity(k, is_upper) => {
            let Rule::Complementarity { body, lower, partner, upper } = rule(k) else { return None };
            let [body, partner] = [body, partner].map(|it| it.evaluate(point).value.middle());
            usize::from(if is_upper { upper - partner < -body } else { partner - lower < body })
        }
        Choice::Leader(j) => {
            let Definition::Max(operands) = definition(j)? else { return None };
            operands.iter().map(|it| it.value(point)).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?.0
        }
        Choice::Sign(j) => {
            let Definition::Quotient(_, denominator) = definition(j)? else { return None };
            usize::from(denominator.value(point) > 0.0)
        }
    })
}

/// Sets the result of each function to its value, and moves an argument onto a jump that it all but meets.
pub(super) fn set_results(written: &Problem, point: &mut [f64]) {
    if let Some(objective) = &written.constructs.objective {
        for (operator, operands) in objective.operators() {
            if let Operator::Piecewise(points) = operator
                && let Node::Variable(j) = objective.nodes[operands[0]]
            {
                onto_jump(points, &mut point[j]);
            }
        }
    }
    for constraint in &written.constructs.constraints {
        let Rule::Function { result, function } = &constraint.rule else { continue };
        let value = match function.as_piecewise() {
            Some((x, points, has_gaps)) => {
                onto_jump(points, &mut point[x]);
                let allowed = piecewise_range(points, Interval::point(point[x]));
                let listed = nearest_point(points, point[x], point[*result]).filter(|_| has_gaps);
                Some(listed.map_or(point[*result].max(allowed.lo).min(allowed.hi), |k| points[k].1))
            }
            None => function.expression().value(point),
        };
        point[*result] = value.unwrap_or(point[*result]);
    }
}
