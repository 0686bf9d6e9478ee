//! The facts that give a log-sum-exp and a p-norm a convex form.

use num_traits::{One, Signed};

use super::Knowledge;
use super::algebra::Polynomial;
use super::powers::Powers;
use crate::model::{Curve, Kind};
use crate::proof::check::number::{Exact, Number};
use crate::proof::check::{Checked, require};
use crate::proof::format::Definition;

fn exponent(curve: Curve) -> Exact {
    Exact::of(curve.numerator) / Exact::of(curve.denominator.into())
}

impl Knowledge<'_> {
    /// The sum that `Fact::Shares` speaks of. It is the logarithm's argument over itself.
    pub(super) fn shares(&self, j: usize, first: usize) -> Checked<Polynomial> {
        const UNFIT: &str = "a variable is not a share of a sum of exponentials";
        let sum = self.argument_of(j, Curve::LOG).filter(|_| self.taken.contains(&j)).ok_or(UNFIT)?;
        let Definition::Value(sum) = self.definition(sum)? else { return Err(UNFIT.to_owned()) };
        let terms =
            sum.linear.iter().map(|&(k, c)| (self.argument_of(k, Curve::EXP).map(Polynomial::variable), c));
        let constant = (sum.constant != 0.0).then(|| (Some(Polynomial::default()), sum.constant));
        let share = |(own, (exponent, c)): (usize, (Option<Polynomial>, f64))| {
            let argument =
                (own < self.ranges.len() && sum.is_linear()).then(|| self.argument_of(own, Curve::EXP));
            let (argument, exponent) = argument.flatten().zip(exponent).ok_or(UNFIT)?;
            let holds = self.are_equal(Polynomial::variable(argument), exponent - Polynomial::variable(j))?;
            require!(holds, "{UNFIT}").map(|()| Polynomial::variable(own).scaled(&Number::of(c)))
        };
        (first..).zip(terms.chain(constant)).map(share).sum()
    }

    /// The sum that `Fact::Norm` speaks of. For the norm y it is `y^p / s^(p - 1)`, which is at most y.
    pub(super) fn norm_terms(&self, j: usize, first: usize) -> Checked<Polynomial> {
        const UNFIT: &str = "a variable is not a term of a norm";
        let &Definition::Curve { curve: root, argument, .. } = self.definition(j)? else {
            return Err(UNFIT.to_owned());
        };
        let is_root = root.kind == Kind::Power && root.numerator > 0.0 && exponent(root) < Exact::one();
        let sum = self.values[argument].as_ref().filter(|_| is_root).ok_or(UNFIT)?;
        let (p, mut total) = (exponent(root).recip(), Polynomial::default());
        for (own, (monomial, c)) in (first..).zip(&sum.0) {
            require!(own < self.ranges.len(), "{UNFIT}")?;
            let &Definition::Perspective { of, scale, argument: x, .. } = self.definition(own)? else {
                return Err(UNFIT.to_owned());
            };
            // This shows that the scale is positive, and that the curve is taken of x over it.
            self.check_link(own)?;
            let factors = monomial.iter().map(|&(k, power)| (k, Exact::from_integer(power.into())));
            let room = self.constant(Polynomial::variable(scale) - Polynomial::variable(j))?;
            let holds = matches!(*self.definition(of)?, Definition::Curve { curve, .. } if curve.kind == Kind::AbsPower && exponent(curve) == p)
                && c.is_positive()
                && room.is_some_and(|room| !room.is_negative())
                && monomial.iter().all(|&(k, power)| power % 2 == 0 || self.interval(k).lo >= 0.0)
                && self.product(factors) == Some(Powers::from([(x, p.clone())]));
            require!(holds, "{UNFIT}")?;
            total = total + Polynomial::variable(own).scaled(c);
        }
        Ok(total)
    }
}
