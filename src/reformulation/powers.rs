//! Products of real powers. Those of one variable are one curve, and those of several are linear in their logarithms.

use std::collections::BTreeMap;

use num_rational::{BigRational, Ratio};
use num_traits::{CheckedAdd, CheckedMul, One, ToPrimitive, Zero};

use super::builder::Builder;
use super::form::Form;
use crate::model::{Curve, Kind, Quadratic};
use crate::proof::format::{Definition, Monomial};

type Fraction = Ratio<i128>;

/// Variables that are no such products, each with its exponent. The product is of their absolute values.
pub(super) type Powers = BTreeMap<usize, Fraction>;

const MOST_FACTORS: usize = 200;
/// Fewer factors do better as a product, unless their exponents are all negative, which makes that convex.
const LEAST_FOR_LOGARITHMS: usize = 4;

pub(super) fn fraction(numerator: f64, denominator: u32) -> Option<Fraction> {
    let exact = BigRational::from_float(numerator)? / BigRational::from_integer(denominator.into());
    Some(Ratio::new(exact.numer().to_i128()?, exact.denom().to_i128()?))
}

/// `None` if the exponent would be rounded.
pub(super) fn curve_with(kind: Kind, exponent: Fraction) -> Option<Curve> {
    let as_fraction =
        u32::try_from(*exponent.denom()).ok().map(|denominator| (*exponent.numer() as f64, denominator));
    let (numerator, denominator) = as_fraction.or(exponent.to_f64().map(|value| (value, 1)))?;
    (fraction(numerator, denominator)? == exponent).then_some(Curve { kind, numerator, denominator })
}

/// The only term, if its coefficient is 1.
fn as_monomial(expression: &Quadratic) -> Option<Monomial> {
    let is_single = expression.term_count() + usize::from(expression.constant != 0.0) == 1;
    is_single.then(|| Form::from(expression).0.pop())?.filter(|term| term.1 == 1.0).map(|term| term.0)
}

impl Builder<'_> {
    fn powers_of(&self, factors: impl IntoIterator<Item = (usize, Fraction)>) -> Option<Powers> {
        let mut product = Powers::new();
        for (j, outer) in factors {
            let own = Powers::from([(j, Fraction::one())]);
            for (&k, inner) in self.powers.get(&j).unwrap_or(&own) {
                let sum = product.entry(k).or_insert_with(Fraction::zero);
                *sum = sum.checked_add(&inner.checked_mul(&outer)?)?;
            }
        }
        product.retain(|_, exponent| !exponent.is_zero());
        (product.len() <= MOST_FACTORS).then_some(product)
    }

    pub fn powers_in(&self, monomial: &[(usize, u32)]) -> Option<Powers> {
        self.powers_of(monomial.iter().map(|&(j, power)| (j, i128::from(power).into())))
    }

    /// `None` unless the definition is a product of powers at every point of the box.
    pub fn powers_by(&self, definition: &Definition) -> Option<Powers> {
        let times = |monomial: Monomial, outer: Fraction| {
            monomial.into_iter().map(move |(j, power)| (j, outer * i128::from(power)))
        };
        match definition {
            Definition::Value(value) => self.powers_in(
                &as_monomial(value).filter(|it| it.iter().all(|factor| !self.is_binary(factor.0)))?,
            ),
            Definition::Quotient(numerator, denominator) if self.range(&denominator.into()).lo > 0.0 => {
                let (above, below) = (as_monomial(numerator)?, as_monomial(denominator)?);
                self.powers_of(times(above, 1.into()).chain(times(below, (-1).into())))
            }
            Definition::Root(base, degree) if self.range(&base.into()).lo >= 0.0 => {
                self.powers_of(times(as_monomial(base)?, Ratio::new(1, (*degree).into())))
            }
            Definition::Max(operands) => match &operands[..] {
                [first, second] if Form::from(first) == -Form::from(second) => {
                    self.powers_in(&as_monomial(first).or(as_monomial(second))?)
                }
                _ => None,
            },
            &Definition::Curve { curve: Curve { kind, numerator, denominator }, argument, ref equals } => {
                let least = self.domain.lower[argument];
                match kind {
                    Kind::Exp => self.powers_in(equals.as_ref()?),
                    Kind::Power if least < 0.0 || least == 0.0 && numerator < 0.0 => None,
                    Kind::Power | Kind::SignedPower | Kind::AbsPower => {
                        self.powers_of([(argument, fraction(numerator, denominator)?)])
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The variable that a factor is a power of, if its sign is that variable's or is never negative.
    fn sole_base(&self, j: usize) -> Option<usize> {
        let Some(powers) = self.powers.get(&j) else { return Some(j) };
        let base = *powers.keys().next().filter(|_| powers.len() == 1)?;
        let is_signed =
            matches!(self.definition(j)?, &Definition::Curve { argument, .. } if argument == base);
        (self.domain.lower[j] >= 0.0 || is_signed).then_some(base)
    }

    /// The factors that are powers of one variable, unless products of variables say the same as well.
    pub fn as_power(&mut self, monomial: &Monomial) -> Option<(usize, Monomial)> {
        let is_plain = |j: usize| matches!(self.definition(j), None | Some(Definition::Value(_)));
        // As a product, an odd power would hide where it is convex.
        let is_odd = |power: u32| power > 1 && power % 2 == 1;
        let others = monomial
            .iter()
            .filter(|factor| !is_plain(factor.0) && self.powers.contains_key(&factor.0) || is_odd(factor.1));
        let (curve, base, part) = others.filter_map(|factor| self.sole_base(factor.0)).find_map(|base| {
            let part = Vec::from_iter(monomial.iter().copied().filter(|it| self.sole_base(it.0) == Some(base)));
            let is_one_curve = matches!(part[..], [(j, 1)]
                if matches!(self.definition(j), Some(&Definition::Curve { argument, .. }) if argument == base));
            let exponent = *self.powers_in(&part).filter(|_| !is_one_curve)?.get(&base)?;
            let signs: u32 = part.iter().filter(|it| self.domain.lower[it.0] < 0.0).map(|it| it.1).sum();
            let (least, is_positive) = (self.domain.lower[base], exponent > Fraction::zero());
            let kind = match () {
                () if least > 0.0 || least == 0.0 && is_positive => Kind::Power,
                () if is_positive && signs % 2 == 1 => Kind::SignedPower,
                () if is_positive => Kind::AbsPower,
                () => return None,
            };
            let is_quadratic = [(-1, 1), (1, 2), (2, 1)].contains(&(*exponent.numer(), *exponent.denom()));
            let pays = !exponent.is_one() && (kind == Kind::SignedPower || !is_quadratic);
            Some((curve_with(kind, exponent).filter(|_| pays)?, base, part))
        })?;
        Some((self.curve_variable(curve, base, Some(part.clone())), part))
    }

    /// The factors that are powers of positive variables, if an exponent is not whole.
    pub fn as_signomial(&mut self, monomial: &Monomial) -> Option<(usize, Monomial)> {
        (monomial.len() > 1 && monomial.iter().any(|factor| self.powers.contains_key(&factor.0)))
            .then_some(())?;
        let is_positive = |j: usize| {
            let of_bases = |powers: &Powers| powers.keys().all(|&k| self.domain.lower[k] > 0.0);
            self.powers
                .get(&j)
                .map_or(self.domain.lower[j] > 0.0, |it| of_bases(it) && self.domain.lower[j] >= 0.0)
        };
        let part = Vec::from_iter(monomial.iter().copied().filter(|factor| is_positive(factor.0)));
        let powers = self.powers_in(&part).filter(|powers| part.len() > 1 && powers.len() > 1)?;
        powers.values().find(|exponent| !exponent.is_integer())?;
        (powers.len() >= LEAST_FOR_LOGARITHMS
            || powers.values().all(|&exponent| exponent < Fraction::zero()))
        .then_some(())?;
        let widen = |common: Fraction, exponent: &Fraction| {
            common.checked_mul(&(*exponent.checked_mul(&common)?.denom()).into())
        };
        let common = powers.values().try_fold(Fraction::one(), widen)?;
        let exact = |whole: Fraction| whole.to_f64().filter(|&value| fraction(value, 1) == Some(whole));
        let weighted = powers.iter().map(|(&j, exponent)| Some((j, exact(exponent.checked_mul(&common)?)?)));
        let (weighted, common) = (weighted.collect::<Option<Vec<_>>>()?, exact(common)?);
        let logarithm = |(j, weight)| Form::term(weight, self.curve_variable(Curve::LOG, j, None));
        let sum = weighted.into_iter().map(logarithm).sum();
        let sum = self.quotient(sum, Form::constant(common));
        let argument = self.variable(sum);
        Some((self.curve_variable(Curve::EXP, argument, Some(part.clone())), part))
    }
}
