//! A piecewise-linear function through points in the order of x. Its first and last pieces go on for ever.
//! Two points with the same x make a jump, and the function is flat beyond one at either end.

use super::Interval;

pub(crate) type Point = (f64, f64);

pub(super) fn fault(points: &[Point]) -> Option<&'static str> {
    if points.len() < 2 {
        Some("has fewer than two points")
    } else if !points.iter().all(|(x, y)| x.is_finite() && y.is_finite()) {
        Some("has a point that is NaN or infinite")
    } else {
        (!points.is_sorted_by_key(|point| point.0)).then_some("has points that are not in the order of x")
    }
}

/// The place of each jump, with the values that it spans.
pub(super) fn jumps(points: &[Point]) -> impl Iterator<Item = (f64, Interval)> {
    let steps = points.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    steps.map(|pair| (pair[0].0, Interval::new(pair[0].1.min(pair[1].1), pair[0].1.max(pair[1].1))))
}

/// Every value on `x`, those that a jump spans included.
pub(crate) fn range(points: &[Point], x: Interval) -> Interval {
    let first = points.partition_point(|point| point.0 < x.lo);
    let after = points.partition_point(|point| point.0 <= x.hi).max(first);
    let between = |next: usize, x: f64| {
        let k = next.clamp(1, points.len() - 1);
        let (from, to) =
            if next == points.len() { (points[k], points[k - 1]) } else { (points[k - 1], points[k]) };
        let slope = (Interval::point(to.1) - from.1) / (Interval::point(to.0) - from.0);
        (if from.0 == to.0 { Interval::ZERO } else { slope }) * (Interval::point(x) - from.0) + from.1
    };
    let inner = &points[first..after];
    let left = inner.first().is_none_or(|point| point.0 > x.lo).then(|| between(first, x.lo));
    let right = inner.last().is_none_or(|point| point.0 < x.hi).then(|| between(after, x.hi));
    let values = inner.iter().map(|point| Interval::point(point.1)).chain(left).chain(right);
    values.reduce(|a, b| Interval::new(a.lo.min(b.lo), a.hi.max(b.hi))).unwrap_or(Interval::WHOLE)
}

/// How far `y` is from the value at `x`, or the point from a jump if that is nearer.
pub(super) fn distance(points: &[Point], x: f64, y: f64) -> f64 {
    let to_jumps = jumps(points).map(|(at, span)| (x - at).abs().max(span.lo - y).max(y - span.hi));
    to_jumps.fold(range(points, Interval::point(x)).excess(y, y), f64::min)
}

/// As [`distance`], where a jump holds only its points.
pub(super) fn distance_with_gaps(points: &[Point], x: f64, y: f64) -> f64 {
    let of_jumps = points.windows(2).filter(|pair| pair[0].0 == pair[1].0).flatten();
    let is_at_jump = of_jumps.clone().any(|point| point.0 == x);
    let to_line = if is_at_jump { f64::INFINITY } else { range(points, Interval::point(x)).excess(y, y) };
    of_jumps.map(|point| (x - point.0).abs().max((y - point.1).abs())).fold(to_line, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_go_on_and_a_jump_holds_what_it_spans() {
        let points = [(0.0, 0.0), (1.0, 2.0), (1.0, 5.0), (3.0, 4.0)];
        let on = |lo, hi| range(&points, Interval::new(lo, hi));
        assert_eq!([on(-1.0, -1.0), on(2.0, 2.0), on(7.0, 7.0)], [-2.0, 4.5, 2.0].map(Interval::point));
        assert_eq!(on(0.5, 2.0), Interval::new(1.0, 5.0));
        assert_eq!(on(1.0, f64::INFINITY), Interval::new(f64::NEG_INFINITY, 5.0));
        assert_eq!(
            [(1.0, 3.0), (1.25, 3.0), (3.0, 4.5)].map(|(x, y)| distance(&points, x, y)),
            [0.0, 0.25, 0.5]
        );
    }

    #[test]
    fn a_jump_with_gaps_holds_only_its_points() {
        let points = [(0.0, 0.0), (1.0, 2.0), (1.0, 8.0), (1.0, 5.0), (3.0, 4.0)];
        assert_eq!(
            [(1.0, 2.0), (1.0, 8.0), (1.0, 5.0), (1.0, 3.0), (1.25, 8.0), (0.5, 1.0), (3.0, 4.5)]
                .map(|(x, y)| distance_with_gaps(&points, x, y)),
            [0.0, 0.0, 0.0, 1.0, 0.25, 0.0, 0.5]
        );
    }
}
