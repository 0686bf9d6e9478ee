//! What the file of a curve says. Each function takes the argument and the curve's parameter.
//!
//! Values come from `libm`, which gives the same digits on every machine. Its routines are those of FreeBSD, whose
//! sources bound each error by a few units in the last place. The checker of proofs does not rely on that.

use std::f64::consts::FRAC_PI_2;

use crate::model::Interval;

/// Beyond this angle, doubles are too sparse to mark where a wave turns.
pub(super) const LARGEST_ANGLE: f64 = 1e8;

/// The *breaks* of a curve cut it into *pieces*. On each it is monotone, and convex or concave.
///
/// A break may be rounded. The curve is flat or straight there, so the error is far below that of a value.
pub(super) enum Breaks {
    At(&'static [f64]),
    /// The multiples of a right angle.
    Quadrants,
}

pub(super) struct Shape {
    pub name: &'static str,
    pub domain: Interval,
    /// It holds every value.
    pub values: Interval,
    /// At an infinite or open end of the domain, the limit.
    pub value: fn(f64, f64) -> f64,
    pub derivatives: fn(f64, f64) -> [f64; 2],
    /// The error of the first derivative that is not in proportion to it.
    pub slope_noise: f64,
    /// Whether `value` is not rounded there.
    pub is_exact: fn(f64, f64) -> bool,
    pub breaks: Breaks,
    /// For a number inside a piece.
    pub is_convex: fn(f64, f64) -> bool,
    /// Whether the error of a value grows with its logarithm, as that of a rounded exponent does.
    pub is_sensitive: bool,
    /// False if a pole may lie in the range.
    pub is_continuous_on: fn(Interval) -> bool,
    pub has_jumps: bool,
}

impl Shape {
    /// What most curves have in common: they pass through zero, and are convex below it and concave above.
    pub const SIGMOID: Self = Self {
        name: "",
        domain: Interval::WHOLE,
        values: Interval::WHOLE,
        value: |_, _| 0.0,
        derivatives: |_, _| [0.0; 2],
        slope_noise: 1e-250,
        is_exact: |x, _| x == 0.0,
        breaks: Breaks::At(&[0.0]),
        is_convex: |x, _| x < 0.0,
        is_sensitive: false,
        is_continuous_on: |_| true,
        has_jumps: false,
    };

    /// Of a finite or infinite range inside the domain, in their order. `None` if they cannot be told.
    pub fn pieces(
        &self,
        range: Interval,
    ) -> Option<impl DoubleEndedIterator<Item = Interval> + ExactSizeIterator> {
        let (first, count) = match self.breaks {
            _ if range.lo == range.hi => (0.0, 0),
            Breaks::At(all) => {
                let first = all.partition_point(|&at| at <= range.lo);
                (first as f64, all.partition_point(|&at| at < range.hi) - first)
            }
            Breaks::Quadrants => {
                (range.magnitude() <= LARGEST_ANGLE && (self.is_continuous_on)(range)).then_some(())?;
                let first = (range.lo / FRAC_PI_2).floor() + 1.0;
                (first, ((range.hi / FRAC_PI_2).ceil() - first) as usize)
            }
        };
        let end = move |k: usize| match self.breaks {
            _ if k == 0 => range.lo,
            _ if k > count => range.hi,
            Breaks::At(all) => all[first as usize + k - 1],
            Breaks::Quadrants => range.clamp((first + (k - 1) as f64) * FRAC_PI_2),
        };
        Some((0..count + 1).map(move |k| Interval::new(end(k), end(k + 1))))
    }
}
