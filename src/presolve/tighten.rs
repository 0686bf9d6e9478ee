//! Smaller boxes and fewer rows.

use super::Infeasible;
use super::propagate::Propagator;
use crate::model::{Domain, Interval, Problem, Quadratic, Row};
use crate::stop::StopSignal;

/// The bound of an integer reaches a whole value that its row misses by rounding error.
const WHOLE_MARGIN: f64 = 1e-9;
/// A derived interval is at least this wide, unless it is a point.
const SLIVER: f64 = 1.0 / 256.0;

pub(super) fn run(
    problem: &mut Problem,
    domain: &mut Domain,
    tolerance: f64,
    stop: &StopSignal,
) -> Result<(), Infeasible> {
    if problem.rows.is_empty() {
        return Ok(());
    }
    let rows = std::mem::take(&mut problem.rows);
    for row in rows {
        if row.lower > row.upper + tolerance || row.lower == f64::INFINITY || row.upper == f64::NEG_INFINITY {
            return Err(Infeasible);
        }
        if !is_settled(&row, domain, tolerance)? && !becomes_bound(&row, problem, domain, tolerance) {
            problem.rows.push(row);
        }
    }
    let before = domain.clone();
    Propagator::new(problem).run(domain, f64::INFINITY, stop).map_err(|_| Infeasible)?;
    widen_slivers(domain, &before);
    problem.rows.retain(|row| {
        let range = row.expression.range(domain);
        range.lo < row.lower || range.hi > row.upper
    });
    fix_dominated(problem, domain);
    Ok(())
}

/// Propagation can close in on a value without ever reaching it. Such an interval is given back some
/// of its width, since every subsolver would stumble over it.
fn widen_slivers(domain: &mut Domain, before: &Domain) {
    for j in 0..domain.len() {
        if !domain.is_fixed(j) && domain.width(j) < SLIVER {
            domain.lower[j] = before.clamp(j, domain.lower[j] - SLIVER);
            domain.upper[j] = before.clamp(j, domain.upper[j] + SLIVER);
        }
    }
}

/// Whether the row has no variable left to move, and holds within the tolerance.
fn is_settled(row: &Row, domain: &Domain, tolerance: f64) -> Result<bool, Infeasible> {
    if !row.expression.variables().all(|j| domain.is_fixed(j)) {
        return Ok(false);
    }
    let range = row.expression.range(domain);
    if range.lo > row.upper + tolerance || range.hi < row.lower - tolerance {
        return Err(Infeasible);
    }
    Ok(range.lo >= row.lower - tolerance && range.hi <= row.upper + tolerance)
}

/// Turns a linear row in one variable into bounds. Bounds that would cross are left to propagation.
fn becomes_bound(row: &Row, problem: &Problem, domain: &mut Domain, tolerance: f64) -> bool {
    let ([(j, c)], []) = (&row.expression.linear[..], &row.expression.products[..]) else { return false };
    let sides = Interval::new(row.lower, row.upper);
    let mut range = sides / *c;
    if problem.variables[*j].integer {
        let margin = WHOLE_MARGIN.min(0.5 * tolerance);
        range = (sides + Interval::new(-margin, margin)) / *c;
        range = Interval::new(range.lo.ceil(), range.hi.floor());
    }
    let (lower, upper) = (range.lo.max(domain.lower[*j]), range.hi.min(domain.upper[*j]));
    if lower <= upper {
        (domain.lower[*j], domain.upper[*j]) = (lower + 0.0, upper + 0.0);
    }
    lower <= upper
}

/// Fixes a variable at a bound if moving towards it harms neither the objective nor any row.
fn fix_dominated(problem: &Problem, domain: &mut Domain) {
    let mut may_fall = vec![true; domain.len()];
    let mut may_rise = may_fall.clone();
    let rows = problem.rows.iter().map(|row| (&row.expression, row.lower.is_finite(), row.upper.is_finite()));
    for (expression, has_lower, has_upper) in rows.chain([(&problem.objective, false, true)]) {
        for (j, slope) in slope_terms(expression, domain) {
            let (may_be_negative, may_be_positive) = (slope.lo < 0.0, slope.hi > 0.0);
            may_fall[j] &= !(has_upper && may_be_negative || has_lower && may_be_positive);
            may_rise[j] &= !(has_upper && may_be_positive || has_lower && may_be_negative);
        }
    }
    for j in 0..domain.len() {
        if may_fall[j] && domain.lower[j].is_finite() {
            domain.upper[j] = domain.lower[j];
        } else if may_rise[j] && domain.upper[j].is_finite() {
            domain.lower[j] = domain.upper[j];
        }
    }
}

/// For each term and each of its variables, a range with the sign of the term's derivative.
fn slope_terms<'a>(
    expression: &'a Quadratic,
    domain: &'a Domain,
) -> impl Iterator<Item = (usize, Interval)> + 'a {
    let signed = |j: usize, c: f64| if c > 0.0 { domain.interval(j) } else { -domain.interval(j) };
    let products =
        expression.products.iter().flat_map(move |&(i, j, c)| [(i, signed(j, c)), (j, signed(i, c))]);
    expression.linear.iter().map(|&(j, c)| (j, Interval::point(c))).chain(products)
}
