//! Products of real powers, which are equal if their exponents and their signs are.
//!
//! A definition is opened only where it holds on the whole box. So a variable that may be zero gets no negative
//! exponent on the way, and where it is zero, so are both products.

use std::collections::{BTreeMap, BTreeSet};

use num_traits::{One, Zero};

use super::Knowledge;
use super::algebra::{Polynomial, accumulate};
use crate::model::{Curve, Kind, Quadratic};
use crate::proof::check::curve;
use crate::proof::check::number::{Exact, Number};
use crate::proof::check::range::End;
use crate::proof::format::{Definition, Monomial};

/// Variables that are no such products, each with its exponent. The product is of their absolute values.
pub(super) type Powers = BTreeMap<usize, Exact>;

/// A larger product, or a longer exponent, is not opened.
const MOST_FACTORS: usize = 1000;
const MOST_BITS: u64 = 4000;

/// The factors of the only term, if its coefficient is 1, each with its power times `outer`.
fn factors(expression: &Quadratic, outer: Exact) -> Option<Vec<(usize, Exact)>> {
    let mut terms = Polynomial::from(expression).0;
    let (monomial, _) = terms.pop_first().filter(|term| term.1.is_one() && terms.is_empty())?;
    Some(monomial.into_iter().map(|(j, power)| (j, &outer * Exact::from_integer(power.into()))).collect())
}

impl Knowledge<'_> {
    pub(super) fn product(&self, factors: impl IntoIterator<Item = (usize, Exact)>) -> Option<Powers> {
        let mut product = Powers::new();
        for (j, outer) in factors {
            match self.powers.get(&j) {
                Some(powers) => {
                    powers.iter().for_each(|(&k, inner)| accumulate(&mut product, k, inner * &outer))
                }
                None => accumulate(&mut product, j, outer),
            }
        }
        let is_short = |exponent: &Exact| exponent.numer().bits() + exponent.denom().bits() <= MOST_BITS;
        (product.len() <= MOST_FACTORS && product.values().all(is_short)).then_some(product)
    }

    pub(super) fn powers_by(&self, definition: &Definition) -> Option<Powers> {
        let least = |expression: &Quadratic| self.range(&expression.into()).lo;
        match definition {
            Definition::Value(value) => self.product(factors(value, Exact::one())?),
            Definition::Quotient(numerator, denominator) => {
                let both = [factors(numerator, Exact::one())?, factors(denominator, -Exact::one())?];
                (least(denominator) > End::of(0.0)).then(|| self.product(both.concat()))?
            }
            Definition::Root(base, degree) => {
                let factors = factors(base, Exact::of((*degree).into()).recip())?;
                (least(base) >= End::of(0.0)).then(|| self.product(factors))?
            }
            Definition::Max(operands) => {
                let [first, second] = &operands[..] else { return None };
                let factors = factors(first, Exact::one()).or_else(|| factors(second, Exact::one()))?;
                (Polynomial::from(first) == -Polynomial::from(second)).then(|| self.product(factors))?
            }
            &Definition::Curve { curve, argument, .. } => self.powers_of_curve(curve, argument),
            _ => None,
        }
    }

    fn powers_of_curve(&self, curve: Curve, argument: usize) -> Option<Powers> {
        if curve == Curve::EXP {
            // Its argument must be a sum of multiples of logarithms.
            let factor = |(monomial, c): (&Vec<(usize, u128)>, &Exact)| {
                let &[(log, 1)] = &monomial[..] else { return None };
                Some((self.argument_of(log, Curve::LOG).filter(|&x| self.interval(x).lo > 0.0)?, c.clone()))
            };
            return self
                .product(self.values[argument].as_ref()?.0.iter().map(factor).collect::<Option<Vec<_>>>()?);
        }
        let is_power = matches!(curve.kind, Kind::Power | Kind::SignedPower | Kind::AbsPower);
        (is_power && curve::is_defined_on(curve, self.interval(argument))).then_some(())?;
        self.product([(argument, Exact::of(curve.numerator) / Exact::of(curve.denominator.into()))])
    }

    pub(super) fn is_product_of_powers(&self, curve: Curve, argument: usize, monomial: &Monomial) -> bool {
        // The variables whose signs multiply to that of one side over the other.
        let mut signs = BTreeSet::new();
        let own = (curve.kind == Kind::SignedPower).then_some(argument);
        let odd =
            monomial.iter().filter(|factor| factor.1 % 2 == 1).map(|&(j, _)| match self.definition(j) {
                Ok(&Definition::Curve { curve: Curve { kind: Kind::SignedPower, .. }, argument, .. }) => {
                    argument
                }
                _ => j,
            });
        for j in odd.chain(own).filter(|&j| self.interval(j).lo < 0.0) {
            if !signs.remove(&j) {
                signs.insert(j);
            }
        }
        let factors =
            monomial.iter().map(|&(j, power)| (j, Exact::of(power.into()))).filter(|it| !it.1.is_zero());
        let powers = self.powers_of_curve(curve, argument);
        signs.is_empty() && powers.is_some() && powers == self.product(factors)
    }
}
