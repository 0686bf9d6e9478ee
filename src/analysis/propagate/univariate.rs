//! The range and the level sets of `a x^2 + b x`.

use crate::model::Interval;

/// The values of `a x^2 + b x` for `x` in `range`.
pub(crate) fn quadratic_range(a: f64, b: f64, range: Interval) -> Interval {
    if a == 0.0 {
        return range * b;
    }
    if a < 0.0 {
        return -quadratic_range(-a, -b, range);
    }
    let at = |x: f64| {
        if x.is_finite() { (Interval::point(a) * x + b) * x } else { Interval::point(f64::INFINITY) }
    };
    let (left, right) = (at(range.lo), at(range.hi));
    let vertex = Interval::point(b) / a * -0.5;
    let least = if vertex.hi < range.lo || vertex.lo > range.hi {
        left.lo.min(right.lo)
    } else {
        (vertex * b * 0.5).lo
    };
    Interval::new(least, left.hi.max(right.hi))
}

/// An interval around the `x` in `range` for which `a x^2 + b x` lies in `values` for some `b` in `slope`.
pub(crate) fn solutions(
    a: f64,
    slope: Interval,
    values: Interval,
    range: Interval,
    integer: bool,
) -> Option<Interval> {
    let nonnegative = |slope: Interval, range: Interval| {
        let range = nonempty(range.lo.max(0.0), range.hi)?;
        let range = at_most(a, slope.lo, values.hi, range)?;
        let range = at_most(-a, -slope.hi, -values.lo, range)?;
        if integer { nonempty(range.lo.ceil(), range.hi.floor()) } else { Some(range) }
    };
    match (nonnegative(-slope, -range).map(|mirrored| -mirrored), nonnegative(slope, range)) {
        (Some(left), Some(right)) => Some(Interval::new(left.lo, right.hi)),
        (left, right) => left.or(right),
    }
}

/// An interval around the `x` in the nonnegative `range` with `a x^2 + b x <= limit`.
fn at_most(a: f64, b: f64, limit: f64, range: Interval) -> Option<Interval> {
    let Interval { lo, hi } = range;
    if !limit.is_finite() || !b.is_finite() {
        return (hi > 0.0 || limit >= 0.0).then_some(range);
    }
    if a == 0.0 {
        let root = Interval::point(limit) / b;
        return match b {
            0.0 => (limit >= 0.0).then_some(range),
            0.0.. => nonempty(lo, hi.min(root.hi)),
            _ => nonempty(lo.max(root.lo), hi),
        };
    }
    let discriminant = Interval::point(b).square() + Interval::point(a) * limit * 4.0;
    let root = |sign: f64| (discriminant.sqrt() * sign - b) / a * 0.5;
    if a > 0.0 {
        return if discriminant.hi < 0.0 {
            None
        } else {
            nonempty(lo.max(root(-1.0).lo), hi.min(root(1.0).hi))
        };
    }
    if discriminant.lo <= 0.0 {
        return Some(range);
    }
    // Only the values strictly between the roots are ruled out.
    let (first, last) = (root(1.0).hi, root(-1.0).lo);
    nonempty(if lo > first { lo.max(last) } else { lo }, if hi < last { hi.min(first) } else { hi })
}

fn nonempty(lo: f64, hi: f64) -> Option<Interval> {
    (lo <= hi).then_some(Interval::new(lo, hi))
}
