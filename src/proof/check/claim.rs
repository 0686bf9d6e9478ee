//! The claim at the end of a proof, against what the tree has shown.

use super::number::{Exact, Number};
use super::{Checked, require};
use crate::model::{Formulation, Interval, Problem, Quadratic, Sense};
use crate::proof::format::{Claim, Finding};

/// `proved` is the trees' bound on the minimised objective, and `holder` says what keeps it there.
pub(super) fn check_bound(sense: Sense, claim: &Claim, proved: f64, holder: &str) -> Checked {
    let sign = sense.sign();
    let shortfall = format!("but {holder} has the bound {:?}", sign * proved);
    let holds = claim.finding != Finding::Infeasible || proved == f64::INFINITY;
    require!(holds, "the claim is infeasible, {shortfall}")?;
    let Some(bound) = claim.bound else { return Ok(()) };
    require!(sign * bound <= proved, "the claim is a bound of {bound:?}, {shortfall}")
}

/// An objective in integer variables alone is its constant plus a multiple of its coefficients' greatest
/// common divisor, so a bound rises to the next such value. The remainder of floats is exact.
pub(super) fn on_lattice(problem: &Formulation, bound: f64) -> f64 {
    let Quadratic { constant, linear, products } = &problem.objective;
    if !bound.is_finite() || !problem.objective.variables().all(|j| problem.variables[j].integer) {
        return bound;
    }
    let mut step = 0.0;
    for mut other in linear.iter().map(|t| t.1.abs()).chain(products.iter().map(|t| t.2.abs())) {
        while other != 0.0 {
            (step, other) = (other, step % other);
        }
    }
    let steps = ((Interval::point(bound) - *constant) / step).lo.ceil();
    if steps.is_finite() { (Interval::point(steps) * step + *constant).lo.max(bound) } else { bound }
}

/// Returns the point's worst violation, if there is a point. It has `count` values, the model's own first.
pub(super) fn check_point(problem: &Problem, count: usize, claim: &Claim) -> Checked<Option<f64>> {
    let Some((objective, point)) = &claim.point else { return Ok(None) };
    require!(point.len() == count, "the point does not have one value for each variable")?;
    let point = &point[..problem.variables.len()];
    let (worst, allowed) = (problem.worst_violation(point), claim.feasibility_tolerance);
    require!(worst <= allowed, "the point is infeasible by {worst:e}, with a tolerance of {allowed:e}")?;

    let (expression, stated) = (&problem.objective, *objective);
    let agrees = if problem.constructs.objective.is_some() || problem.objective_source.is_some() {
        (problem.objective_value(point) - stated).abs() <= allowed_error(stated)
    } else {
        is_near::<Interval>(expression, point, stated) || is_near::<Exact>(expression, point, stated)
    };
    require!(agrees, "the point's objective is {:?}, and not {objective:?}", problem.objective_value(point))?;
    Ok(Some(worst))
}

fn allowed_error(stated: f64) -> f64 {
    1e-9 * stated.abs() + 1e-12
}

/// Whether `stated` is the value at `point`, but for what a careful sum of floats can lose.
fn is_near<T: Number>(expression: &Quadratic, point: &[f64], stated: f64) -> bool {
    let linear = expression.linear.iter().map(|&(j, c)| T::of(c).times(point[j]));
    let products = expression.products.iter().map(|&(i, j, c)| T::of(c).times(point[i]).times(point[j]));
    let error =
        linear.chain(products).fold(T::of(expression.constant) - T::of(stated), |sum, term| sum + term);
    let allowed = T::of(allowed_error(stated));
    (allowed.clone() - error.clone()).is_at_least_zero() && (allowed + error).is_at_least_zero()
}

pub(super) fn check_status(claim: &Claim) -> Checked {
    match (claim.finding, &claim.point, claim.bound) {
        (Finding::Bounded, ..) | (Finding::Infeasible, None, None) => Ok(()),
        (Finding::Optimal, Some((objective, _)), Some(bound)) => {
            let distance = (objective - bound).abs();
            let is_closed = distance <= claim.abs_gap || distance / objective.abs().max(1e-10) <= claim.gap;
            require!(is_closed, "the claim is optimal, but {objective:?} is not within the gap of {bound:?}")
        }
        (Finding::Optimal, ..) => Err("the claim is optimal, but lacks a point or a bound".to_owned()),
        (Finding::Infeasible, ..) => Err("the claim is infeasible, but has a point or a bound".to_owned()),
        (Finding::Unbounded, None, None) if claim.ray.is_some() => Ok(()),
        (Finding::Unbounded, ..) => {
            Err("the claim is unbounded, which needs a ray, and neither a point nor a bound".to_owned())
        }
    }
}
