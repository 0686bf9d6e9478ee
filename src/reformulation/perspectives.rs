//! Products that cancel a denominator. `s f(x / s)` is as convex as `f`, but only while it is kept in one piece.
//!
//! Hull reformulations of disjunctions, exponential cones and `x log(x / s)` are written this way.

use super::builder::{Builder, Key};
use super::form::Form;
use crate::model::{Curve, Kind};
use crate::proof::format::{Definition, Hint, Monomial, Multiples};

impl Builder<'_> {
    /// The product of two merged factors, if the first is such an `s` or `x` for the second.
    pub fn perspective(&mut self, first: &Form, second: &Form) -> Option<Form> {
        let is_curved = |(monomial, _): &(Monomial, f64)| self.as_curve(monomial).is_some();
        (first.as_constant().is_none() && second.0.iter().any(is_curved)).then_some(())?;
        let (factor, first) = match &first.0[..] {
            [(monomial, c)] => (*c, Form(vec![(monomial.clone(), 1.0)])),
            _ => (1.0, first.clone()),
        };
        let (value, multiples) =
            self.times_scale(&first, second).or_else(|| self.times_numerator(&first, second))?;
        let value = self.merged(value);
        self.hint(Hint::Reduced { factor, value: value.0.clone(), multiples });
        Some(self.scaled(value, factor))
    }

    /// A curve with its argument, or a whole power of a quotient as one.
    fn as_curve(&self, monomial: &Monomial) -> Option<(Curve, usize)> {
        let &[(j, power)] = &monomial[..] else { return None };
        match *self.definition(j)? {
            Definition::Curve { curve, argument, .. } if power == 1 && !curve.has_jumps() => {
                Some((curve, argument))
            }
            Definition::Quotient(..) if power > 1 => Some((
                (if power % 2 == 0 { Kind::AbsPower } else { Kind::SignedPower }).with(power.into()),
                j,
            )),
            _ => None,
        }
    }

    /// What a variable is defined as, if that is a polynomial. Else itself.
    pub fn opened(&self, j: usize) -> Form {
        if let Some(Definition::Value(value)) = self.definition(j) { value.into() } else { Form::variable(j) }
    }

    /// The numerator and the denominator, if the variable is a quotient by something that is never negative.
    fn as_quotient(&self, j: usize) -> Option<(Form, Form)> {
        let Definition::Quotient(numerator, denominator) = self.definition(j)? else { return None };
        let denominator = Form::from(denominator);
        (denominator.as_constant().is_none() && self.range(&denominator).lo >= 0.0)
            .then(|| (numerator.into(), denominator))
    }

    /// The place of a factor that is a quotient by `scale`, and its numerator.
    fn cancelling(&self, scale: &Form, monomial: &Monomial) -> Option<(usize, Form)> {
        monomial.iter().enumerate().filter(|it| it.1.1 == 1).find_map(|(place, &(j, _))| {
            let (numerator, denominator) = self.as_quotient(j)?;
            let is_named = matches!(&denominator.0[..], [(name, 1.0)]
                if matches!(name[..], [(k, 1)] if self.opened(k) == *scale));
            (denominator == *scale || is_named).then_some((place, numerator))
        })
    }

    /// Whether the variable is an affine function of quotients by `scale`.
    fn is_over(&self, scale: &Form, j: usize) -> bool {
        let form = self.opened(j);
        !form.varying().is_empty()
            && form.varying().iter().all(|term| self.cancelling(scale, &term.0).is_some())
    }

    /// `scale * form`, term by term.
    fn distributed(&mut self, scale: &Form, form: &Form) -> (Form, Multiples) {
        let (mut product, mut multiples) = (Form::default(), Multiples::new());
        for (monomial, c) in &form.0 {
            let term = if let Some((place, numerator)) = self.cancelling(scale, monomial) {
                let mut rest = monomial.clone();
                multiples.push((rest.remove(place).0, vec![(rest.clone(), *c)]));
                self.times(Form(vec![(rest, *c)]), numerator)
            } else if let Some((curve, x)) = self.as_curve(monomial).filter(|it| self.is_over(scale, it.1)) {
                let of = if monomial[0].1 > 1 {
                    self.curve_variable(curve, x, Some(monomial.clone()))
                } else {
                    monomial[0].0
                };
                Form::term(*c, self.scaled_curve(of, x, scale))
            } else {
                let scale = self.variable(scale.clone());
                Form(vec![(self.product(monomial, &vec![(scale, 1)]), *c)])
            };
            product = product + term;
        }
        self.covered.extend(multiples.iter().map(|it| it.0));
        (product, multiples)
    }

    /// The variable for `scale` times the curve `of`, whose argument is `x`.
    fn scaled_curve(&mut self, of: usize, x: usize, scale: &Form) -> usize {
        let name = self.variable(scale.clone());
        self.covered.insert(of);
        self.shared(Key::Perspective(of, name), |builder| {
            let (argument, multiples) = builder.distributed(scale, &builder.opened(x));
            let (argument, range) = (builder.variable(argument), builder.domain.product(of, name));
            builder.define(range, Definition::Perspective { of, scale: name, argument, multiples })
        })
    }

    fn times_scale(&mut self, scale: &Form, form: &Form) -> Option<(Form, Multiples)> {
        form.0.iter().find(|term| self.as_curve(&term.0).is_some_and(|it| self.is_over(scale, it.1)))?;
        Some(self.distributed(scale, form))
    }

    /// With `t = c x / s`, the product `x log t` is `s t log t / c`. With `t = (a x + b) / c`, it is `(c t - b) log t / a`.
    fn times_numerator(&mut self, x: &Form, form: &Form) -> Option<(Form, Multiples)> {
        let (place, t, inner) = form.0.iter().enumerate().find_map(|(place, (monomial, _))| {
            let t =
                self.as_curve(monomial).filter(|it| it.0 == Curve::LOG && self.domain.lower[it.1] >= 0.0)?.1;
            Some((place, t, self.in_terms_of(t, x)?))
        })?;
        let mut rest = form.clone();
        let (log, weight) = rest.0.remove(place);
        let (of, _) = self.as_x_log_x(&vec![(t, 1), log[0]])?;
        self.covered.insert(log[0].0);
        let (multiple, divisor, multiples) = match inner {
            Inner::Affine { a, b, c } => (Form::term(c, of) + Form::term(-b, log[0].0), a, Vec::new()),
            Inner::Ratio { c, quotient, cofactor, scale } => {
                let multiples = vec![(quotient, vec![(self.product(&log, &cofactor), -weight)])];
                (Form::variable(self.scaled_curve(of, t, &scale)), c, multiples)
            }
        };
        let divided = self.quotient(multiple, Form::constant(divisor));
        Some((self.scaled(divided, weight) + self.times(x.clone(), rest), multiples))
    }

    fn in_terms_of(&self, t: usize, x: &Form) -> Option<Inner> {
        let (form, c) = match self.definition(t)? {
            Definition::Quotient(above, below) if below.variables().next().is_none() => {
                (above.into(), below.constant)
            }
            _ => (self.opened(t), 1.0),
        };
        let ([(monomial, a)], b) = (form.varying(), form.quadratic().constant) else { return None };
        if x.0 == [(monomial.clone(), 1.0)] {
            return Some(Inner::Affine { a: *a, b, c });
        }
        (0..monomial.len()).filter(|&place| monomial[place].1 == 1 && (b, c) == (0.0, 1.0)).find_map(
            |place| {
                let mut cofactor = monomial.clone();
                let quotient = cofactor.remove(place).0;
                let (numerator, scale) = self.as_quotient(quotient)?;
                let is_x = if cofactor.is_empty() {
                    numerator == *x
                } else {
                    numerator == Form::constant(1.0) && x.0 == [(cofactor.clone(), 1.0)]
                };
                is_x.then_some(Inner::Ratio { c: *a, quotient, cofactor, scale })
            },
        )
    }
}

/// How the argument of a logarithm depends on a factor x.
enum Inner {
    /// `(a x + b) / c`
    Affine { a: f64, b: f64, c: f64 },
    /// `c x / scale`, written as `c * quotient * cofactor`.
    Ratio { c: f64, quotient: usize, cofactor: Monomial, scale: Form },
}
