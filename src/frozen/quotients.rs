//! Quotients and roots, each a variable that a product ties to its operands.

use super::builder::{Builder, Definition, Key};
use super::form::{Form, Monomial, exact};
use crate::model::{Exponent, Interval};

/// A variable that divides this often gets one reciprocal, which can then multiply the numerators' rows.
const COMMON: usize = 8;

/// The range of `1 / x` where that exists.
fn reciprocal(x: Interval) -> Interval {
    if x.lo == 0.0 && x.hi > 0.0 {
        Interval::new((Interval::point(1.0) / x.hi).lo.max(0.0), f64::INFINITY)
    } else {
        Interval::point(1.0) / x
    }
}

/// `[k, r]` with `numerator = k * denominator + r`, if there are such numbers. The forms are merged.
fn with_remainder(numerator: &Form, denominator: &Form) -> Option<[f64; 2]> {
    let whole = exact(Interval::point(numerator.varying().first()?.1) / denominator.varying().first()?.1)?;
    let multiple = denominator.mapped(|c| c * whole).filter(|it| it.varying() == numerator.varying())?;
    let constant = |form: &Form| form.0.first().filter(|term| term.0.is_empty()).map_or(0.0, |term| term.1);
    Some([whole, exact(Interval::point(constant(numerator)) - constant(&multiple))?])
}

impl Builder {
    pub fn quotient(&mut self, numerator: Form, denominator: Form) -> Form {
        let (numerator, denominator) = (self.merged(numerator), self.merged(denominator));
        let divisor = denominator.as_constant().filter(|&divisor| divisor != 0.0);
        if let Some(divided) = divisor.and_then(|divisor| numerator.mapped(|c| c / divisor)) {
            return divided;
        }
        // As `1 - 1 / (x + 1)`, the quotient `x / (x + 1)` shows that it is concave.
        if let Some([whole, rest]) = with_remainder(&numerator, &denominator) {
            return Form::constant(whole) + self.quotient(Form::constant(rest), denominator);
        }
        let denominator = self.affine(denominator);
        let (sign, denominator) =
            if self.range(&denominator).hi <= 0.0 { (-1.0, -denominator) } else { (1.0, denominator) };
        let is_common =
            |term: &(Monomial, f64)| self.divisions.get(term.0[0].0).is_some_and(|&count| count >= COMMON);
        if denominator.varying().iter().any(is_common) && self.range(&denominator).lo > 0.0 {
            let reciprocal = Form::term(sign, self.ratio(Form::constant(1.0), denominator));
            return self.times(numerator, reciprocal);
        }
        let (factor, numerator) = match &numerator.0[..] {
            [] => (0.0, Form::constant(1.0)),
            [(monomial, c)] if divisor.is_none() => (*c, Form(vec![(monomial.clone(), 1.0)])),
            _ => (1.0, numerator),
        };
        Form::term(sign * factor, self.ratio(numerator, denominator))
    }

    fn ratio(&mut self, numerator: Form, denominator: Form) -> usize {
        let (numerator, denominator) = (self.flattened(numerator), self.merged(denominator));
        let (above, below) = (self.range(&numerator), self.range(&denominator));
        if above.contains(0.0) && below.contains(0.0) {
            // `0 w = 0` would allow any quotient, but a reciprocal exists only where the denominator is not zero.
            let guard = self.ratio(Form::constant(1.0), denominator.clone());
            self.pressure[guard].down = true;
            self.pressure[guard].up |= below.lo < 0.0;
        }
        self.shared(Key::Quotient(numerator.key(), denominator.key()), |builder| {
            let (a, b) = (numerator.quadratic(), denominator.quadratic());
            let j =
                builder.auxiliary(above * reciprocal(below), move |point| a.value(point) / b.value(point));
            builder.define(j, Definition::Quotient(numerator, denominator));
            j
        })
    }

    pub fn power(&mut self, base: Form, Exponent { numerator, denominator }: Exponent) -> Form {
        let (whole, rest) = (numerator.unsigned_abs() / denominator, numerator.unsigned_abs() % denominator);
        let mut power = self.whole_power(base.clone(), whole);
        if rest > 0 {
            let root = Form::variable(self.root(base, rest, denominator));
            power = self.times(power, root);
        }
        if numerator < 0 { self.quotient(Form::constant(1.0), power) } else { power }
    }

    /// `base^(p / q)` for `0 < p < q`, which have no common divisor.
    fn root(&mut self, base: Form, p: u32, q: u32) -> usize {
        let base = self.flattened(base);
        self.shared(Key::Root(base.key(), p, q), |builder| {
            let (range, value) = (builder.range(&base).power(Exponent::new(1, q)), base.quadratic());
            let least =
                builder.auxiliary(range, move |point| value.value(point).max(0.0).powf(1.0 / f64::from(q)));
            if q == 2 {
                builder.define(least, Definition::SquareRoot(base));
                return least;
            }
            builder.climb(least, base, p, q)
        })
    }

    /// Makes `least` the q-th root of `base`, and returns its p-th power. Each exponent on the way is a
    /// remainder of Euclid's algorithm, so that the base is a multiple of that power. Their McCormick
    /// rows then hold the secant.
    fn climb(&mut self, least: usize, base: Form, p: u32, q: u32) -> usize {
        let (mut quotients, mut pair) = (Vec::new(), (q, p));
        while pair.1 > 0 {
            quotients.push(pair.0 / pair.1);
            pair = (pair.1, pair.0 % pair.1);
        }
        let (mut lower, mut higher, mut result) = (Form::constant(1.0), Form::variable(least), least);
        for quotient in quotients.into_iter().rev() {
            result = self.variable(higher);
            let power = self.whole_power(Form::variable(result), quotient);
            (lower, higher) = (Form::variable(result), self.times(power, lower));
        }
        self.row(0.0, higher - base, 0.0);
        result
    }
}
