//! The values of a curve on an interval, and the arguments that give certain values.

use super::Curve;
use crate::model::Interval;

/// The relative error that a point's value allows for.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// The relative error that a bound allows for. It is wide enough for the checker's own series to confirm.
pub(super) const MARGIN: f64 = 4e-12;
/// A value beyond this size may have overflowed, and one below its inverse may have underflowed.
pub(super) const HUGE: f64 = 1e250;
/// Of the pieces at each end of a range, so many are looked at for a preimage. They make a whole wave.
const MOST_SHAVED: usize = 6;

/// The last double from `inside` towards `outside` at which something holds, to about eleven digits. It must hold at
/// `inside`. `probe` says whether it holds, and gives Newton's step to where it ends, or NaN.
pub(super) fn boundary(mut inside: f64, mut outside: f64, probe: impl Fn(f64) -> (bool, f64)) -> f64 {
    // Doubles in the order of their values.
    let ordered = |bits: i64| if bits < 0 { i64::MIN.wrapping_sub(bits) } else { bits };
    let rank = |x: f64| ordered(x.to_bits() as i64);
    let (mut guess, mut last_step, mut plain_halvings) = (f64::NAN, f64::INFINITY, 0..4);
    while rank(inside).abs_diff(rank(outside)) > 1 << 15 {
        let is_between = |x: &f64| inside.min(outside) < *x && *x < inside.max(outside);
        let x = Some(guess)
            .filter(is_between)
            .or_else(|| plain_halvings.next().map(|_| inside.midpoint(outside)).filter(is_between))
            .unwrap_or_else(|| f64::from_bits(ordered(rank(inside).midpoint(rank(outside))) as u64));
        let (holds, step) = probe(x);
        // A step goes a little too far, so that both ends close in. Steps that do not shrink give way to halving.
        let beyond = (1e-12 * x).copysign(if holds { outside - x } else { inside - x });
        guess = if step.abs() < 0.7 * last_step { x + step + beyond } else { f64::NAN };
        last_step = if guess.is_nan() { f64::INFINITY } else { step.abs() };
        *(if holds { &mut inside } else { &mut outside }) = x;
    }
    inside
}

impl Curve {
    /// The value at a number of the domain, with this relative error.
    pub(super) fn at(self, x: f64, error: f64) -> Interval {
        let (shape, p) = (self.kind.shape(), self.parameter());
        let value = (shape.value)(x, p);
        if value.is_nan() {
            return shape.values;
        } else if (shape.is_exact)(x, p) && value.is_finite() {
            return Interval::point(value + 0.0);
        }
        let near = value.clamp(-HUGE, HUGE);
        // The exponent of a double tells its logarithm well enough.
        let digits = ((near.to_bits() >> 52 & 0x7ff) as f64 - 1023.0).abs();
        let growth = if shape.is_sensitive && self != Self::EXP { 1.0 + 0.125 * digits } else { 1.0 };
        let reach = error * growth * near.abs() + 1.0 / HUGE;
        let lo = if value < -HUGE { f64::NEG_INFINITY } else { (near - reach).next_down() };
        let hi = if value > HUGE { f64::INFINITY } else { (near + reach).next_up() };
        Interval::new(shape.values.clamp(lo), shape.values.clamp(hi))
    }

    fn on(self, range: Interval, error: f64) -> Interval {
        let shape = self.kind.shape();
        let Some(pieces) = shape.pieces(range).filter(|pieces| pieces.len() <= MOST_SHAVED) else {
            return shape.values;
        };
        let first = self.at(range.lo, error);
        pieces
            .filter(|piece| piece.lo < piece.hi)
            .fold(first, |all, piece| all.hull(self.at(piece.hi, error)))
    }

    /// The part of `range` in the domain. `None` if the curve has no value there.
    pub fn restricted(self, range: Interval) -> Option<Interval> {
        range.meet(self.domain()).filter(|&part| part.lo < part.hi || self.is_defined_on(part))
    }

    /// As narrowly as rounding allows, for judging a point. An argument outside the domain counts as its end.
    pub fn enclose(self, range: Interval) -> Interval {
        let domain = self.domain();
        // An end that is NaN goes outwards.
        self.on(Interval::new(domain.clamp(range.lo), -(-domain).clamp(-range.hi)), ROUNDING)
    }

    /// For a bound: every value on `range`. `None` if there is none.
    pub fn image(self, range: Interval) -> Option<Interval> {
        let range = self.restricted(range)?;
        let is_told =
            range.lo < range.hi || self.kind.shape().pieces(range.hull(range.lo.next_up().into())).is_some();
        Some(if is_told { self.on(range, MARGIN) } else { self.kind.shape().values })
    }

    /// A part of `range`, which must lie in the domain, outside which no value is among `values`.
    pub fn preimage(self, range: Interval, values: Interval) -> Interval {
        let pieces = || self.kind.shape().pieces(range).into_iter().flatten().filter(|_| !self.has_jumps());
        let lo = self.shaved(pieces().map(|piece| (piece.lo, piece.hi)), values).unwrap_or(range.lo);
        let hi = self.shaved(pieces().rev().map(|piece| (piece.hi, piece.lo)), values).unwrap_or(range.hi);
        if lo <= hi { Interval::new(lo, hi) } else { range }
    }

    /// How far one can go through these pieces before a value may be among `values`.
    fn shaved(self, pieces: impl Iterator<Item = (f64, f64)>, values: Interval) -> Option<f64> {
        let side_of = |value: Interval| i8::from(value.lo > values.hi) - i8::from(value.hi < values.lo);
        let side = |x: f64| side_of(self.at(x, MARGIN));
        let mut reached = None;
        for (from, to) in pieces.take(MOST_SHAVED) {
            let first = side(from);
            if first == 0 {
                break;
            } else if side(to) != first {
                let last = boundary(from, to, |x| {
                    let value = self.at(x, MARGIN);
                    let lack = if first > 0 { values.hi - value.lo } else { values.lo - value.hi };
                    (side_of(value) == first, lack / self.derivatives(x)[0])
                });
                // A step back leaves room for the rounding of whoever uses it.
                let back = last + (MARGIN * last).copysign(from - to);
                return Some(if last.is_finite() {
                    Interval::point(from).hull(last.into()).clamp(back)
                } else {
                    from
                });
            }
            reached = Some(to);
        }
        reached.filter(|end| end.is_finite())
    }

    /// The range of the slope on a range inside the domain, in plain floating point.
    pub fn slopes(self, range: Interval) -> Interval {
        let pieces = self.kind.shape().pieces(range).filter(|pieces| pieces.len() <= MOST_SHAVED);
        let Some(pieces) = pieces else {
            return if self.kind.shape().values == Interval::WHOLE {
                Interval::WHOLE
            } else {
                Interval::new(-1.0, 1.0)
            };
        };
        let at_ends = pieces.flat_map(|piece| [piece.lo, piece.hi].map(|end| self.slope_in(piece, end)));
        at_ends.map(Interval::point).reduce(Interval::hull).unwrap_or(Interval::WHOLE)
    }

    /// At a kink, it is that on the side of the piece.
    pub(super) fn slope_in(self, piece: Interval, x: f64) -> f64 {
        self.derivatives(if x == 0.0 && piece.hi == 0.0 { -0.0 } else { x + 0.0 })[0]
    }
}
