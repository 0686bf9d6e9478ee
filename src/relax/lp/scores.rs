//! Which variables are to blame for the distance between the LP's point and a feasible one.

use super::frame::Frame;
use super::solve::Point;
use crate::model::Domain;
use crate::relax::Score;
use crate::structure::{Conic, Form, Structure};

/// The share of its error for which a convex term asks for branching, since cuts remove it more cheaply.
const CONVEX_SHARE: f64 = 0.001;
/// The share of its multiplier at which a row is priced that the point satisfies all the same.
const SATISFIED_SHARE: f64 = 0.1;
/// The share of the gap that a violated row is charged on top of its multiplier.
const VIOLATED_SHARE: f64 = 0.1;
/// The room of an open interval beside a bounded one, whose room is the root of its share of its first width.
const OPEN_ROOM: f64 = 0.03;

/// The variables of the products that miss their columns and of the links that miss their curves, worst first.
/// `gap` prices a violated row that has no multiplier.
pub(super) fn scores(
    structure: &Structure,
    frame: &Frame,
    domain: &Domain,
    point: &Point,
    gap: f64,
) -> Vec<Score> {
    let mut blame = vec![0.0; domain.len()];
    let room = |j: usize| {
        let first = structure.model.root.width(j);
        let share =
            domain.width(j) / if first.is_finite() { first } else { domain.interval(j).magnitude().max(1.0) };
        let free = structure.model.can_split(domain, j);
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
            // A split of an open interval leaves an open one, while a bounded factor can make the product exact.
            let beside = |j: usize, other: usize| {
                if !domain.is_bounded(j) && domain.is_bounded(other) {
                    let is_switched = structure.model.is_integer(other) && domain.width(other) == 1.0;
                    room(j).min(if is_switched { 0.0 } else { OPEN_ROOM })
                } else {
                    room(j)
                }
            };
            let (first, second) = (beside(i, j), beside(j, i));
            if first + second > 0.0 {
                blame[i] += loss * first / (first + second);
                blame[j] += loss * second / (first + second);
            }
        }
    }
    for Conic { cone, .. } in structure.outer_cones() {
        let at: Vec<f64> = cone.variables.iter().map(|&j| point.x[j]).chain([1.0]).collect();
        let (value, size) = cone.product(&at, &at);
        for &j in cone.variables.iter().filter(|_| value < -1e-9) {
            blame[j] += CONVEX_SHARE * gap * -value / size * room(j).min(1.0);
        }
    }
    for (index, link) in structure.model.problem.links.iter().enumerate() {
        let loss = link_loss(structure, frame, domain, point, index, gap);
        let total: f64 = link.inputs().map(room).sum();
        link.inputs().filter(|_| loss > 0.0 && total > 0.0).for_each(|j| blame[j] += loss * room(j) / total);
    }
    structure.definitions.pass_down(domain, &mut blame);
    let blamed = (0..domain.len()).filter(|&j| blame[j] > 0.0);
    let mut scores: Vec<_> = blamed.map(|j| Score { variable: j, blame: blame[j] }).collect();
    scores.sort_by(|a, b| b.blame.total_cmp(&a.blame));
    scores
}

/// What it would cost the objective if the link's result had its true value.
fn link_loss(
    structure: &Structure,
    frame: &Frame,
    domain: &Domain,
    point: &Point,
    index: usize,
    gap: f64,
) -> f64 {
    let link = &structure.model.problem.links[index];
    let (value, size) = (link.value(&point.x), frame.scale[link.result]);
    let error = (value - point.x[link.result]).clamp(-1e3 * size, 1e3 * size);
    let sign = error.signum();
    if error.abs() <= 1e-10 * size.min(value.abs().max(1e-3)) || !link.signs().any(|own| own == sign) {
        return 0.0;
    }
    // A tangent removes the part of the error that lies under the envelope.
    let (unit, at) = link.at(&point.x);
    let range = link.arguments(domain).filter(|_| !structure.model.is_convex_side(index, sign));
    let above = range.map_or(0.0, |range| {
        let line = link.curve.support(sign, range, at);
        line.map_or(f64::INFINITY, |(slope, offset)| sign * value - unit * (slope * at + offset))
    });
    let price =
        point.link_prices[index] + VIOLATED_SHARE * gap / size.max(domain.width(link.result).min(1e3 * size));
    price * above.min(error.abs()).max(CONVEX_SHARE * error.abs())
}

/// What a unit more of the form's true value would cost the objective.
fn price(structure: &Structure, frame: &Frame, point: &Point, form: &Form, gap: f64) -> f64 {
    let Some(index) = form.row else { return 1.0 };
    let row = &structure.model.problem.rows[index];
    let value = row.expression.value(&point.x);
    let miss = value - value.min(row.upper).max(row.lower);
    if miss.abs() <= 1e-9 {
        return -point.row_prices[index] * SATISFIED_SHARE;
    }
    let size: f64 = form.terms.iter().map(|term| term.coefficient.abs() * frame.scale[term.column]).sum();
    miss.signum() * (point.row_prices[index].abs() + VIOLATED_SHARE * gap / size)
}
