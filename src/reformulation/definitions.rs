//! The rows that tie each auxiliary variable to what it stands for.
//!
//! A variable whose [`Pressure`] is only downwards needs only to be held up. Where that side is convex, the other
//! is left out. So a norm becomes a cone, and a maximum that is minimised needs no binaries.

use super::builder::{Builder, Pressure};
use super::choices::LARGEST_REACH;
use super::form::{Form, exact};
use super::piecewise::Blend;
use crate::model::{Interval, SosKind};
use crate::proof::format::{Choice, Definition, Fact};

/// Of a longer list, each operand is not compared with every other.
const MOST_COMPARED: usize = 30;

impl Builder<'_> {
    /// A variable is used only by those after it, so the last is settled first.
    pub fn define_auxiliaries(&mut self) {
        while let Some(j) = self.pending.pop() {
            // What is settled may lack a side that a new use would need.
            self.known = Default::default();
            self.owner = self.auxiliary(j).owner;
            let mut pressure = self.pressure[j];
            if !(pressure.down || pressure.up) {
                if !self.is_there_for_its_domain(j) {
                    continue;
                }
                (pressure.down, pressure.up) = (true, true);
            }
            match &self.auxiliary(j).definition.clone() {
                Definition::Value(value) => {
                    let sign = if pressure.down { 1.0 } else { -1.0 };
                    let is_convex = !value.is_linear()
                        && value.products.iter().all(|&(i, j, c)| i == j && sign * c > 0.0);
                    self.tie(j, Form::variable(j) - value.into(), pressure, is_convex);
                }
                Definition::Quotient(numerator, denominator) => {
                    self.define_quotient(j, numerator.into(), denominator.into(), pressure);
                }
                Definition::Root(base, _) => {
                    pressure.up |= self.range(&base.into()).lo < 0.0;
                    let is_convex = pressure.up || base.linear.is_empty();
                    self.tie(j, Form(vec![(vec![(j, 2)], 1.0)]) - base.into(), pressure, is_convex);
                }
                Definition::Max(operands) => {
                    self.define_max(j, operands.iter().map(Form::from).collect(), pressure)
                }
                &Definition::Curve { curve, argument, .. } => self.define_curve(j, curve, argument, pressure),
                &Definition::Perspective { of, scale, argument, .. } => {
                    self.define_perspective(j, [of, scale, argument], pressure)
                }
                definition => {
                    let Some(blend) = Blend::of(self.written, definition) else { continue };
                    let [is_convex, is_concave] = blend.curvature();
                    if pressure.down && !is_convex || pressure.up && !is_concave {
                        let later = &self.record.auxiliaries[j + 1 - self.written.variables.len()..];
                        self.sos(Choice::Weights(j), SosKind::Two, blend.members(j, later));
                    }
                }
            }
        }
    }

    /// For a variable that nothing uses: whether its rows must still rule out the points at which it has no value.
    fn is_there_for_its_domain(&self, j: usize) -> bool {
        !self.covered.contains(&j)
            && match &self.auxiliary(j).definition {
                Definition::Value(_) | Definition::Max(_) => false,
                Definition::Quotient(_, denominator) => self.range(&denominator.into()).contains(0.0),
                Definition::Root(base, _) => self.range(&base.into()).lo < 0.0,
                Definition::Curve { curve, argument, .. } => {
                    !curve.is_defined_on(self.declared.interval(*argument))
                }
                _ => true,
            }
    }

    fn define_quotient(&mut self, j: usize, numerator: Form, denominator: Form, mut pressure: Pressure) {
        let range = self.range(&denominator);
        if let Some(&guard) = self.guards.get(&j) {
            self.pressure[guard].down = true;
            self.pressure[guard].up |= range.lo < 0.0;
        }
        let is_convex = pressure.down && range.lo >= 0.0 && numerator.as_constant().is_some_and(|c| c > 0.0);
        if !(is_convex || range.lo > 0.0) {
            (pressure.down, pressure.up) = (true, true);
        }
        // The quotient has a bound only on a box that lies to one side of the pole.
        if range.lo < 0.0
            && range.hi > 0.0
            && range.magnitude() <= LARGEST_REACH
            && !self.domain.is_bounded(j)
            && self.signed.insert(denominator.key())
        {
            let at_most_zero = |form: Form| (f64::NEG_INFINITY, form, 0.0);
            self.either(Choice::Sign(j), [denominator.clone(), -denominator.clone()].map(at_most_zero));
        }
        let product = self.times(Form::variable(j), denominator);
        self.tie(j, product - numerator, pressure, is_convex);
    }

    /// `excess` is zero where variable j has its value, and rises with it. `is_convex` is about the side that
    /// holds against the pressure.
    fn tie(&mut self, j: usize, excess: Form, Pressure { down, up, is_factor }: Pressure, is_convex: bool) {
        let excess = self.flattened(excess).quadratic();
        self.press(&excess, up, down);
        if is_factor {
            excess.variables().for_each(|j| self.pressure[j].is_factor = true);
        }
        let side = |is_needed: bool| if is_needed || is_factor || !is_convex { 0.0 } else { f64::INFINITY };
        self.add_row(Fact::Definition(j), -side(down), excess, side(up));
    }

    fn define_max(&mut self, j: usize, operands: Vec<Form>, pressure: Pressure) {
        let excess = |operand: &Form| Form::variable(j) - operand.clone();
        if pressure.down {
            for (k, operand) in operands.iter().enumerate() {
                self.row(Fact::Operand(j, k), 0.0, excess(operand), f64::INFINITY);
            }
        }
        if !pressure.up {
            return;
        }
        if let Some(least) = self.lower_of_two_values(&operands) {
            let above = |form: Form| form - Form::constant(least);
            let total: Form = operands.into_iter().map(above).sum();
            self.row(Fact::Floor(j, least), 0.0, total - above(Form::variable(j)), f64::INFINITY);
            return;
        }
        let binaries = self.choose(Choice::Leader(j), operands.len());
        for (k, operand) in operands.iter().enumerate() {
            let reach = self.furthest_lead(&operands, operand);
            // At a reach of zero the row holds always, and must still be there.
            let (fact, reach) =
                (Fact::Alternative(Choice::Leader(j), k), if reach > 0.0 { reach } else { 1.0 });
            self.nonpositive_if(fact, true, &binaries.among(k..=k), excess(operand), reach);
        }
    }

    /// By how much the greatest of `operands` can pass one of them.
    fn furthest_lead(&self, operands: &[Form], operand: &Form) -> f64 {
        if operands.len() > MOST_COMPARED {
            return f64::INFINITY;
        }
        let lead = |other: &Form| (self.range(other) - self.range(operand)).hi;
        operands.iter().filter(|&other| other != operand).map(lead).fold(0.0, f64::max)
    }

    /// The lower value, if every operand takes only the same two neighbouring whole values, as in `and` and `or`.
    fn lower_of_two_values(&self, operands: &[Form]) -> Option<f64> {
        let range = self.range(operands.first()?);
        let is_whole = |operand: &Form| {
            let is_integer = |factor: &(usize, u32)| self.is_integer(factor.0);
            operand.0.iter().all(|(monomial, c)| c.fract() == 0.0 && monomial.iter().all(is_integer))
        };
        let fits = range.lo.fract() == 0.0
            && exact(Interval::point(range.hi) - range.lo) == Some(1.0)
            && operands.iter().all(|operand| is_whole(operand) && self.range(operand) == range);
        fits.then_some(range.lo)
    }
}
