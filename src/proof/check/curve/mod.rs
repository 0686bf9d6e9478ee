//! The checker's own enclosures of the curves. Of a `Curve` it reads only the fields.

mod line;
mod series;
#[cfg(test)]
mod tests;

use std::f64::consts::E;
use std::ops::RangeInclusive;

use crate::model::{Curve, Interval, Kind};
pub(super) use line::is_above;
use series::{Angle, ONE, TWO_OVER_ROOT_PI, UNIT, atan, cosh, erf, exp, log, rising, tanh};

/// With its ends, at which it may have no value.
pub(super) fn domain(curve: Curve) -> Interval {
    use Kind::*;
    match curve.kind {
        Log | XLogX | Power => Interval::NONNEGATIVE,
        Asin | Acos => UNIT,
        Exp | SignedPower | AbsPower | Sin | Cos | Tan | Atan | Sinh | Cosh | Tanh | Logistic | Erf
        | Floor | Step => Interval::WHOLE,
    }
}

/// Whether it has a value at each number of the range. The poles of the tangent are not looked at.
pub(super) fn is_defined_on(curve: Curve, range: Interval) -> bool {
    let Interval { lo, hi } = domain(curve);
    is_valid(curve) && lo <= range.lo && range.hi <= hi && !(lacks_zero(curve) && range.lo == 0.0)
}

fn lacks_zero(curve: Curve) -> bool {
    curve.kind == Kind::Log || curve.kind == Kind::Power && curve.numerator < 0.0
}

/// Nothing is claimed of a curve whose parameter is none that it can have.
fn is_valid(Curve { kind, numerator, denominator }: Curve) -> bool {
    let suits = match kind {
        Kind::Exp | Kind::Log => numerator > 0.0 && numerator != 1.0 && denominator == 1,
        Kind::Power => numerator != 0.0,
        Kind::SignedPower | Kind::AbsPower => numerator > 0.0,
        _ => numerator == 0.0,
    };
    suits && numerator.is_finite() && denominator > 0
}

/// It holds every value on the part of the range inside the domain. `None` if there is surely none.
pub(super) fn image(curve: Curve, range: Interval) -> Option<Interval> {
    if !is_valid(curve) {
        return Some(Interval::WHOLE);
    }
    let x = range.meet(domain(curve)).filter(|x| !(lacks_zero(curve) && x.hi == 0.0))?;
    let exponent = || Interval::point(curve.numerator) / f64::from(curve.denominator);
    Some(match curve.kind {
        Kind::Exp => rising(x * log_of_base(curve), exp),
        Kind::Log => rising(x, log) / log_of_base(curve),
        Kind::XLogX => {
            // It falls to -1/e at 1/e, and then rises.
            let ends = hull_of_ends(x, |x| log(x) * x);
            if x.lo < 0.36787944117145 && x.hi > 0.36787944117144 { ends.hull(-exp(-1.0)) } else { ends }
        }
        Kind::Power | Kind::AbsPower => power(sizes(x), exponent()),
        Kind::SignedPower => odd(x, |x| power(x.into(), exponent())),
        Kind::Sin => wave(x, 0),
        Kind::Cos => wave(x, 1),
        Kind::Tan => branch(x).map_or(Interval::WHOLE, |ends| {
            let [first, last] = ends.map(|end| end.sin(0) / end.sin(1));
            first.hull(last)
        }),
        // Both are by the tangent of a part of the angle, which stays finite.
        Kind::Asin => odd(x, |x| atan(Interval::point(x) / (cosine_of_sine(x) + 1.0)) * 2.0),
        Kind::Acos => {
            hull_of_ends(x, |x| atan((ONE - x).sqrt() / ((ONE + x).sqrt() + (ONE + ONE).sqrt())) * 4.0)
        }
        Kind::Atan => odd(x, |x| atan(x.into())),
        Kind::Sinh => odd(x, |x| tanh(x) * cosh(x)),
        Kind::Cosh => within(rising(sizes(x), cosh), Interval::new(1.0, f64::INFINITY)),
        Kind::Tanh => within(odd(x, tanh), UNIT),
        Kind::Logistic => ONE / (rising(-x, exp) + 1.0),
        Kind::Erf => within(odd(x, erf), UNIT),
        Kind::Floor => Interval::new(x.lo.floor(), x.hi.floor()),
        Kind::Step => Interval::new(f64::from(x.lo > 0.0), f64::from(x.hi > 0.0)),
    })
}

/// It holds the slope of every chord, on a range inside the domain that is not a point. A continuous curve's
/// derivative gives that, by the mean value theorem on each side of a kink.
fn slopes(curve: Curve, x: Interval) -> Interval {
    let of_size = || {
        let (numerator, denominator) = (Interval::point(curve.numerator), f64::from(curve.denominator));
        power(sizes(x), (numerator - denominator) / denominator) * (numerator / denominator)
    };
    let of_asin = || ONE.over_positive(-rising(sizes(x), |x| -cosine_of_sine(x)));
    let of_tanh = |x: Interval| ONE / rising(sizes(x), cosh).square();
    match curve.kind {
        Kind::Exp => {
            let rate = log_of_base(curve);
            rising(x * rate, exp) * rate
        }
        Kind::Log => ONE.over_positive(x) / log_of_base(curve),
        Kind::XLogX => rising(x, log) + 1.0,
        Kind::Power | Kind::SignedPower => of_size(),
        Kind::AbsPower if x.lo >= 0.0 => of_size(),
        Kind::AbsPower if x.hi <= 0.0 => -of_size(),
        Kind::AbsPower => of_size() * UNIT,
        Kind::Sin => wave(x, 1),
        Kind::Cos => wave(x, 2),
        Kind::Tan => branch(x).map_or(Interval::WHOLE, |_| ONE / wave(x, 1).square()),
        Kind::Asin => of_asin(),
        Kind::Acos => -of_asin(),
        Kind::Atan => ONE / (x.square() + 1.0),
        Kind::Sinh => rising(sizes(x), cosh),
        Kind::Cosh => odd(x, |x| tanh(x) * cosh(x)),
        Kind::Tanh => of_tanh(x),
        Kind::Logistic => of_tanh(x * 0.5) * 0.25,
        Kind::Erf => TWO_OVER_ROOT_PI * rising(-x.square(), exp),
        Kind::Floor | Kind::Step => Interval::WHOLE,
    }
}

fn log_of_base(curve: Curve) -> Interval {
    if curve.numerator == E { ONE } else { log(curve.numerator) }
}

/// For `x >= 0`. At zero it is the limit.
fn power(x: Interval, exponent: Interval) -> Interval {
    if x.hi == 0.0 && exponent.lo > 0.0 { Interval::ZERO } else { rising(rising(x, log) * exponent, exp) }
}

/// `√(1 - x²)`
fn cosine_of_sine(x: f64) -> Interval {
    ((ONE - x) * (ONE + x)).sqrt()
}

/// The angles at the ends of a range, and each whole number of right angles that may lie in it.
fn angles(x: Interval) -> Option<([Angle; 2], RangeInclusive<i64>)> {
    let (first, last) = (Angle::of(x.lo)?, Angle::of(x.hi)?);
    let inside =
        first.quadrant + i64::from(first.rest.lo > 0.0)..=last.quadrant - i64::from(last.rest.hi < 0.0);
    Some(([first, last], inside))
}

/// The sine after `shift` more right angles. It is monotone between whole numbers of them.
fn wave(x: Interval, shift: i64) -> Interval {
    angles(x).map_or(UNIT, |([first, last], inside)| {
        let ends = if x.lo == x.hi { first.sin(shift) } else { first.sin(shift).hull(last.sin(shift)) };
        let values = inside.take(4).map(|k| [0.0, 1.0, 0.0, -1.0][(k + shift).rem_euclid(4) as usize]);
        within(values.fold(ends, |all, value| all.hull(value.into())), UNIT)
    })
}

/// The ends of a range that holds no pole of the tangent.
fn branch(x: Interval) -> Option<[Angle; 2]> {
    let (ends, mut inside) = angles(x)?;
    inside.all(|k| k % 2 == 0).then_some(ends)
}

/// The absolute values.
fn sizes(x: Interval) -> Interval {
    Interval::new(x.clamp(0.0).abs(), x.magnitude())
}

/// The values of an odd function that never falls, from those at numbers that are not negative.
fn odd(x: Interval, at: impl Fn(f64) -> Interval) -> Interval {
    rising(x, |x| if x < 0.0 { -at(-x) } else { at(x) })
}

fn hull_of_ends(x: Interval, at: impl Fn(f64) -> Interval) -> Interval {
    if x.lo == x.hi { at(x.lo) } else { at(x.lo).hull(at(x.hi)) }
}

/// An enclosure, less what lies outside the function's `values`.
fn within(enclosure: Interval, values: Interval) -> Interval {
    Interval::new(values.clamp(enclosure.lo), values.clamp(enclosure.hi))
}
