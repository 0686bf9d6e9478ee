//! The two arithmetics. Intervals are fast, and fractions decide what intervals leave in doubt.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use crate::model::Interval;

pub(super) type Exact = BigRational;

/// A real number, or a set that holds it. A test answers true only if it is sure.
pub(super) trait Number:
    Clone
    + AddAssign
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// `value` must be finite.
    fn of(value: f64) -> Self;

    /// One finite number that is at most this one, so that its sign is known.
    fn floor(self) -> Option<Self>;

    fn lesser(self, other: Self) -> Self;

    fn enclosure(&self) -> Interval;

    fn is_at_least_zero(&self) -> bool;

    fn is_above_zero(&self) -> bool;

    fn is_surely_zero(&self) -> bool {
        self.is_at_least_zero() && (-self.clone()).is_at_least_zero()
    }

    fn times(&self, factor: f64) -> Self {
        self.clone() * Self::of(factor)
    }
}

impl Number for Interval {
    fn of(value: f64) -> Self {
        Self::point(value)
    }

    fn floor(self) -> Option<Self> {
        self.lo.is_finite().then_some(Self::point(self.lo))
    }

    fn lesser(self, other: Self) -> Self {
        Self::new(self.lo.min(other.lo), self.hi.min(other.hi))
    }

    fn enclosure(&self) -> Interval {
        *self
    }

    fn is_at_least_zero(&self) -> bool {
        self.lo >= 0.0
    }

    fn is_above_zero(&self) -> bool {
        self.lo > 0.0
    }
}

impl Number for Exact {
    fn of(value: f64) -> Self {
        Self::from_float(value).expect("the model and the decoder give only finite numbers")
    }

    fn floor(self) -> Option<Self> {
        Some(self)
    }

    fn lesser(self, other: Self) -> Self {
        self.min(other)
    }

    fn enclosure(&self) -> Interval {
        let Some(near) = self.to_f64().filter(|near| near.is_finite()) else { return Interval::WHOLE };
        let end = |holds: bool, further: f64| if holds { near } else { further };
        Interval::new(
            end(Self::of(near) <= *self, near.next_down()),
            end(Self::of(near) >= *self, near.next_up()),
        )
    }

    fn is_at_least_zero(&self) -> bool {
        !self.is_negative()
    }

    fn is_above_zero(&self) -> bool {
        self.is_positive()
    }

    fn times(&self, factor: f64) -> Self {
        match factor {
            0.0 => Self::default(),
            1.0 => self.clone(),
            -1.0 => -self,
            _ => self * Self::of(factor),
        }
    }
}
