//! Curves, each a variable that a link ties to its argument.

use super::builder::{Builder, Key, Pressure};
use super::form::Form;
use crate::model::{Curve, Interval, Kind};
use crate::proof::format::{Definition, Fact, Hint, Monomial};

impl Builder<'_> {
    /// The value of a node.
    pub fn curve(&mut self, curve: Curve, argument: Form) -> Form {
        let argument = self.merged(argument);
        // An angle and its negative share their sine and their cosine.
        let is_mirrored =
            matches!(curve.kind, Kind::Sin | Kind::Cos) && matches!(argument.0[..], [.., (_, ..0.0)]);
        let argument = self.variable(if is_mirrored { -argument } else { argument });
        let j = self.curve_variable(curve, argument, None);
        let value = Form::term(if is_mirrored && curve.kind == Kind::Sin { -1.0 } else { 1.0 }, j);
        self.hint(Hint::Value(value.0.clone()));
        if curve.has_jumps() && self.domain.is_fixed(j) {
            Form::constant(self.domain.lower[j])
        } else {
            value
        }
    }

    pub fn curve_variable(&mut self, curve: Curve, argument: usize, equals: Option<Monomial>) -> usize {
        self.shared(Key::Curve(curve.key(), argument, equals.clone()), |builder| {
            // Without a value there is no point, which the link will show.
            let range = curve.image(builder.domain.interval(argument)).unwrap_or(Interval::WHOLE);
            builder.define(range, Definition::Curve { curve, argument, equals })
        })
    }

    /// The argument, if the variable is this curve of one.
    pub fn argument_of(&self, j: usize, wanted: Curve) -> Option<usize> {
        match self.definition(j)? {
            &Definition::Curve { curve, argument, .. } if curve == wanted => Some(argument),
            _ => None,
        }
    }

    /// Two merged factors. One that the other takes the logarithm of is not multiplied out.
    pub fn with_shared_argument(&mut self, mut factors: [Form; 2]) -> [Form; 2] {
        for (own, other) in [(0, 1), (1, 0)] {
            let variables = factors[other].0.iter().flat_map(|term| &term.0);
            let arguments: Vec<usize> =
                variables.filter_map(|factor| self.argument_of(factor.0, Curve::LOG)).collect();
            let known = || self.known.get(&Key::Value(factors[own].key())).copied();
            if let Some(j) = (!arguments.is_empty()).then(known).flatten().filter(|j| arguments.contains(j)) {
                factors[own] = Form::variable(j);
            }
        }
        factors
    }

    /// The same merged form, in which the factors of each monomial that make one curve have become that.
    pub fn with_curves(&mut self, mut form: Form) -> Form {
        let mut has_changed = false;
        for (monomial, _) in &mut form.0 {
            for merge in [Self::as_x_log_x, Self::as_logistic, Self::as_power, Self::as_signomial] {
                while let Some((j, part)) = merge(self, monomial) {
                    self.covered.extend(part.iter().map(|factor| factor.0));
                    for (variable, power) in monomial.iter_mut() {
                        *power -=
                            part.iter().find(|factor| factor.0 == *variable).map_or(0, |factor| factor.1);
                    }
                    monomial.retain(|factor| factor.1 > 0);
                    (*monomial, has_changed) = (self.product(monomial, &vec![(j, 1)]), true);
                }
            }
        }
        if has_changed { self.merged(form) } else { form }
    }

    /// Here and for the other merges: a new variable, and the part of the monomial that it equals.
    pub fn as_x_log_x(&mut self, monomial: &Monomial) -> Option<(usize, Monomial)> {
        let is_factor =
            |x: &usize| monomial.iter().any(|factor| factor.0 == *x) && self.domain.lower[*x] >= 0.0;
        let (x, log) = monomial
            .iter()
            .find_map(|&(j, _)| Some((self.argument_of(j, Curve::LOG).filter(is_factor)?, j)))?;
        let part = vec![(x, 1), (log, 1)];
        Some((self.curve_variable(Kind::XLogX.into(), x, Some(part.clone())), part))
    }

    /// `1 / (1 + exp(x))`
    fn as_logistic(&mut self, monomial: &Monomial) -> Option<(usize, Monomial)> {
        let (j, x) = monomial.iter().find_map(|&(j, _)| {
            let Definition::Quotient(numerator, denominator) = self.definition(j)? else { return None };
            let (&[(power, 1.0)], 1.0) = (&denominator.linear[..], denominator.constant) else { return None };
            (Form::from(numerator) == Form::constant(1.0) && denominator.is_linear()).then_some(())?;
            Some((j, self.argument_of(power, Curve::EXP)?))
        })?;
        let argument = self.variable(-self.opened(x));
        Some((self.curve_variable(Kind::Logistic.into(), argument, Some(vec![(j, 1)])), vec![(j, 1)]))
    }

    pub fn define_curve(
        &mut self,
        j: usize,
        curve: Curve,
        argument: usize,
        Pressure { down, up, .. }: Pressure,
    ) {
        if !up && self.define_convexly(j, curve, argument) {
            return;
        }
        self.record.links.push((j, [down, up]));
        let x = Form::variable(argument);
        match curve.kind {
            Kind::Floor => _ = self.row(Fact::Jump(j, false), 0.0, x - Form::variable(j), 1.0),
            Kind::Step => {
                let (on, least) = (Form::variable(j), f64::from(self.is_whole[argument]));
                self.row_if(Fact::Jump(j, true), &on, least, x.clone(), f64::INFINITY);
                self.row_if(Fact::Jump(j, false), &(Form::constant(1.0) - on), f64::NEG_INFINITY, x, 0.0);
            }
            _ => self.press_argument(argument, curve, self.declared.interval(argument), [down, up]),
        }
    }

    pub fn define_perspective(
        &mut self,
        j: usize,
        [of, scale, argument]: [usize; 3],
        Pressure { down, up, .. }: Pressure,
    ) {
        self.record.links.push((j, [down, up]));
        (self.pressure[scale].down, self.pressure[scale].up) = (true, true);
        if let Some(&Definition::Curve { curve, argument: inner, .. }) = self.definition(of) {
            self.press_argument(argument, curve, self.declared.interval(inner), [down, up]);
        }
    }

    /// Passes on the pressure on a curve that is taken of `range`. An end of its domain presses too.
    fn press_argument(&mut self, argument: usize, curve: Curve, range: Interval, [down, up]: [bool; 2]) {
        let slopes = curve.restricted(range).map_or(Interval::WHOLE, |range| curve.slopes(range));
        // A curve that is flat to the last digit may go either way.
        let (may_fall, may_rise) = (slopes.lo < 0.0 || slopes.hi <= 0.0, slopes.hi > 0.0 || slopes.lo >= 0.0);
        let pressure = &mut self.pressure[argument];
        pressure.down |= down && may_rise || up && may_fall || range.hi > curve.domain().hi;
        pressure.up |= down && may_fall || up && may_rise || range.lo < curve.domain().lo;
    }
}
