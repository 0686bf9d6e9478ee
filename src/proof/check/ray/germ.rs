//! A *germ*: a ratio of two polynomials in `t`, of which only the course for large `t` matters. Of two germs, one is
//! the greater from some `t` on, so they are in an order.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use num_traits::{One, Signed, Zero};

use crate::proof::check::number::{Exact, Number};
use crate::proof::check::range::Field;

/// The coefficients of 1, `t`, `t^2` and so on. The last is not zero.
type Coefficients = Vec<Exact>;

#[derive(Clone, Debug)]
pub(super) struct Germ {
    above: Coefficients,
    /// Its last coefficient is 1.
    below: Coefficients,
}

fn trimmed(mut coefficients: Coefficients) -> Coefficients {
    while coefficients.pop_if(|last| last.is_zero()).is_some() {}
    coefficients
}

fn product(first: &[Exact], second: &[Exact]) -> Coefficients {
    let mut product = vec![Exact::zero(); first.len() + second.len()];
    for (k, a) in first.iter().enumerate() {
        second.iter().enumerate().for_each(|(l, b)| product[k + l] += a * b);
    }
    trimmed(product)
}

impl Germ {
    pub fn polynomial(coefficients: &[Exact]) -> Self {
        Self { above: trimmed(coefficients.to_vec()), below: vec![Exact::one()] }
    }

    /// The bits of its coefficients, and its degree.
    pub fn size(&self) -> (u64, usize) {
        let bits = self.above.iter().chain(&self.below).map(|c| c.numer().bits() + c.denom().bits());
        (bits.max().unwrap_or_default(), self.above.len().max(self.below.len()) - 1)
    }

    pub fn is_constant(&self) -> bool {
        self.size().1 == 0
    }

    /// Rounded up. It is positive if the germ is, however near it comes to zero.
    pub fn limit(&self) -> f64 {
        let Some(last) = self.above.last() else { return 0.0 };
        match self.above.len().cmp(&self.below.len()) {
            Ordering::Less => f64::from(last.is_positive()) * f64::MIN_POSITIVE,
            Ordering::Equal => last.enclosure().hi,
            Ordering::Greater if last.is_positive() => f64::INFINITY,
            Ordering::Greater => f64::NEG_INFINITY,
        }
    }
}

impl From<Exact> for Germ {
    fn from(value: Exact) -> Self {
        Self::polynomial(&[value])
    }
}

impl Field for Germ {
    fn raised(&self, exponent: u32) -> Self {
        if exponent == 0 {
            return Self::exactly(1.0);
        }
        let half = self.raised(exponent / 2);
        if exponent % 2 == 1 { half.clone() * half * self.clone() } else { half.clone() * half }
    }
}

impl Neg for Germ {
    type Output = Self;
    fn neg(self) -> Self {
        Self { above: self.above.into_iter().map(Neg::neg).collect(), ..self }
    }
}

impl Add for Germ {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let (mut sum, rest, below) = if self.below == other.below {
            (self.above, other.above, self.below)
        } else {
            let below = product(&self.below, &other.below);
            (product(&self.above, &other.below), product(&other.above, &self.below), below)
        };
        sum.resize(sum.len().max(rest.len()), Exact::zero());
        sum.iter_mut().zip(rest).for_each(|(a, b)| *a += b);
        Self { above: trimmed(sum), below }
    }
}

impl Sub for Germ {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(other.neg())
    }
}

impl Mul for Germ {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self { above: product(&self.above, &other.above), below: product(&self.below, &other.below) }
    }
}

impl Div for Germ {
    type Output = Self;
    /// The divisor is not zero.
    fn div(self, Self { above, below }: Self) -> Self {
        let unit = Vec::from_iter(above.last().map(Exact::recip));
        self.mul(Self { above: product(&below, &unit), below: product(&above, &unit) })
    }
}

impl Ord for Germ {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.clone() - other.clone()).above.last().map_or(Ordering::Equal, |last| last.cmp(&Exact::zero()))
    }
}

impl PartialOrd for Germ {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Germ {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Germ {}
