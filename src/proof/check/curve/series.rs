//! Elementary functions from their series, in outward-rounded intervals. Each result holds the exact value.
//!
//! An infinite argument gives an interval that reaches the function's limit.

use std::f64::consts::{FRAC_2_SQRT_PI, FRAC_PI_2, LN_2, SQRT_2};

use crate::model::Interval;

pub(super) const ONE: Interval = Interval::point(1.0);
pub(super) const UNIT: Interval = Interval::new(-1.0, 1.0);
pub(super) const TWO_OVER_ROOT_PI: Interval = around(FRAC_2_SQRT_PI);

/// What holds a constant whose nearest double this is.
const fn around(nearest: f64) -> Interval {
    Interval::new(nearest.next_down(), nearest.next_up())
}

/// `1 + x r(1) + x² r(1) r(2) + ...`, where `ratio(k)` is the numerator and the denominator of `r(k)`.
///
/// The caller sees to it that `|x r(k)| <= 1/2` for each `k > terms`. The rest of the series is then the last term
/// that was taken, times at most 1/2 + 1/4 + ... = 1 in size.
fn series(x: Interval, terms: u32, ratio: impl Fn(f64) -> (f64, f64)) -> Interval {
    (1..=terms).rev().fold(Interval::new(0.0, 2.0), |rest, k| {
        let (numerator, denominator) = ratio(k.into());
        x * (Interval::point(numerator) / denominator) * rest + 1.0
    })
}

/// `1 + x/3 + x²/5 + ...`, for `|x| <= 1/2`.
fn odd_series(x: Interval) -> Interval {
    series(x, 11, |k| (2.0 * k - 1.0, 2.0 * k + 1.0))
}

/// `x - k c` for a constant `c` that is the sum of `heads` and `tail`. The products are split into two doubles
/// without error, so the digits that cancel are not lost.
fn remainder(x: f64, k: f64, heads: &[f64], tail: Interval) -> Interval {
    let less = |rest: Interval, &head: &f64| rest - k * head - k.mul_add(head, -(k * head));
    heads.iter().fold(Interval::point(x), less) - tail * k
}

/// `exp(x) - 1`, for `|x| <= 1`.
fn small_exp_m1(x: Interval) -> Interval {
    x * series(x, 13, |k| (1.0, k + 1.0))
}

/// `exp(x) = 2^k exp(x - k log 2)`
pub(super) fn exp(x: f64) -> Interval {
    if x.abs() > 708.0 {
        return if x > 0.0 { Interval::new(3e307, f64::INFINITY) } else { Interval::new(0.0, 4e-308) };
    }
    let k = (x / LN_2).round();
    let two_to_the_k = f64::from_bits(((k + 1023.0) as u64) << 52);
    (small_exp_m1(remainder(x, k, &[LN_2], around(2.3190468138462996e-17))) + 1.0) * two_to_the_k
}

/// `log(2^k m) = k log 2 + 2 (z + z³/3 + z⁵/5 + ...)` with `z = (m - 1) / (m + 1)`, for `x >= 0`.
pub(super) fn log(x: f64) -> Interval {
    if x == 0.0 {
        return Interval::new(f64::NEG_INFINITY, -744.0);
    } else if x == f64::INFINITY {
        return Interval::new(709.0, x);
    }
    // Scaling by a power of two is exact. A subnormal number is made normal, so that its bits show k and m.
    let (bits, shift) =
        if x.is_normal() { (x.to_bits(), 0.0) } else { ((x * (1u128 << 64) as f64).to_bits(), 64.0) };
    let (k, m) = ((bits >> 52) as f64 - 1023.0 - shift, f64::from_bits(bits & ((1 << 52) - 1) | 1023 << 52));
    let (k, m) = if m > SQRT_2 { (k + 1.0, Interval::point(0.5 * m)) } else { (k, Interval::point(m)) };
    let z = (m - 1.0) / (m + 1.0);
    around(LN_2) * k + z * odd_series(z.square()) * 2.0
}

/// An angle, as `quadrant` right angles and a `rest` that is smaller than a right angle.
#[derive(Clone, Copy)]
pub(super) struct Angle {
    pub quadrant: i64,
    pub rest: Interval,
}

impl Angle {
    /// `None` if it is too large.
    pub fn of(x: f64) -> Option<Self> {
        let k = (x / FRAC_PI_2).round();
        let rest = remainder(x, k, &[FRAC_PI_2, 6.123233995736766e-17], around(-1.4973849048591698e-33));
        (k.abs() < 1e18 && rest.magnitude() < 1.5).then_some(Self { quadrant: k as i64, rest })
    }

    /// The sine after so many more right angles. One makes it the cosine.
    pub fn sin(self, shift: i64) -> Interval {
        let (quadrant, x) = ((self.quadrant + shift).rem_euclid(4), -self.rest.square());
        let size = if quadrant % 2 == 0 {
            self.rest * series(x, 9, |k| (1.0, 2.0 * k * (2.0 * k + 1.0)))
        } else {
            series(x, 9, |k| (1.0, 2.0 * k * (2.0 * k - 1.0)))
        };
        if quadrant < 2 { size } else { -size }
    }
}

/// For a narrow interval that is not negative.
pub(super) fn atan(x: Interval) -> Interval {
    // It halves the angle. Twice over, it brings any range within [0, 2] into [0, 1/2].
    let halved = |x: Interval| x / ((x.square() + 1.0).sqrt() + 1.0);
    let small = |x: Interval| {
        let quarter = halved(halved(x));
        quarter * odd_series(-quarter.square()) * 4.0
    };
    match x {
        _ if x.lo > 1.0 => around(FRAC_PI_2) - small(ONE / x),
        _ if x.hi < 2.0 => small(x),
        _ => Interval::new(0.0, 2.0),
    }
}

/// `-m / (2 + m)` with `m = exp(-2x) - 1`, for `x >= 0`.
pub(super) fn tanh(x: f64) -> Interval {
    let m = if x < 0.17 { small_exp_m1((-2.0 * x).into()) } else { exp(-2.0 * x) - 1.0 };
    -m / (m + 2.0)
}

/// For `x >= 0`.
pub(super) fn cosh(x: f64) -> Interval {
    let large = exp(x);
    (large + ONE / large) * 0.5
}

/// `2/√π exp(-x²) (x + 2x³/3 + 4x⁵/15 + ...)`, for `x >= 0`.
pub(super) fn erf(x: f64) -> Interval {
    if x > 6.0 {
        // erf(6) is 1 - 2.2e-17.
        return Interval::new(1f64.next_down(), 1.0);
    }
    let square = Interval::point(x).square();
    // Past 2x² terms, each is at most half of the one before.
    let sum = series(square, (2.0 * square.hi + 6.0 * x) as u32 + 12, |k| (2.0, 2.0 * k + 1.0));
    TWO_OVER_ROOT_PI * rising(-square, exp) * sum * x
}

/// The values on a range of a function that never falls there.
pub(super) fn rising(range: Interval, at: impl Fn(f64) -> Interval) -> Interval {
    let first = at(range.lo);
    if range.lo == range.hi { first } else { Interval::new(first.lo, at(range.hi).hi) }
}
