//! From the model as it was written to the formulation that is searched.
//!
//! The formulation has the user's variables and rows first, and auxiliary ones after them. Each feasible point of
//! the model extends to one of the formulation whose objective is no worse, so a bound on that is one on the model.
//! The result is a [`Rewriting`], which says why. A proof holds it, and the checker verifies it with its own code.

mod algebra;
mod builder;
mod choices;
mod convex_forms;
mod curves;
mod definitions;
mod extension;
mod form;
mod monomials;
mod parities;
mod perspectives;
mod piecewise;
mod powers;
mod quotients;
mod ranges;
mod sources;
#[cfg(test)]
pub(crate) mod tests;
mod translation;

use std::sync::Arc;

use crate::frozen::Reading;
use crate::memory::{self, Footprint};
use crate::model::{Formulation, Problem, Slack, most_slack};
use crate::proof::format::Rewriting;
use builder::Builder;

/// The problem must be valid. Under a tolerance of zero, no row gets any slack.
pub(crate) fn rewrite(written: &Problem, tolerance: f64) -> Rewriting {
    if written.is_plain() {
        return Rewriting { most_slack: most_slack(tolerance), ..Rewriting::default() };
    }
    let mut builder = Builder::new(written, most_slack(tolerance));
    builder.translate();
    builder.define_auxiliaries();
    builder.record
}

/// Sets the auxiliary variables of a point from the user's own.
type FrozenExtension = Box<dyn Fn(&mut [f64]) + Send + Sync>;

/// A minimised formulation that stands in for a model, with the way between their points.
pub(crate) struct StandIn {
    pub formulation: Arc<Formulation>,
    written: Option<Problem>,
    /// Its definitions and hints.
    pub rewriting: Rewriting,
    frozen: Option<FrozenExtension>,
}

impl StandIn {
    pub fn of(written: &Problem, tolerance: f64) -> Self {
        Self::recorded(written, rewrite(written, tolerance))
    }

    pub fn recorded(written: &Problem, rewriting: Rewriting) -> Self {
        let differs = !written.is_plain() || Slack::new(written, rewriting.most_slack).changes_anything();
        let added = Footprint::COPY.row * (rewriting.auxiliaries.len() + 2 * rewriting.rows.len());
        memory::require_to_finish((1 + usize::from(differs)) * Footprint::COPY.of_model(written) + added);
        let formulation = Arc::new(rewriting.formulation(written).into_minimized());
        let rewriting =
            Rewriting { auxiliaries: rewriting.auxiliaries, hints: rewriting.hints, ..Default::default() };
        Self { formulation, written: differs.then(|| written.clone()), rewriting, frozen: None }
    }

    pub fn frozen(written: &Problem, mut reading: Reading) -> Self {
        // A saved tree was closed against the last digit of its point's value, so that is judged as it was then.
        let judged = if reading.keeps_squares { written.clone() } else { std::mem::take(&mut reading.model) };
        let (formulation, extension) = reading.extension();
        let plain = Self::itself(Arc::new(formulation.into_minimized()));
        let differs = !judged.is_plain() || judged.variables.len() < plain.formulation.variables.len();
        Self { written: differs.then_some(judged), frozen: Some(Box::new(extension)), ..plain }
    }

    /// For a minimised formulation that is its own model.
    pub fn itself(formulation: Arc<Formulation>) -> Self {
        Self { formulation, written: None, rewriting: Rewriting::default(), frozen: None }
    }

    /// The model, unless the formulation is just that.
    pub fn written(&self) -> Option<&Problem> {
        self.written.as_ref()
    }

    pub fn has_constructs(&self) -> bool {
        self.written().is_some_and(Problem::has_constructs)
    }

    /// Whether some variable is defined by others: an auxiliary one, or the result of a function.
    pub fn has_definitions(&self) -> bool {
        self.has_constructs()
            || self.written().is_some_and(|it| it.variables.len() < self.formulation.variables.len())
    }

    /// The user's own part of a point of the formulation.
    pub fn visible<'a>(&self, point: &'a [f64]) -> &'a [f64] {
        self.written().map_or(point, |written| &point[..written.variables.len()])
    }

    /// The point of the formulation with the same values of the user's variables, and the auxiliary ones at the
    /// values that those give them.
    pub fn extended(&self, point: &[f64]) -> Vec<f64> {
        let mut point = self.visible(point).to_vec();
        point.resize(self.formulation.variables.len(), 0.0);
        match (&self.frozen, self.written()) {
            (Some(extend), _) => extend(&mut point),
            (_, Some(written)) => extension::extend(written, &self.rewriting.auxiliaries, &mut point),
            _ => {}
        }
        point
    }

    /// As [`extended`](Self::extended), once each function's result has been set to its value.
    pub fn mended(&self, point: &[f64]) -> Vec<f64> {
        let mut point = self.visible(point).to_vec();
        self.written().into_iter().for_each(|written| extension::set_results(written, &mut point));
        self.extended(&point)
    }

    /// Takes back the one double by which a bound has moved out for its rounding.
    pub fn within_bounds(&self, mut point: Vec<f64>) -> Vec<f64> {
        for (value, variable) in point.iter_mut().zip(self.written().map_or(&[][..], |it| &it.variables)) {
            if value.next_up() == variable.lower || value.next_down() == variable.upper {
                *value = value.max(variable.lower).min(variable.upper);
            }
        }
        point
    }

    /// The most by which the user's part of a point misses the model.
    pub fn violation(&self, point: &[f64]) -> f64 {
        match self.written() {
            Some(written) => written.worst_violation(self.visible(point)),
            None => self.formulation.worst_violation(point),
        }
    }

    /// The minimised objective as it was written, if the user's part of `point` is feasible there.
    pub fn value_if_feasible(&self, point: &[f64], tolerance: f64) -> Option<f64> {
        (self.violation(point) <= tolerance).then_some(())?;
        let Some(written) = self.written() else { return Some(self.formulation.objective.value(point)) };
        Some(written.sense.sign() * written.objective_value(self.visible(point)))
            .filter(|value| value.is_finite())
    }
}
