//! From a model with constructs to a quadratic one that stands in for it.
//!
//! The stand-in has the user's variables and rows first, and auxiliary ones after them. No coefficient is
//! rounded, so each feasible point of the model extends to one of the stand-in with the same objective. A
//! bound on the stand-in is therefore one on the model. The proof checker derives it with this same code,
//! which imports only the model.

mod algebra;
mod builder;
mod choices;
mod definitions;
mod form;
mod monomials;
mod parities;
mod piecewise;
mod quotients;
mod ranges;
#[cfg(test)]
mod tests;
mod translation;

use std::borrow::Cow;

use crate::model::{Function, Interval, Node, Operator, Problem, Rule, piecewise_range};
use builder::{Builder, Step};
use piecewise::{nearest_point, onto_jump};

pub(crate) struct StandIn {
    /// The model as it was written.
    pub written: Problem,
    /// It has no constructs.
    pub problem: Problem,
    steps: Vec<Step>,
}

/// The problem itself, or the quadratic one that stands in for it.
pub(crate) fn quadratic(problem: &Problem) -> Cow<'_, Problem> {
    StandIn::of(problem).map_or(Cow::Borrowed(problem), |stand_in| Cow::Owned(stand_in.problem))
}

impl StandIn {
    /// `None` if the problem needs none. It must be valid.
    pub fn of(written: &Problem) -> Option<Self> {
        Self::watched(written, || {})
    }

    /// As [`of`](Self::of). It copies `written` twice, and then calls `on_growth` before each new variable and row.
    pub fn watched(written: &Problem, on_growth: impl FnMut() + 'static) -> Option<Self> {
        let copy = written.has_constructs().then(|| written.clone())?;
        let mut builder = Builder { on_growth: Box::new(on_growth), ..Builder::new(written) };
        builder.translate(written);
        builder.define_auxiliaries();
        Some(Self { written: copy, problem: builder.problem, steps: builder.steps })
    }

    /// The user's own part of a point of the stand-in.
    pub fn visible<'a>(&self, point: &'a [f64]) -> &'a [f64] {
        &point[..self.written.variables.len()]
    }

    /// The point of the stand-in with the same values of the user's variables, and the auxiliary ones at the
    /// values that those give them.
    pub fn lifted(&self, point: &[f64]) -> Vec<f64> {
        let mut point = self.visible(point).to_vec();
        point.resize(self.problem.variables.len(), 0.0);
        self.steps.iter().for_each(|step| step(&mut point));
        point
    }

    /// As [`lifted`](Self::lifted), once each function's result has been set to its value.
    pub fn mended(&self, point: &[f64]) -> Vec<f64> {
        let mut point = self.visible(point).to_vec();
        if let Some(objective) = &self.written.constructs.objective {
            for (operator, operands) in objective.operators() {
                if let Operator::Piecewise(points) = operator
                    && let Node::Variable(j) = objective.nodes[operands[0]]
                {
                    onto_jump(points, &mut point[j]);
                }
            }
        }
        for constraint in &self.written.constructs.constraints {
            if let Rule::Function { result, function } = &constraint.rule {
                let value = match function {
                    Function::Expression(expression) => expression.value(&point),
                    Function::PiecewiseLinear(x, points) => {
                        onto_jump(points, &mut point[*x]);
                        let allowed = piecewise_range(points, Interval::point(point[*x]));
                        Some(point[*result].max(allowed.lo).min(allowed.hi))
                    }
                    Function::PiecewiseLinearWithGaps(x, points) => {
                        onto_jump(points, &mut point[*x]);
                        let listed = nearest_point(points, point[*x], point[*result]);
                        listed.map(|k| points[k].1).or_else(|| function.expression().value(&point))
                    }
                    _ => function.expression().value(&point),
                };
                point[*result] = value.unwrap_or(point[*result]);
            }
        }
        self.lifted(&point)
    }

    /// The minimised objective as it was written, if the user's part of `point` is feasible there.
    pub fn value_if_feasible(&self, point: &[f64], tolerance: f64) -> Option<f64> {
        let (written, point) = (&self.written, self.visible(point));
        (written.worst_violation(point) <= tolerance)
            .then(|| written.sense.sign() * written.objective_value(point))
            .filter(|value| value.is_finite())
    }
}
