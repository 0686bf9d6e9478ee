//! Whether a curve lies above a line. The range is split until an enclosure shows it on each part.

use std::f64::consts::{FRAC_2_SQRT_PI, FRAC_PI_2, PI, TAU};

use super::{domain, image, is_valid, slopes};
use crate::model::{Curve, Interval, Kind};

/// With more parts, the line is refused.
const MOST_PARTS: usize = 2000;

/// True only if `sign * f(x) >= slope * x + offset` at each `x` of the range at which the curve has a value.
pub(in crate::proof::check) fn is_above(
    curve: Curve,
    sign: f64,
    range: Interval,
    slope: f64,
    offset: f64,
) -> bool {
    if !(is_valid(curve) && sign.abs() == 1.0 && slope.is_finite() && offset.is_finite()) {
        return false;
    }
    // The curve's heights over the line. `None` if it has no value there.
    let heights = |x: Interval| Some(image(curve, x)? * sign - x * slope - offset);
    let holds_on = |part: Interval| {
        let from_an_end = || {
            // The height is that at one end, plus the slope of a chord times the way from there.
            let rates = slopes(curve, part) * sign - slope;
            let end =
                Some(if rates.lo >= -rates.hi { part.lo } else { part.hi }).filter(|end| end.is_finite())?;
            Some(heights(end.into())? + rates * (part - end))
        };
        part.lo < part.hi && from_an_end().is_some_and(|all| all.lo >= 0.0)
            || heights(part).is_none_or(|all| all.lo >= 0.0)
    };
    let mut open = Vec::from_iter(range.meet(domain(curve)).map(|part| (part, 0)));
    for _ in 0..MOST_PARTS {
        let Some((part, depth)) = open.pop() else { return true };
        let is_inside = |at: &f64| part.lo < *at && *at < part.hi;
        let touch = touching_points(curve, sign * slope, part).into_iter().find(is_inside);
        if touch.is_some() || !holds_on(part) {
            let Some(at) = touch.or(middles(part, depth).into_iter().find(is_inside)) else { return false };
            open.extend([(Interval::new(part.lo, at), depth + 1), (Interval::new(at, part.hi), depth + 1)]);
        }
    }
    false
}

// What follows only proposes where to split, so no claim rests on it.

/// Zero, then by turns the middle in value and in the order of the doubles, which suits ends of unlike sizes.
fn middles(part: Interval, depth: usize) -> [f64; 3] {
    let in_order = f64::from_bits(part.lo.abs().to_bits().midpoint(part.hi.abs().to_bits()));
    let in_order = if part.hi > 0.0 { in_order } else { -in_order };
    [0.0, if depth.is_multiple_of(2) && part.magnitude() < 1e20 { part.middle() } else { in_order }, in_order]
}

/// About where the curve has this slope. Between such numbers, its height over the line is monotone.
fn touching_points(curve: Curve, slope: f64, part: Interval) -> [f64; 2] {
    let p = curve.numerator / f64::from(curve.denominator);
    let repeated = |centre: f64, reach: f64, period: f64| {
        // On many waves, it is better to try the whole range first.
        let middle = if part.hi - part.lo < 100.0 { part.middle() } else { f64::NAN };
        [centre - reach, centre + reach].map(|at| at + period * ((middle - at) / period).round())
    };
    let at = match curve.kind {
        Kind::Exp => return [(slope / p.ln()).ln() / p.ln(); 2],
        Kind::Log => 1.0 / (slope * p.ln()),
        Kind::XLogX => (slope - 1.0).exp(),
        Kind::Power | Kind::SignedPower => (slope / p).powf(1.0 / (p - 1.0)),
        Kind::AbsPower => return [(slope.abs() / p).powf(1.0 / (p - 1.0)).copysign(slope); 2],
        Kind::Sin => return repeated(0.0, slope.acos(), TAU),
        Kind::Cos => return repeated(-FRAC_PI_2, slope.acos(), TAU),
        Kind::Tan => return repeated(0.0, (slope - 1.0).sqrt().atan(), PI),
        Kind::Asin | Kind::Acos => (1.0 - 1.0 / (slope * slope)).sqrt(),
        Kind::Atan => (1.0 / slope - 1.0).sqrt(),
        Kind::Sinh => slope.acosh(),
        Kind::Cosh => return [slope.asinh(); 2],
        Kind::Tanh => slope.sqrt().recip().acosh(),
        Kind::Logistic => 2.0 * (0.5 / slope.sqrt()).acosh(),
        Kind::Erf => (FRAC_2_SQRT_PI / slope).ln().sqrt(),
        Kind::Floor | Kind::Step => f64::NAN,
    };
    [at, -at]
}
