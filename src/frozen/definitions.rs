//! The rows that tie each auxiliary variable to what it stands for.
//!
//! A variable that is only pressed down needs only to be held up. Where that side is convex, the other
//! is left out. So a norm becomes a cone, and a maximum that is minimised needs no binaries.

use super::builder::{Builder, Definition, Pressure};
use super::form::{Form, exact};
use crate::model::{Interval, SosKind};

/// Of a longer list, each operand is not compared with every other.
const MOST_COMPARED: usize = 30;

impl Builder {
    /// A variable is used only by those after it, so the last is settled first.
    pub fn define_auxiliaries(&mut self) {
        while let Some((j, owner, definition)) = self.pending.pop() {
            // What is settled may lack a side that a new use would need.
            self.known = Default::default();
            self.owner = owner;
            let mut pressure = self.pressure[j];
            if !(pressure.down || pressure.up) {
                // It is there for its domain.
                (pressure.down, pressure.up) = (true, true);
            }
            match definition {
                Definition::Value(form) => {
                    let curves = |sign: f64| {
                        let products = form.quadratic().products;
                        !products.is_empty() && products.iter().all(|&(i, j, c)| i == j && sign * c > 0.0)
                    };
                    let is_convex = curves(if pressure.down { 1.0 } else { -1.0 });
                    self.tie(Form::variable(j) - form, pressure, is_convex);
                }
                Definition::Quotient(numerator, denominator) => {
                    let least = self.range(&denominator).lo;
                    let is_convex =
                        pressure.down && least >= 0.0 && numerator.as_constant().is_some_and(|c| c > 0.0);
                    if !(is_convex || least > 0.0) {
                        (pressure.down, pressure.up) = (true, true);
                    }
                    let product = self.times(Form::variable(j), denominator);
                    self.tie(product - numerator, pressure, is_convex);
                }
                Definition::SquareRoot(base) => {
                    pressure.up |= self.range(&base).lo < 0.0;
                    let is_convex = pressure.up || base.quadratic().linear.is_empty();
                    self.tie(Form(vec![(vec![(j, 2)], 1.0)]) - base, pressure, is_convex);
                }
                Definition::Max(operands) => self.define_max(j, operands, pressure),
                Definition::Piecewise(weights, [is_convex, is_concave]) => {
                    if pressure.down && !is_convex || pressure.up && !is_concave {
                        self.sos(SosKind::Two, weights);
                    }
                }
            }
        }
    }

    /// `excess` is zero where a variable has its value, and rises with it. `is_convex` is about the side that
    /// holds against the pressure.
    fn tie(&mut self, excess: Form, Pressure { down, up, is_factor }: Pressure, is_convex: bool) {
        let excess = self.flattened(excess).quadratic();
        self.press(&excess, up, down);
        if is_factor {
            excess.variables().for_each(|j| self.pressure[j].is_factor = true);
        }
        let side = |is_needed: bool| if is_needed || is_factor || !is_convex { 0.0 } else { f64::INFINITY };
        self.add_row(-side(down), excess, side(up));
    }

    fn define_max(&mut self, j: usize, operands: Vec<Form>, pressure: Pressure) {
        let excess = |operand: &Form| Form::variable(j) - operand.clone();
        if pressure.down {
            operands.iter().for_each(|operand| self.row(0.0, excess(operand), f64::INFINITY));
        }
        if !pressure.up {
            return;
        }
        if let Some(least) = self.lower_of_two_values(&operands) {
            let above = |form: Form| form - Form::constant(least);
            let total: Form = operands.into_iter().map(above).sum();
            return self.row(0.0, total - above(Form::variable(j)), f64::INFINITY);
        }
        let values: Vec<_> = operands.iter().map(Form::quadratic).collect();
        let leader = move |point: &[f64]| {
            let values = values.iter().map(|value| value.value(point)).enumerate();
            values.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |leader| leader.0)
        };
        let choice = self.choose(operands.len(), leader);
        for (k, operand) in operands.iter().enumerate() {
            let reach = self.furthest_lead(&operands, operand);
            // At a reach of zero the row holds always, and must still be there.
            self.nonpositive_if(&choice.among(k..=k), excess(operand), if reach > 0.0 { reach } else { 1.0 });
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
            let is_integer = |factor: &(usize, u32)| self.problem.variables[factor.0].integer;
            operand.0.iter().all(|(monomial, c)| c.fract() == 0.0 && monomial.iter().all(is_integer))
        };
        let fits = range.lo.fract() == 0.0
            && exact(Interval::point(range.hi) - range.lo) == Some(1.0)
            && operands.iter().all(|operand| is_whole(operand) && self.range(operand) == range);
        fits.then_some(range.lo)
    }
}
