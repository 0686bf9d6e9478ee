//! Polynomials in the formulation's variables. Only the operations that never round are here.

use std::ops::{Add, Neg, Sub};

use crate::model::{Interval, Quadratic};
use crate::proof::format::{Monomial, Polynomial};

pub(super) fn degree(monomial: &[(usize, u32)]) -> u64 {
    monomial.iter().map(|factor| u64::from(factor.1)).sum()
}

/// The one value of an interval that rounding has not widened.
pub(super) fn exact(value: Interval) -> Option<f64> {
    (value.lo == value.hi).then_some(value.lo)
}

/// A sum of terms. A monomial may occur twice, until the builder has merged the form.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Form(pub Polynomial);

/// A merged form, fit for a hash table.
pub(super) type FormKey = Vec<(Monomial, u64)>;

impl Form {
    pub fn constant(value: f64) -> Self {
        Self(Vec::from_iter((value != 0.0).then(|| (Monomial::new(), value))))
    }

    pub fn variable(j: usize) -> Self {
        Self::term(1.0, j)
    }

    pub fn term(coefficient: f64, j: usize) -> Self {
        Self(vec![(vec![(j, 1)], coefficient)])
    }

    pub fn key(&self) -> FormKey {
        self.0.iter().map(|(monomial, c)| (monomial.clone(), c.to_bits())).collect()
    }

    /// Of a merged form.
    pub fn as_constant(&self) -> Option<f64> {
        match &self.0[..] {
            [] => Some(0.0),
            [(monomial, c)] if monomial.is_empty() => Some(*c),
            _ => None,
        }
    }

    /// The terms of a merged form, but for its constant.
    pub fn varying(&self) -> &[(Monomial, f64)] {
        &self.0[usize::from(self.0.first().is_some_and(|term| term.0.is_empty()))..]
    }

    pub fn is_linear(&self) -> bool {
        self.0.iter().all(|term| degree(&term.0) <= 1)
    }

    /// `None` if a coefficient would be rounded.
    pub fn mapped(&self, change: impl Fn(Interval) -> Interval) -> Option<Self> {
        let term = |(monomial, c): &(Monomial, f64)| Some((monomial.clone(), exact(change((*c).into()))?));
        self.0.iter().map(term).collect::<Option<_>>().map(Self)
    }

    /// Of a flattened form.
    pub fn quadratic(&self) -> Quadratic {
        let add = |sum: Quadratic, (monomial, c): &(Monomial, f64)| match monomial[..] {
            [] => sum.plus_constant(*c),
            [(j, 1)] => sum.plus(*c, j),
            [(j, 2)] => sum.plus_product(*c, j, j),
            [(i, 1), (j, 1)] => sum.plus_product(*c, i, j),
            _ => unreachable!("a flattened form has no degree above 2"),
        };
        self.0.iter().fold(Quadratic::new(), add).normalized()
    }
}

impl From<&Quadratic> for Form {
    fn from(Quadratic { constant, linear, products }: &Quadratic) -> Self {
        let pair =
            |i: usize, j: usize| if i == j { vec![(j, 2)] } else { vec![(i.min(j), 1), (i.max(j), 1)] };
        let mut form = Self::constant(*constant);
        form.0.extend(linear.iter().map(|&(j, c)| (vec![(j, 1)], c)));
        form.0.extend(products.iter().map(|&(i, j, c)| (pair(i, j), c)));
        form
    }
}

impl Neg for Form {
    type Output = Self;
    fn neg(mut self) -> Self {
        self.0.iter_mut().for_each(|term| term.1 = -term.1);
        self
    }
}

impl Add for Form {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let (mut long, short) = if self.0.len() >= other.0.len() { (self, other) } else { (other, self) };
        long.0.extend(short.0);
        long
    }
}

impl Sub for Form {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(other.neg())
    }
}

impl std::iter::Sum for Form {
    fn sum<I: Iterator<Item = Self>>(forms: I) -> Self {
        forms.fold(Self::default(), Add::add)
    }
}
