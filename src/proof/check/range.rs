//! Intervals whose ends are exact, or infinite.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::number::{Exact, Number};

/// Exact numbers in an order: fractions, or what a quantity comes to along a ray.
pub(super) trait Field:
    Clone
    + Ord
    + From<Exact>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// `value` must be finite.
    fn exactly(value: f64) -> Self {
        Exact::of(value).into()
    }

    fn raised(&self, exponent: u32) -> Self;
}

impl Field for Exact {
    fn raised(&self, exponent: u32) -> Self {
        num_traits::Pow::pow(self, exponent)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum End<T> {
    Below,
    At(T),
    Above,
}

impl<T: Field> End<T> {
    pub fn of(value: f64) -> Self {
        match value {
            f64::NEG_INFINITY => Self::Below,
            f64::INFINITY => Self::Above,
            _ => Self::At(T::exactly(value)),
        }
    }

    /// `unknown` is the sum of the two infinities.
    fn plus(self, other: Self, unknown: Self) -> Self {
        match (self, other) {
            (Self::At(a), Self::At(b)) => Self::At(a + b),
            (Self::At(_), infinite) | (infinite, Self::At(_)) => infinite,
            (a, b) if a == b => a,
            _ => unknown,
        }
    }

    /// An infinite end is never reached, so zero times it is zero.
    fn times(&self, other: &Self) -> Self {
        if let (Self::At(a), Self::At(b)) = (self, other) {
            return Self::At(a.clone() * b.clone());
        }
        let zero = Self::of(0.0);
        match self.cmp(&zero) as i8 * other.cmp(&zero) as i8 {
            0 => zero,
            1 => Self::Above,
            _ => Self::Below,
        }
    }

    pub fn raised(&self, exponent: u32) -> Self {
        match self {
            Self::At(value) => Self::At(value.raised(exponent)),
            Self::Below if exponent % 2 == 1 => Self::Below,
            _ => Self::Above,
        }
    }
}

impl<T: Field> Neg for End<T> {
    type Output = Self;
    fn neg(self) -> Self {
        match self {
            Self::Below => Self::Above,
            Self::At(value) => Self::At(-value),
            Self::Above => Self::Below,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Range<T = Exact> {
    pub lo: End<T>,
    pub hi: End<T>,
}

impl<T: Field> Range<T> {
    pub fn between(lower: f64, upper: f64) -> Self {
        Self { lo: End::of(lower), hi: End::of(upper) }
    }

    pub fn of(value: f64) -> Self {
        Self::between(value, value)
    }

    pub fn point(value: T) -> Self {
        Self { lo: End::At(value.clone()), hi: End::At(value) }
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.lo <= other.lo && other.hi <= self.hi
    }

    pub fn is_bounded(&self) -> bool {
        self.lo != End::Below && self.hi != End::Above
    }

    /// The range of the greater of two values.
    pub fn max(self, other: Self) -> Self {
        Self { lo: self.lo.max(other.lo), hi: self.hi.max(other.hi) }
    }

    pub fn abs(self) -> Self {
        self.clone().max(-self).max(Self::of(0.0))
    }

    pub fn raised(self, exponent: u32) -> Self {
        if exponent == 0 {
            return Self::of(1.0);
        }
        let base = if exponent.is_multiple_of(2) { self.abs() } else { self };
        Self { lo: base.lo.raised(exponent), hi: base.hi.raised(exponent) }
    }

    /// Of the values other than zero.
    pub fn reciprocal(self) -> Self {
        let zero = End::of(0.0);
        if self.lo < zero && zero < self.hi || self.lo == zero && self.hi == zero {
            return Self { lo: End::Below, hi: End::Above };
        }
        let inverse = |end: End<T>, at_zero: End<T>| match end {
            _ if end == zero => at_zero,
            End::At(value) => End::At(T::exactly(1.0) / value),
            _ => zero.clone(),
        };
        Self { lo: inverse(self.hi, End::Below), hi: inverse(self.lo, End::Above) }
    }

    /// Every value of the function through two or more points in order, with all that a jump spans. The first and
    /// the last piece go on for ever, and the function is flat beyond a jump at an end.
    pub fn piecewise(&self, points: &[(f64, f64)]) -> Self {
        let first = points.partition_point(|point| End::of(point.0) < self.lo);
        let after = points.partition_point(|point| End::of(point.0) <= self.hi).max(first);
        let on_piece = |next: usize, x: &End<T>| {
            let k = next.clamp(1, points.len() - 1);
            let (from, to) =
                if next == points.len() { (points[k], points[k - 1]) } else { (points[k - 1], points[k]) };
            let [x0, y0, x1, y1] = [from.0, from.1, to.0, to.1].map(T::exactly);
            let slope = if x0 == x1 { T::exactly(0.0) } else { (y1 - y0.clone()) / (x1 - x0.clone()) };
            x.clone().plus(End::At(-x0), End::Above).times(&End::At(slope)).plus(End::At(y0), End::Above)
        };
        let inner = &points[first..after];
        let left = inner.first().is_none_or(|it| End::of(it.0) > self.lo).then(|| on_piece(first, &self.lo));
        let right = inner.last().is_none_or(|it| End::of(it.0) < self.hi).then(|| on_piece(after, &self.hi));
        Self::hull(&Vec::from_iter(inner.iter().map(|point| End::of(point.1)).chain(left).chain(right)))
    }

    fn hull(values: &[End<T>]) -> Self {
        let (lo, hi) = (values.iter().min().cloned(), values.iter().max().cloned());
        Self { lo: lo.unwrap_or(End::Below), hi: hi.unwrap_or(End::Above) }
    }
}

impl<T: Field> Neg for Range<T> {
    type Output = Self;
    fn neg(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }
}

impl<T: Field> Add for Range<T> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { lo: self.lo.plus(other.lo, End::Below), hi: self.hi.plus(other.hi, End::Above) }
    }
}

impl<T: Field> Sub for Range<T> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(other.neg())
    }
}

impl<T: Field> Mul for Range<T> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let ends = [&self.lo, &self.hi].map(|a| [&other.lo, &other.hi].map(|b| a.times(b)));
        Self::hull(ends.as_flattened())
    }
}

impl<T: Field> std::iter::Sum for Range<T> {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::of(0.0), Add::add)
    }
}
