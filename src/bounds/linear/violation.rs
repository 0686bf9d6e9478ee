//! Which variables are to blame for the distance between the LP's point and a feasible one.

use super::lp::{Frame, Point};
use super::pseudocost::{Candidate, Kind};
use super::structure::{Form, Structure};
use crate::model::Domain;

pub(super) const INTEGRALITY: f64 = 1e-7;
/// An interval is too small to split below this share of its ends' size.
const RESOLUTION: f64 = 1e-12;
/// The share of its error for which a convex term asks for branching, since cuts remove it more cheaply.
const CONVEX_SHARE: f64 = 0.001;
/// The share of its multiplier at which a row is priced that the point satisfies all the same.
const SATISFIED_SHARE: f64 = 0.1;
/// The share of the gap that a violated row is charged on top of its multiplier.
const VIOLATED_SHARE: f64 = 0.1;

pub(super) fn can_split(structure: &Structure, domain: &Domain, j: usize) -> bool {
    let size = domain.interval(j).magnitude();
    if size.is_infinite() {
        return domain.clamp(j, 0.0).abs() < super::open::FARTHEST_SPLIT;
    }
    let least = if structure.is_integer(j) { 0.5 } else { RESOLUTION * structure.root.width(j).min(1.0) };
    domain.width(j) > least.max(RESOLUTION * size)
}

pub(super) fn fractional(structure: &Structure, point: &Point, tolerance: f64) -> Vec<Candidate> {
    let candidate = |&variable: &usize| {
        let fraction = point.x[variable] - point.x[variable].floor();
        let units = [fraction, 1.0 - fraction];
        (fraction.min(1.0 - fraction) > tolerance).then_some(Candidate {
            variable,
            kind: Kind::Fractional,
            units,
        })
    };
    structure.integers.iter().filter_map(candidate).collect()
}

/// The variables of the products that miss their columns, worst first. `gap` prices a violated row
/// that has no multiplier.
pub(super) fn spatial(
    structure: &Structure,
    frame: &Frame,
    domain: &Domain,
    point: &Point,
    gap: f64,
) -> Vec<Candidate> {
    let mut blame = vec![0.0; domain.len()];
    let room = |j: usize| {
        let first = structure.root.width(j);
        let share =
            domain.width(j) / if first.is_finite() { first } else { domain.interval(j).magnitude().max(1.0) };
        let free = can_split(structure, domain, j);
        if !free {
            0.0
        } else if share.is_finite() {
            share.sqrt()
        } else {
            1e3
        }
    };
    for form in &structure.forms {
        let price = price(structure, frame, point, form, gap);
        for term in form.terms.iter().filter(|_| price != 0.0) {
            let Some((i, j)) = structure.lifting.pair(term.column) else { continue };
            let error = point.y[i] * point.y[j] - point.y[term.column];
            if error.abs() <= 1e-11 * frame.scale[term.column] {
                continue;
            }
            let loss = price * term.coefficient * error;
            let convex = term.convex || (i == j && error > 0.0);
            let loss = if loss > 0.0 && !convex { loss } else { CONVEX_SHARE * loss.abs() };
            let (first, second) = (room(i), room(j));
            if first + second > 0.0 {
                blame[i] += loss * first / (first + second);
                blame[j] += loss * second / (first + second);
            }
        }
    }
    let blamed = structure.nonlinear.iter().filter(|&&j| blame[j] > 0.0);
    let mut candidates: Vec<_> =
        blamed.map(|&j| Candidate { variable: j, kind: Kind::Spatial, units: [blame[j]; 2] }).collect();
    candidates.sort_by(|a, b| b.units[0].total_cmp(&a.units[0]));
    candidates
}

/// What a unit more of the form's true value would cost the objective.
fn price(structure: &Structure, frame: &Frame, point: &Point, form: &Form, gap: f64) -> f64 {
    let Some(index) = form.row else { return 1.0 };
    let row = &structure.problem.rows[index];
    let value = row.expression.value(&point.x);
    let miss = value - value.min(row.upper).max(row.lower);
    if miss.abs() <= 1e-9 {
        return -point.row_prices[index] * SATISFIED_SHARE;
    }
    let size: f64 = form.terms.iter().map(|term| term.coefficient.abs() * frame.scale[term.column]).sum();
    miss.signum() * (point.row_prices[index].abs() + VIOLATED_SHARE * gap / size)
}
