//! The rows' multipliers at a local optimum, of any model. They prove nothing, and no bound uses them.
//!
//! They are the duals of the model's linearisation within a small box around the point, with the integers
//! fixed. That needs no guess at which rows are active, and its reduced costs say how far the point is from
//! meeting the optimality conditions.

use crate::backends::highs::Lp;
use crate::backends::{Columns, LpStatus, Rows};
use crate::model::{
    Constraint, Domain, Formulation, Function, Link, Problem, Quadratic, Row, Rule, Variable,
};
use crate::reformulation::StandIn;
use crate::stop::StopSignal;

/// The radius of the box, relative to each variable's scale.
const RADIUS: f64 = 1e-4;
/// The slopes that no multiplier explains may be this share of the objective's terms.
const ACCURACY: f64 = 1e-3;
/// An auxiliary variable gets this many radii beyond its bounds. Where those only follow from the user's own, the
/// user's are then met first and take the multiplier.
const LEEWAY: f64 = 1e-5;
/// It stands for a curve's infinite slope at an end of its domain.
const STEEPEST: f64 = 1e8;

/// The rates at which the objective changes as an active side or bound rises.
#[derive(Default)]
pub(crate) struct Multipliers {
    /// The rows are followed by the other constraints, of which only a nonlinear row has a rate: choices are held
    /// fixed, as integers are.
    pub rates: Vec<f64>,
    /// An integer's is the rate in its own value.
    pub reduced_costs: Vec<f64>,
}

/// `None` if the point does not meet the first-order conditions, or `stop` fires.
pub(crate) fn multipliers(problem: &Problem, point: &[f64], stop: &StopSignal) -> Option<Multipliers> {
    // Each constraint gets a plain row, since the stand-in keeps those in their places.
    let (mut plain, mut point) = (problem.clone(), point.to_vec());
    for (k, Constraint { name, rule }) in problem.constructs.constraints.iter().enumerate() {
        let Rule::Nonlinear { lower, expression, upper } = rule else {
            plain.add_row(name, f64::NEG_INFINITY, Quadratic::new(), f64::INFINITY);
            continue;
        };
        let result = plain.add_variable(name, f64::NEG_INFINITY, f64::INFINITY);
        // A point may lie outside a domain by the tolerance.
        point.push(Some(expression.evaluate(&point).value.middle()).filter(|value| value.is_finite())?);
        plain.add_row(name, *lower, Quadratic::new().plus(1.0, result), *upper);
        plain.constructs.constraints[k].rule =
            Rule::Function { result, function: Function::Expression(expression.clone()) };
    }
    let stand_in = StandIn::of(&plain, 0.0);
    let found = of_formulation(&stand_in.formulation, &stand_in.extended(&point), stop)?;
    let own = |rates: &[f64]| rates.iter().map(|rate| problem.sense.sign() * rate + 0.0).collect();
    Some(Multipliers {
        rates: own(&found.rates[..plain.rows.len()]),
        reduced_costs: own(&found.reduced_costs[..problem.variables.len()]),
    })
}

/// The link's tangent at the point, as an equality.
fn tangent(link: &Link, point: &[f64]) -> Row {
    let (_, x) = link.at(point);
    let slope = link.curve.derivatives(x)[0].clamp(-STEEPEST, STEEPEST);
    let mut terms = Quadratic::new().plus(-1.0, link.result).plus(slope, link.argument);
    terms.linear.extend(link.scale.map(|j| (j, link.curve.value(x) - slope * x)));
    let value = terms.value(point);
    Row::plain(String::new(), value, terms, value)
}

/// For a minimised formulation.
fn of_formulation(problem: &Formulation, point: &[f64], stop: &StopSignal) -> Option<Multipliers> {
    let width = |x: &Variable| if x.is_auxiliary { f64::INFINITY } else { x.upper - x.lower };
    let radii: Vec<f64> = (problem.variables.iter().zip(point))
        .map(|(x, value)| if x.integer { 0.0 } else { RADIUS * value.abs().max(1.0).min(width(x)) })
        .collect();
    let links = problem.links.iter().filter(|link| !link.curve.has_jumps());
    let tangents: Vec<Row> = links.clone().map(|link| tangent(link, point)).collect();
    tangents.iter().all(|row| row.expression.has_finite_coefficients()).then_some(())?;
    let mut domain = Domain::of(&problem.variables);
    for link in links {
        let (j, ends) = (link.argument, link.curve.domain() * link.at(point).0);
        (domain.lower[j], domain.upper[j]) = (domain.lower[j].max(ends.lo), domain.upper[j].min(ends.hi));
    }

    // Each column counts in radii, and the costs and each row are divided by their largest entry.
    let (slopes, cost_scale) = scaled_slopes(&problem.objective, point, &radii);
    let mut costs = vec![0.0; point.len()];
    slopes.into_iter().for_each(|(j, slope)| costs[j] = slope);
    let room = |distance: f64, unit: f64| if unit > 0.0 { (distance / unit).max(0.0) } else { 0.0 };
    let (mut columns, mut rooms) = (Columns::default(), Vec::new());
    for (j, x) in problem.variables.iter().enumerate() {
        let leeway = if x.is_auxiliary && !x.integer { LEEWAY } else { 0.0 };
        let [down, up] = [point[j] - domain.lower[j], domain.upper[j] - point[j]]
            .map(|distance| room(distance, radii[j]) + leeway);
        columns.push(costs[j], -down.min(1.0), up.min(1.0));
        rooms.push([down, up]);
    }
    let (mut rows, mut linearised) = (Rows::default(), Vec::new());
    for row in problem.rows.iter().chain(&tangents) {
        let ((slopes, scale), value) =
            (scaled_slopes(&row.expression, point, &radii), row.expression.value(point));
        let slack = |distance: f64| if row.is_equality() { 0.0 } else { room(distance, scale) };
        rows.push(-slack(value - row.lower), slopes.iter().copied(), slack(row.upper - value));
        linearised.push((slopes, scale));
    }
    let mut lp = Lp::new();
    lp.set_tolerance(1e-9);
    lp.load(&columns, &rows);
    let duals = (lp.solve(None, stop) == LpStatus::Optimal).then(|| lp.solution().duals)?;

    for ((slopes, _), dual) in linearised.iter().zip(&duals) {
        slopes.iter().for_each(|&(j, slope)| costs[j] -= dual * slope);
    }
    let unexplained =
        costs.iter().zip(&rooms).filter(|(cost, [down, up])| *(if **cost > 0.0 { down } else { up }) > 1.0);
    let worst = unexplained.map(|(cost, _)| cost.abs() * cost_scale).fold(0.0, f64::max);
    let rate = |(dual, (_, scale)): (&f64, &(_, f64))| dual * cost_scale / scale;
    (worst <= ACCURACY * largest_term(&problem.objective, point, &radii)).then_some(())?;

    let (rates, mut reduced_costs) =
        (Vec::from_iter(duals.iter().zip(&linearised).map(rate)), vec![0.0; point.len()]);
    let weighted =
        problem.rows.iter().chain(&tangents).zip(&rates).map(|(row, rate)| (&row.expression, -rate));
    for (expression, weight) in weighted.chain([(&problem.objective, 1.0)]) {
        gradient(expression, point).for_each(|(j, slope)| reduced_costs[j] += weight * slope);
    }
    // What is left where no bound is in the way is only the point's error.
    for (cost, [down, up]) in reduced_costs.iter_mut().zip(rooms) {
        *cost = if (if *cost > 0.0 { down } else { up }) > 1.0 { 0.0 } else { *cost };
    }
    Some(Multipliers { rates, reduced_costs })
}

/// With repeats.
fn gradient<'a>(expression: &'a Quadratic, point: &'a [f64]) -> impl Iterator<Item = (usize, f64)> + 'a {
    let of_products =
        expression.products.iter().flat_map(|&(i, j, c)| [(i, c * point[j]), (j, c * point[i])]);
    expression.linear.iter().copied().chain(of_products)
}

/// The slopes for a step of one radius, divided by the largest, and that divisor.
fn scaled_slopes(expression: &Quadratic, point: &[f64], radii: &[f64]) -> (Vec<(usize, f64)>, f64) {
    let linear = gradient(expression, point).map(|(j, c)| (j, c * radii[j])).collect();
    let mut slopes = Quadratic { linear, ..Quadratic::new() }.normalized().linear;
    let scale = slopes.iter().map(|slope| slope.1.abs()).reduce(f64::max).unwrap_or(1.0);
    slopes.iter_mut().for_each(|slope| slope.1 /= scale);
    (slopes, scale)
}

/// The most that one term can change within a radius, with each factor at its scale.
fn largest_term(expression: &Quadratic, point: &[f64], radii: &[f64]) -> f64 {
    let size = |j: usize| point[j].abs().max(radii[j] / RADIUS);
    let linear = expression.linear.iter().map(|&(j, c)| c.abs() * radii[j]);
    let products =
        expression.products.iter().map(|&(i, j, c)| c.abs() * (radii[i] * size(j) + radii[j] * size(i)));
    linear.chain(products).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(model: &str, point: &[f64]) -> Option<Vec<f64>> {
        let found = multipliers(&Problem::parse(model).unwrap(), point, &StopSignal::default());
        found.map(|found| found.rates.iter().map(|value| (value * 1e6).round() / 1e6).collect())
    }

    #[test]
    fn a_multiplier_is_the_rate_of_the_optimum_in_its_side() {
        // The greatest area is (b / 2)^2, whose slope is b / 2.
        let rows = "st\n x + y <= 6\n x - y >= -50\nend";
        assert_eq!(at(&format!("max\n [ 2 x * y ] / 2\n{rows}"), &[3.0, 3.0]), Some(vec![3.0, 0.0]));
        assert_eq!(at(&format!("min\n [ -2 x * y ] / 2\n{rows}"), &[3.0, 3.0]), Some(vec![-3.0, 0.0]));
        // The least sum is 2 sqrt(b), whose slope is 1 / sqrt(b).
        assert_eq!(at("min\n x + y\nst\n [ x * y ] >= 16\nend", &[4.0, 4.0]), Some(vec![0.25]));
        assert_eq!(
            at("max\n [ 2 x * k ] / 2\nst\n x + k <= 5.5\ngeneral\n k\nend", &[2.5, 3.0]),
            Some(vec![3.0])
        );
    }

    #[test]
    fn a_point_that_is_not_stationary_has_none() {
        assert_eq!(at("max\n [ 2 x * y ] / 2\nst\n x + y <= 6\nend", &[2.0, 4.0]), None);
        assert_eq!(at("min\n x\nst\n [ x^2 ] <= 0\nbounds\n x free\nend", &[0.0]), None);
    }
}
