//! Where an interval is split.

use crate::model::{Domain, Interval};
use crate::node::Split;
use crate::structure::Model;

/// An interval this many times wider than the relaxed value is split nearer to that value than to its middle.
const HUGE_RATIO: f64 = 1e3;
/// A split moves to an inflection within this share of the width.
const INFLECTION_REACH: f64 = 0.2;

/// A blend of the relaxed value and the midpoint, kept a tenth of the width from each end.
pub(super) fn eta(range: Interval, value: f64, midpoint_share: f64) -> f64 {
    let (width, size) = (range.hi - range.lo, value.abs().max(1.0));
    if width.is_infinite() {
        open_split_point(range, value)
    } else if width > HUGE_RATIO * size && midpoint_share < 1.0 {
        value + (width * size).sqrt().copysign(range.middle() - value)
    } else {
        let blend = value + midpoint_share * (range.middle() - value);
        blend.max(range.lo + 0.1 * width).min(range.hi - 0.1 * width)
    }
}

/// Where a curve of the variable turns from convex to concave, if that is near `at`. Each side is then simpler.
pub(super) fn inflection_near(model: &Model, variable: usize, at: f64, domain: &Domain) -> Option<f64> {
    let (range, reach) = (domain.interval(variable), INFLECTION_REACH * domain.width(variable));
    let links = model.problem.links.iter().filter(|link| link.argument == variable && link.scale.is_none());
    let is_near =
        |turn: &f64| (turn - at).abs() < reach && (turn - range.lo).min(range.hi - turn) > 0.5 * reach;
    links.filter_map(|link| link.curve.inflection(link.curve.restricted(range)?, at)).find(is_near)
}

/// Where to split an unbounded interval: at zero if that is inside, else well past `value` and the end.
fn open_split_point(range: Interval, value: f64) -> f64 {
    if range.lo < 0.0 && range.hi > 0.0 {
        0.0
    } else if range.lo >= 0.0 {
        (8.0 * range.lo).max(1.0).max(2.0 * value.min(1e3 * range.lo.max(1.0)))
    } else {
        -open_split_point(-range, -value)
    }
}

/// The split at `at`, with the side of `value` first. An unbounded side comes last.
pub(super) fn split_at(
    model: &Model,
    variable: usize,
    at: f64,
    domain: &Domain,
    value: Option<f64>,
) -> Split {
    let Interval { lo, hi } = domain.interval(variable);
    let (down, up) = if model.end_point[variable] && domain.is_bounded(variable) {
        (lo, hi)
    } else if model.is_integer(variable) {
        let down = at.floor().min(hi - 1.0).max(lo);
        // Where floats are too sparse to hold the next whole number, the children share a point.
        (down, if down.abs() < 1e15 { down + 1.0 } else { down })
    } else {
        (at, at)
    };
    let up_first = value.map_or(lo.is_infinite(), |value| value > 0.5 * down + 0.5 * up);
    Split { variable, down, up, up_first, complement: None }
}
