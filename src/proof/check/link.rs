//! The rules for a link: lines beside its curve, and the values that the curve takes on a box.

use super::curve;
use crate::model::{Domain, Formulation, Interval, Link};
use crate::proof::format::Line;

/// The range of the scale, and of what the curve is taken of. `None` if the scale cannot be positive.
fn ranges(link: &Link, domain: &Domain) -> Option<(Interval, Interval)> {
    let argument = domain.interval(link.argument);
    let Some(scale) = link.scale.map(|j| domain.interval(j)) else { return Some((1.0.into(), argument)) };
    (scale.hi > 0.0).then(|| (scale.max(Interval::ZERO), argument.over_positive(scale)))
}

/// The term is the positive scale times the height of the curve over the line.
pub(super) fn line_holds(problem: &Formulation, domain: &Domain, line: &Line) -> bool {
    let link = &problem.links[line.link];
    ranges(link, domain)
        .is_none_or(|(_, range)| curve::is_above(link.curve, line.sign(), range, line.slope, line.offset))
}

/// Whether no point of the box keeps the link. The box may lack one end of one variable.
pub(super) fn refutes(link: &Link, domain: &Domain, open_end: Option<(usize, f64)>) -> bool {
    let Some((scale, range)) = ranges(link, domain) else { return true };
    let Some(values) = curve::image(link.curve, range) else { return true };
    let misses = |j: usize, needed: Interval| {
        let common = domain.interval(j).meet(needed * scale);
        common.is_none_or(|common| common.lo == common.hi && open_end == Some((j, common.lo)))
    };
    let result = domain.interval(link.result);
    misses(link.result, values)
        || misses(link.argument, curve::domain(link.curve))
        || result.over_positive(scale).meet(values).is_none()
}
