//! Polynomials of any degree, with exact coefficients.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{Add, Neg, Sub};

use num_traits::{One, Zero};

use crate::model::Quadratic;
use crate::proof::check::number::{Exact, Number};
use crate::proof::check::range::{Field, Range};
use crate::proof::check::{Checked, require};
use crate::proof::format;

/// The most terms of one product, and the most bits of a power's coefficient. No honest proof comes near.
const MOST_TERMS: usize = 30_000_000;
const MOST_BITS: u64 = 1 << 27;

pub(super) const TOO_LARGE: &str = "a polynomial grows too large";

/// Variables in rising order, each with its positive power.
pub(super) type Monomial = Vec<(usize, u128)>;

/// No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Polynomial(pub BTreeMap<Monomial, Exact>);

/// Adds to the coefficient of `key`, and drops it if that makes it zero.
pub(super) fn accumulate<K: Ord>(terms: &mut BTreeMap<K, Exact>, key: K, c: Exact) {
    match terms.entry(key) {
        Entry::Vacant(_) if c.is_zero() => {}
        Entry::Vacant(entry) => _ = entry.insert(c),
        Entry::Occupied(mut entry) => {
            *entry.get_mut() += c;
            if entry.get().is_zero() {
                entry.remove();
            }
        }
    }
}

/// The product of factors in any order.
fn monomial(factors: impl Iterator<Item = (usize, u128)>) -> Monomial {
    let mut monomial: Monomial = factors.filter(|factor| factor.1 > 0).collect();
    monomial.sort_unstable();
    monomial.dedup_by(|next, kept| {
        kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
        next.0 == kept.0
    });
    monomial
}

impl Polynomial {
    pub fn term(monomial: Monomial, c: Exact) -> Self {
        Self(BTreeMap::from_iter((!c.is_zero()).then_some((monomial, c))))
    }

    pub fn constant(value: f64) -> Self {
        Self::term(Vec::new(), Exact::of(value))
    }

    pub fn variable(j: usize) -> Self {
        Self::term(vec![(j, 1)], Exact::one())
    }

    pub fn as_constant(&self) -> Option<Exact> {
        self.0.keys().all(Vec::is_empty).then(|| self.0.values().next().cloned().unwrap_or_default())
    }

    pub fn as_variable(&self) -> Option<usize> {
        let j = self.0.keys().next()?.first()?.0;
        (*self == Self::variable(j)).then_some(j)
    }

    pub fn scaled(mut self, factor: &Exact) -> Self {
        self.0.values_mut().for_each(|c| *c *= factor);
        if factor.is_zero() { Self::default() } else { self }
    }

    pub fn times(&self, other: &Self) -> Checked<Self> {
        let is_low = |it: &Self| it.0.keys().flatten().all(|factor| factor.1 < 1 << 126);
        let fits = self.0.len().saturating_mul(other.0.len()) <= MOST_TERMS && is_low(self) && is_low(other);
        require!(fits, "{TOO_LARGE}")?;
        let mut product = Self::default();
        for (first, a) in &self.0 {
            for (second, b) in &other.0 {
                accumulate(&mut product.0, monomial(first.iter().chain(second).copied()), a * b);
            }
        }
        Ok(product)
    }

    pub fn raised(&self, exponent: u128) -> Checked<Self> {
        let bits = self.0.values().map(|c| c.numer().bits() + c.denom().bits() - 2).max().unwrap_or_default();
        require!(u128::from(bits).saturating_mul(exponent) <= MOST_BITS.into(), "{TOO_LARGE}")?;
        match exponent {
            0 => Ok(Self::constant(1.0)),
            1 => Ok(self.clone()),
            _ => {
                let half = self.raised(exponent / 2)?;
                let square = half.times(&half)?;
                if exponent % 2 == 1 { square.times(self) } else { Ok(square) }
            }
        }
    }

    /// Term by term, but a square and the linear term of its variable count as one parabola.
    pub fn range(&self, of_variable: &[Range]) -> Range {
        let of_term = |(monomial, c): (&Monomial, &Exact)| match monomial[..] {
            [(j, 1)] if self.0.contains_key(&[(j, 2)][..]) => Range::of(0.0),
            [(j, 2)] => {
                let shift = self.0.get(&[(j, 1)][..]).map_or_else(Exact::zero, |b| b / c.times(2.0));
                let square = (of_variable[j].clone() + Range::point(shift.clone())).raised(2);
                (square - Range::point(shift.raised(2))) * Range::point(c.clone())
            }
            [] | [(_, 1)] | [(_, 1), (_, 1)] => {
                monomial.iter().fold(Range::point(c.clone()), |range, &(j, _)| range * of_variable[j].clone())
            }
            _ => Range::between(f64::NEG_INFINITY, f64::INFINITY),
        };
        self.0.iter().map(of_term).sum()
    }
}

impl From<&format::Polynomial> for Polynomial {
    fn from(terms: &format::Polynomial) -> Self {
        let term = |(factors, c): &(format::Monomial, f64)| {
            Self::term(monomial(factors.iter().map(|&(j, power)| (j, power.into()))), Exact::of(*c))
        };
        terms.iter().map(term).sum()
    }
}

impl From<&Quadratic> for Polynomial {
    fn from(Quadratic { constant, linear, products }: &Quadratic) -> Self {
        let linear = linear.iter().map(|&(j, c)| (vec![(j, 1)], c));
        let products = products.iter().map(|&(i, j, c)| (monomial([(i, 1), (j, 1)].into_iter()), c));
        let mut sum = Self::constant(*constant);
        linear.chain(products).for_each(|(monomial, c)| accumulate(&mut sum.0, monomial, Exact::of(c)));
        sum
    }
}

impl Neg for Polynomial {
    type Output = Self;
    fn neg(mut self) -> Self {
        self.0.values_mut().for_each(|c| *c = -std::mem::take(c));
        self
    }
}

impl Add for Polynomial {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let (mut long, short) = if self.0.len() >= other.0.len() { (self, other) } else { (other, self) };
        short.0.into_iter().for_each(|(monomial, c)| accumulate(&mut long.0, monomial, c));
        long
    }
}

impl Sub for Polynomial {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(other.neg())
    }
}

impl std::iter::Sum for Polynomial {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}
