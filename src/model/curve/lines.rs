//! Lines under a curve. With the sign -1, the curve is turned upside down, so they lie above it.
//!
//! A slope is only proposed. Its offset is a safe lower bound on the curve less that multiple of x.

use super::Curve;
use super::enclosure::{HUGE, MARGIN, boundary};
use crate::model::Interval;

/// With more pieces, a wave's envelope is all but flat.
const MOST_PIECES: usize = 24;
/// The chords that are tried for an envelope's slope. Each is far nearer to it than the last.
const MOST_CHORDS: usize = 8;
/// No line is steeper, so a slope that has overflowed is surely beyond it.
const STEEPEST: f64 = 1e50;

/// `sign * f(x) - slope * x`
#[derive(Clone, Copy)]
struct Tilted {
    curve: Curve,
    sign: f64,
    slope: f64,
}

impl Tilted {
    fn floor_at(self, x: f64) -> f64 {
        let (height, rise) = (self.curve.at(x, MARGIN) * self.sign, Interval::point(self.slope) * x);
        // A value that is exact or clipped needs room too, as the checker also looks beside it.
        (height - rise - (MARGIN * (height.lo.abs() + rise.magnitude()) + 1.0 / HUGE)).lo
    }

    fn rate_at(self, piece: Interval, x: f64) -> Interval {
        let (own, noise) = (self.sign * self.curve.slope_in(piece, x), self.curve.kind.shape().slope_noise);
        let error = if own.is_finite() { MARGIN * own.abs() + noise } else { 0.0 };
        Interval::new(own - error, own + error) - self.slope
    }

    /// A lower bound on a piece, and about where the least value lies. It may lie near `hint`.
    fn least_on(self, piece: Interval, hint: f64) -> (f64, f64) {
        if piece.lo < piece.hi && self.curve.bends_up(self.sign, piece) {
            return self.least_on_convex(piece, hint);
        }
        let at_end = |end: f64| (if end.is_finite() { self.floor_at(end) } else { f64::NEG_INFINITY }, end);
        std::cmp::min_by(at_end(piece.lo), at_end(piece.hi), |a, b| a.0.total_cmp(&b.0))
    }

    fn least_on_convex(self, piece: Interval, hint: f64) -> (f64, f64) {
        let rate = |x: f64| self.rate_at(piece, x);
        let at = match () {
            () if piece.contains(hint) && rate(hint).contains(0.0) => hint,
            () if rate(piece.lo).lo >= 0.0 && piece.lo.is_finite() => piece.lo,
            () if rate(piece.hi).hi <= 0.0 && piece.hi.is_finite() => piece.hi,
            // An end's slope may be infinite, so the search starts just inside.
            () => boundary(piece.lo.next_up(), piece.hi, |x| {
                let [first, second] = self.curve.derivatives(x).map(|rate| self.sign * rate);
                (first < self.slope, (self.slope - first) / second)
            }),
        };
        if at.abs() > HUGE {
            // A step from here might overflow, and the slope at infinity says nothing of the way there.
            return (f64::NEG_INFINITY, at);
        }
        let here = rate(at);
        // To each side it falls no faster than it does here, and only until it surely rises.
        let fall = |way: f64, end: f64| {
            let (steepness, room) = (-(here * way).lo, (Interval::point(end) - at).magnitude());
            if steepness <= 0.0 || end == at {
                return 0.0;
            }
            let mut steps =
                [1e-8, 1e-4, 1.0].map(|share| share * at.abs()).into_iter().chain([1e-9, 1e-4, 1.0, 1e4]);
            let reach = steps.find(|&step| step >= room || (rate(at + way * step) * way).lo >= 0.0);
            (Interval::point(steepness) * reach.map_or(room, |step| room.min(2.0 * step))).hi
        };
        ((Interval::point(self.floor_at(at)) - fall(1.0, piece.hi).max(fall(-1.0, piece.lo))).lo, at)
    }

    fn least(self, range: Interval, hint: f64) -> Option<(f64, f64)> {
        self.curve
            .few_pieces(range)?
            .map(|piece| self.least_on(piece, hint))
            .min_by(|a, b| a.0.total_cmp(&b.0))
    }
}

impl Curve {
    fn few_pieces(self, range: Interval) -> Option<impl Iterator<Item = Interval>> {
        self.kind.shape().pieces(range).filter(|pieces| pieces.len() <= MOST_PIECES)
    }

    fn bends_up(self, sign: f64, piece: Interval) -> bool {
        (self.kind.shape().is_convex)(piece.calm(), self.parameter()) == (sign > 0.0)
    }

    /// Whether `sign * f` is convex on a range inside the domain. It decides which lines are sought, and no bound.
    pub fn is_convex_on(self, sign: f64, range: Interval) -> bool {
        let is_smooth = |at: f64| !self.derivatives(at)[0].is_infinite();
        let suits = |piece: Interval| {
            piece.lo == piece.hi
                || self.bends_up(sign, piece) && (piece.lo == range.lo || is_smooth(piece.lo))
        };
        !self.has_jumps() && self.kind.shape().pieces(range).is_some_and(|mut pieces| pieces.all(suits))
    }

    /// The break nearest to `near` at which it turns from convex to concave or back, if one is inside the range.
    pub fn inflection(self, range: Interval, near: f64) -> Option<f64> {
        let pairs = self.few_pieces(range)?.zip(self.few_pieces(range)?.skip(1));
        let turns = pairs.filter(|&(left, right)| self.bends_up(1.0, left) != self.bends_up(1.0, right));
        turns.map(|pair| pair.0.hi).min_by(|a, b| (a - near).abs().total_cmp(&(b - near).abs()))
    }

    /// The slope and the offset of a line under `sign * f` on a range inside the domain. Of those it is about the
    /// highest at `at`, so it is a tangent, a secant, or a tangent from one piece to another.
    pub fn support(self, sign: f64, range: Interval, at: f64) -> Option<(f64, f64)> {
        let (at, height) = (range.clamp(at), |x: f64| sign * self.value(x));
        (!self.has_jumps() && range.lo < range.hi && at.is_finite()).then_some(())?;
        // Values overflow near such an end, so it counts as none.
        let widened = |end: f64| if end > HUGE { f64::INFINITY } else { end };
        let range = Interval::new(-widened(-range.lo), widened(range.hi));
        let line = |slope: f64, hint: f64| {
            let tilted = Some(Tilted { curve: self, sign, slope }).filter(|_| slope.abs() <= STEEPEST)?;
            let (offset, lowest) = tilted.least(range, hint)?;
            offset.is_finite().then_some((slope, offset, lowest))
        };
        let touches = |&(slope, offset, _): &(f64, f64, f64), x: f64| {
            height(x) - slope * x - offset <= 1e-9 * (height(x).abs() + (slope * x).abs() + offset.abs())
        };
        let convex = self.few_pieces(range)?.find(|&piece| piece.contains(at) && self.bends_up(sign, piece));
        let mut best = convex.and_then(|piece| {
            let (x, slope) = self.tangent_near(piece, at);
            line(sign * slope, x)
        });
        if !best.is_some_and(|tangent| touches(&tangent, at) || self.is_convex_on(sign, range)) {
            let Interval { lo: mut left, hi: mut right } = self.first_chord(sign, range, at);
            for _ in 0..MOST_CHORDS {
                let Some(next) = line((height(right) - height(left)) / (right - left), at) else { break };
                best = best.filter(|best| best.0 * at + best.1 > next.0 * at + next.1).or(Some(next));
                if touches(&next, left) && touches(&next, right) {
                    break;
                }
                *(if next.2 < at || next.2 == at && at < right { &mut left } else { &mut right }) = next.2;
            }
        }
        best.map(|(slope, offset, _)| (slope, offset))
    }

    /// `at` and the slope there. Where that is too steep, a number of the piece that is nearby.
    fn tangent_near(self, piece: Interval, at: f64) -> (f64, f64) {
        let tame = |x: f64| Some((x, self.slope_in(piece, x))).filter(|tangent| tangent.1.abs() <= STEEPEST);
        tame(at).or_else(|| tame(at + 1e-4 * (piece.calm() - at))).unwrap_or_else(|| {
            let x = boundary(piece.calm(), at, |x| (tame(x).is_some(), f64::NAN));
            (x, self.slope_in(piece, x))
        })
    }

    /// The ends of a chord over `at`, from which the search for the envelope starts.
    fn first_chord(self, sign: f64, range: Interval, at: f64) -> Interval {
        let mut pieces = self.few_pieces(range).into_iter().flatten();
        // The tangent from the concave end of an S touches it before that end's mirror image.
        let ends = match [pieces.next(), pieces.next(), pieces.next()] {
            [Some(left), Some(right), None] => match [left, right].map(|piece| self.bends_up(sign, piece)) {
                [false, true] => Interval::new(range.lo, range.clamp(2.0 * left.hi - range.lo).max(at)),
                [true, false] => Interval::new(range.clamp(2.0 * left.hi - range.hi).min(at), range.hi),
                _ => range,
            },
            _ => range,
        };
        let far = 1e3 * at.abs().max(1.0);
        let finite = |end: f64| if end.is_finite() { end } else { at + far.copysign(end) };
        Interval::new(finite(ends.lo), finite(ends.hi))
    }
}
