//! Convex functions whose outermost curve is concave. Where they need only be held up, rows take its link's place.

use super::builder::Builder;
use super::form::Form;
use super::powers::{curve_with, fraction};
use crate::model::{Curve, Interval, Kind};
use crate::proof::format::{Definition, Fact};

/// A norm may be zero, and a scale may not. So the scale is this much more, which is all that the rows lose.
const ROOM: f64 = 1.0 / (1_u64 << 32) as f64;

impl Builder<'_> {
    /// False if the variable is no such function.
    pub fn define_convexly(&mut self, j: usize, curve: Curve, sum: usize) -> bool {
        match curve.kind {
            Kind::Log if curve == Curve::LOG => self.define_by_shares(j, sum).is_some(),
            Kind::Power if (0.0..1.0).contains(&curve.parameter()) => {
                self.define_norm(j, curve, sum).is_some()
            }
            _ => false,
        }
    }

    /// `y >= log(sum of exp(x))` is convex as `sum of exp(x - y) <= 1`.
    fn define_by_shares(&mut self, j: usize, sum: usize) -> Option<()> {
        let Definition::Value(sum) = self.definition(sum)? else { return None };
        let term = |&(k, c): &(usize, f64)| Some((self.opened(self.argument_of(k, Curve::EXP)?), c));
        let constant = (sum.constant != 0.0).then(|| Some((Form::default(), sum.constant)));
        let terms: Vec<(Form, f64)> = sum.linear.iter().map(term).chain(constant).collect::<Option<_>>()?;
        (sum.is_linear() && terms.iter().all(|term| term.1 > 0.0)).then_some(())?;
        let arguments =
            Vec::from_iter(terms.iter().map(|term| self.variable(term.0.clone() - Form::variable(j))));
        let first = self.domain.len();
        let share = |(argument, term): (usize, &(Form, f64))| {
            let range = Curve::EXP.image(self.domain.interval(argument)).unwrap_or(Interval::WHOLE);
            Form::term(
                term.1,
                self.define(range, Definition::Curve { curve: Curve::EXP, argument, equals: None }),
            )
        };
        let total = arguments.into_iter().zip(&terms).map(share).sum();
        self.row(Fact::Shares(j, first), f64::NEG_INFINITY, total, 1.0);
        Some(())
    }

    /// `y >= (sum of |x|^p)^(1 / p)` is convex as `sum of y |x / y|^p <= y`.
    fn define_norm(&mut self, j: usize, root: Curve, sum: usize) -> Option<()> {
        let Definition::Value(sum) = self.definition(sum)? else { return None };
        let (mut sum, p) = (Form::from(sum), fraction(root.numerator, root.denominator)?.recip());
        sum.0.sort_by(|a, b| a.0.cmp(&b.0));
        let term = |(monomial, c): &(Vec<(usize, u32)>, f64)| {
            let mut powers = self.powers_in(monomial).filter(|powers| powers.len() == 1 && *c > 0.0)?;
            let is_positive =
                monomial.iter().all(|&(k, power)| power % 2 == 0 || self.domain.lower[k] >= 0.0);
            powers.pop_first().filter(|power| is_positive && power.1 == p).map(|power| (power.0, *c))
        };
        let terms: Vec<(usize, f64)> = sum.0.iter().map(term).collect::<Option<_>>()?;
        let curve = curve_with(Kind::AbsPower, p)?;
        let scale = self.variable(Form::variable(j) + Form::constant(ROOM));
        let quotients = Vec::from_iter(terms.iter().map(|&(x, _)| {
            let quotient = self.ratio(Form::variable(x), Form::variable(scale));
            (quotient, self.curve_variable(curve, quotient, None))
        }));
        let first = self.domain.len();
        let scaled = |(&(argument, c), (quotient, of)): (&(usize, f64), (usize, usize))| {
            let multiples = vec![(quotient, Form::constant(1.0).0)];
            let definition = Definition::Perspective { of, scale, argument, multiples };
            Form::term(c, self.define(self.domain.product(of, scale), definition))
        };
        let total: Form = terms.iter().zip(quotients).map(scaled).sum();
        self.row(Fact::Norm(j, first), 0.0, Form::variable(j) - total, f64::INFINITY);
        Some(())
    }
}
