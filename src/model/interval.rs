//! Outward-rounded arithmetic.
//!
//! An end moves only when the operation was inexact, so exact zeros stay exact. Bounds on variables
//! without a finite box depend on that.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

/// Below this size the rounding error of a product may itself underflow.
const UNDERFLOW_RISK: f64 = 1e-290;

/// A set of reals. An infinite end means "no limit", so zero times any interval is zero.
/// NaN turns into the whole line.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Interval {
    pub lo: f64,
    pub hi: f64,
}

impl Interval {
    pub const ZERO: Self = Self::point(0.0);
    pub const WHOLE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    pub const NONNEGATIVE: Self = Self::new(0.0, f64::INFINITY);

    #[inline]
    pub const fn new(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    #[inline]
    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    #[inline]
    pub fn contains(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    /// The nearest value inside. NaN goes to an end.
    pub fn clamp(self, value: f64) -> f64 {
        value.max(self.lo).min(self.hi)
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    /// What the two have in common, if anything.
    pub fn meet(self, other: Self) -> Option<Self> {
        Some(Self::new(self.lo.max(other.lo), self.hi.min(other.hi))).filter(|both| both.lo <= both.hi)
    }

    /// The quotients by the positive numbers of `divisor`, which must hold one.
    pub fn over_positive(self, divisor: Self) -> Self {
        if divisor.lo > 0.0 {
            return self / divisor;
        }
        let least = |a: f64| if a >= 0.0 { div_down(a, divisor.hi) } else { f64::NEG_INFINITY };
        Self::new(least(self.lo), -least(-self.hi))
    }

    /// A number inside that is neither far out nor at an end.
    pub fn calm(self) -> f64 {
        let near = self.clamp(0.0);
        let reach = 2.0 * near.abs().max(1.0);
        Self::new(self.lo.max(near - reach), self.hi.min(near + reach)).middle()
    }

    pub fn middle(self) -> f64 {
        0.5 * self.lo + 0.5 * self.hi
    }

    /// Its middle, if it is too narrow for a subsolver to tell its ends apart. Such sides do better as an equality.
    pub fn pinched(self) -> Self {
        if (0.0..1e-10).contains(&(self.hi - self.lo)) { Self::point(self.middle()) } else { self }
    }

    /// The largest absolute value inside.
    #[inline]
    pub fn magnitude(self) -> f64 {
        self.lo.abs().max(self.hi.abs())
    }

    /// An upper limit on the distance from `value` to any point inside.
    pub fn reach_from(self, value: f64) -> f64 {
        (self - value).magnitude()
    }

    pub fn square(self) -> Self {
        let nearest = if self.contains(0.0) { 0.0 } else { self.lo.abs().min(self.hi.abs()) };
        let farthest = self.magnitude();
        Self::new(mul_down(nearest, nearest).max(0.0), -mul_down(-farthest, farthest))
    }

    /// The square roots of the nonnegative part.
    pub fn sqrt(self) -> Self {
        let (lo, hi) = (self.lo.max(0.0), self.hi.max(0.0));
        let (below, above) = (lo.sqrt(), hi.sqrt());
        Self::new(
            if -mul_down(-below, below) <= lo { below } else { below.next_down() },
            if mul_down(above, above) >= hi { above } else { above.next_up() },
        )
    }
}

/// What a result that is not finite rounds down to.
fn overflow_down(result: f64) -> f64 {
    if result == f64::INFINITY { f64::MAX } else { f64::NEG_INFINITY }
}

#[inline]
fn add_down(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if !sum.is_finite() {
        return overflow_down(sum);
    }
    // Knuth's two-sum gives the rounding error exactly.
    let b_part = sum - a;
    let error = (a - (sum - b_part)) + (b - b_part);
    if error >= 0.0 { sum } else { sum.next_down() }
}

#[inline]
fn mul_down(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 {
        return 0.0;
    }
    let product = a * b;
    if !product.is_finite() {
        return overflow_down(product);
    }
    if product.abs() > UNDERFLOW_RISK && a.mul_add(b, -product) >= 0.0 {
        product
    } else {
        product.next_down()
    }
}

/// `a / b` rounded down, for `b > 0`.
fn div_down(a: f64, b: f64) -> f64 {
    if a == 0.0 || (b == f64::INFINITY && a.is_finite()) {
        return 0.0;
    }
    let quotient = a / b;
    if !quotient.is_finite() {
        return overflow_down(quotient);
    }
    if -mul_down(-quotient, b) <= a { quotient } else { quotient.next_down() }
}

impl Neg for Interval {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.hi, -self.lo)
    }
}

impl From<f64> for Interval {
    #[inline]
    fn from(value: f64) -> Self {
        Self::point(value)
    }
}

impl<T: Into<Interval>> Add<T> for Interval {
    type Output = Self;
    #[inline]
    fn add(self, other: T) -> Self {
        let other = other.into();
        Self::new(add_down(self.lo, other.lo), -add_down(-self.hi, -other.hi))
    }
}

impl<T: Into<Interval>> Sub<T> for Interval {
    type Output = Self;
    #[inline]
    fn sub(self, other: T) -> Self {
        let other = other.into();
        Self::new(add_down(self.lo, -other.hi), -add_down(-self.hi, other.lo))
    }
}

impl<T: Into<Interval>> AddAssign<T> for Interval {
    #[inline]
    fn add_assign(&mut self, other: T) {
        *self = *self + other;
    }
}

impl<T: Into<Interval>> SubAssign<T> for Interval {
    #[inline]
    fn sub_assign(&mut self, other: T) {
        *self = *self - other;
    }
}

impl Mul<f64> for Interval {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        let (least, most) = if factor >= 0.0 { (self.lo, self.hi) } else { (self.hi, self.lo) };
        Self::new(mul_down(least, factor), -mul_down(-most, factor))
    }
}

impl Mul for Interval {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let first = self * other.lo;
        if other.lo == other.hi {
            return first;
        }
        let second = self * other.hi;
        Self::new(first.lo.min(second.lo), first.hi.max(second.hi))
    }
}

impl<T: Into<Interval>> Div<T> for Interval {
    type Output = Self;
    /// The whole line when the divisor holds zero.
    fn div(self, divisor: T) -> Self {
        let divisor = divisor.into();
        // Crossed bounds give an empty range, which is below zero on both sides of a negation.
        if divisor.hi < 0.0 && divisor.lo <= 0.0 {
            return -self / -divisor;
        }
        if divisor.lo > 0.0 {
            let least = |a: f64| div_down(a, if a >= 0.0 { divisor.hi } else { divisor.lo });
            return Self::new(least(self.lo), -least(-self.hi));
        }
        Self::WHOLE
    }
}

impl Sum for Interval {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, |sum, term| sum + term)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_rational::BigRational;
    use rand::{Rng, SeedableRng};

    fn exact(value: f64) -> BigRational {
        BigRational::from_float(value).unwrap()
    }

    #[test]
    fn results_hold_the_exact_value() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut draw = || random.random_range(-1.0..1.0) * 10f64.powi(random.random_range(-20..20));
        for _ in 0..500 {
            let (a, b) = (draw(), draw());
            let holds =
                |range: Interval, value: BigRational| exact(range.lo) <= value && value <= exact(range.hi);
            assert!(holds(Interval::point(a) + b, exact(a) + exact(b)));
            assert!(holds(Interval::point(a) - b, exact(a) - exact(b)));
            assert!(holds(Interval::point(a) * b, exact(a) * exact(b)));
            assert!(holds(Interval::point(a) / b, exact(a) / exact(b)));
            assert!(holds(Interval::point(a.abs()).sqrt().square(), exact(a.abs())));
        }
    }

    #[test]
    fn exact_operations_stay_exact() {
        assert_eq!(Interval::point(0.5) * 6.0 - 3.0, Interval::ZERO);
        assert_eq!(Interval::point(9.0).sqrt() / 2.0, Interval::point(1.5));
        assert_eq!(Interval::WHOLE * Interval::ZERO, Interval::ZERO);
    }

    #[test]
    fn overflow_and_nan_widen() {
        assert_eq!(Interval::point(f64::MAX) * 2.0, Interval::new(f64::MAX, f64::INFINITY));
        assert_eq!(Interval::point(1.0) * f64::NAN, Interval::WHOLE);
        assert_eq!(Interval::point(1.0) + f64::NAN, Interval::WHOLE);
    }
}
