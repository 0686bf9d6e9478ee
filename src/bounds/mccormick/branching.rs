//! Which variable to split, and where.

use super::Layout;
use super::program::Solved;
use crate::bounds::disjunctive::EtaRule;
use crate::bounds::{Node, Split, Verdict};
use crate::model::Domain;

/// The relaxed value's weight in η. The midpoint has the rest.
const RELAXED_WEIGHT: f64 = 0.5;
const INTEGRALITY: f64 = 1e-6;
/// In relative terms: a width that is not split, and an error that is not branched on.
const NEGLIGIBLE: f64 = 1e-10;
/// A violated row counts as if its multiplier were at least this share of the largest.
const LEAST_ROW_WEIGHT: f64 = 0.01;

pub(super) fn choose(layout: &Layout, node: &Node, solved: &Solved) -> Verdict {
    let (domain, point) = (&node.domain, &solved.point);
    let unbounded =
        (0..domain.len()).find(|&j| !domain.is_bounded(j) && !layout.problem.variables[j].integer);
    if let Some(j) = unbounded.filter(|_| node.bound == f64::NEG_INFINITY) {
        return Verdict::Stuck(format!(
            "variable `{}` has no finite bound",
            layout.problem.variables[j].name
        ));
    }
    let informed = || most_fractional(layout, domain, point).or_else(|| most_wrong(layout, domain, solved));
    let variable = if solved.is_optimal { informed() } else { None };
    let value = layout.problem.objective.value(point);
    let is_exact = solved.is_optimal && (value - node.bound).abs() <= 10.0 * NEGLIGIBLE * value.abs();
    match variable.or_else(|| widest(layout, domain).filter(|_| !is_exact)) {
        Some(j) => Verdict::Split(split(layout, domain, j, point[j])),
        None => Verdict::Stuck("the subsolver's accuracy is too low for the gap".to_owned()),
    }
}

fn is_splittable(domain: &Domain, j: usize) -> bool {
    domain.width(j) > NEGLIGIBLE * domain.interval(j).magnitude().max(1e-3)
}

fn best_of(scores: impl Iterator<Item = (usize, f64)>, least: f64) -> Option<usize> {
    scores.filter(|score| score.1 > least).max_by(|a, b| a.1.total_cmp(&b.1)).map(|score| score.0)
}

fn most_fractional(layout: &Layout, domain: &Domain, point: &[f64]) -> Option<usize> {
    let open = (0..domain.len()).filter(|&j| layout.problem.variables[j].integer && !domain.is_fixed(j));
    best_of(open.map(|j| (j, (point[j] - point[j].round()).abs())), INTEGRALITY)
}

/// The variable whose products' errors weigh most. Each error counts for both factors, so the shorter
/// side of a bilinear form, whose variables have more products each, is split most.
fn most_wrong(layout: &Layout, domain: &Domain, solved: &Solved) -> Option<usize> {
    let mut scores = vec![0.0; domain.len()];
    for (i, j, error) in weighted_errors(layout, solved) {
        scores[i] += error;
        scores[j] += error;
    }
    let scores = scores.into_iter().enumerate().filter(|&(j, _)| is_splittable(domain, j));
    best_of(scores, NEGLIGIBLE * solved.bound.abs().min(1.0))
}

/// For each product, its factors and what its error at the relaxed point costs.
pub(super) fn weighted_errors(layout: &Layout, solved: &Solved) -> impl Iterator<Item = (usize, usize, f64)> {
    let (point, weights) = (&solved.point, product_weights(layout, solved));
    layout
        .lifting
        .products()
        .map(move |(column, i, j)| (i, j, weights[column] * (point[column] - point[i] * point[j]).abs()))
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

/// The integer or factor with the greatest share left of its first interval. Splitting it makes progress
/// whatever the subsolver does.
fn widest(layout: &Layout, domain: &Domain) -> Option<usize> {
    let integers = (0..domain.len()).filter(|&j| layout.problem.variables[j].integer && domain.is_bounded(j));
    let pairs =
        layout.lifting.products().map(|(_, i, j)| [i, j]).chain(layout.kept.iter().map(|&(i, j, _)| [i, j]));
    let candidates = integers.chain(pairs.flatten()).filter(|&j| is_splittable(domain, j));
    best_of(candidates.map(|j| (j, domain.width(j) / layout.domain.width(j).min(f64::MAX))), 0.0)
}

fn split(layout: &Layout, domain: &Domain, variable: usize, relaxed: f64) -> Split {
    let (lower, upper, middle) = (domain.lower[variable], domain.upper[variable], domain.centre(variable));
    let relaxed = domain.clamp(variable, relaxed);
    let is_optimal_at_an_end =
        layout.locks.is_loose(variable) && layout.objective_graph.square(variable) <= 0.0;
    let eta = match layout.options.eta {
        EtaRule::Relaxed => middle + RELAXED_WEIGHT * (relaxed - middle),
        EtaRule::Midpoint => middle,
    };
    let (down, up) = if is_optimal_at_an_end && domain.is_bounded(variable) {
        (lower, upper)
    } else if layout.problem.variables[variable].integer {
        let is_fractional = (relaxed - relaxed.round()).abs() > INTEGRALITY;
        let down = if is_fractional { relaxed } else { eta }.floor().min(upper - 1.0);
        (down, down + 1.0)
    } else {
        (eta, eta)
    };
    Split { variable, down, up, up_first: relaxed > 0.5 * (down + up) }
}
