//! What a point of the whole problem is worth. That of a stand-in is judged by the model as it was written.

use std::sync::Arc;

use crate::model::Problem;
use crate::presolve::Postsolve;
use crate::reformulation::StandIn;

pub(super) fn value_if_feasible(problem: &Problem, point: &[f64], tolerance: f64) -> Option<f64> {
    (problem.worst_violation(point) <= tolerance).then(|| problem.objective.value(point))
}

#[derive(Clone)]
pub(super) struct Referee {
    /// Minimised.
    pub whole: Arc<Problem>,
    /// What `whole` comes from, if the model has constructs.
    pub stand_in: Option<Arc<StandIn>>,
    pub tolerance: f64,
}

impl Referee {
    /// The minimised objective, if the point is feasible.
    pub fn value(&self, point: &[f64]) -> Option<f64> {
        match &self.stand_in {
            Some(stand_in) => stand_in.value_if_feasible(point, self.tolerance),
            None => value_if_feasible(&self.whole, point, self.tolerance),
        }
    }

    /// The user's own variables and constraints.
    pub fn written(&self) -> &Problem {
        self.stand_in.as_ref().map_or(&self.whole, |stand_in| &stand_in.written)
    }

    pub fn violation(&self, point: &[f64]) -> f64 {
        self.written().worst_violation(&point[..self.written().variables.len()])
    }

    /// The point of the whole that has these values of the user's variables.
    pub fn lifted(&self, point: Vec<f64>) -> Vec<f64> {
        self.stand_in.as_ref().map(|stand_in| stand_in.lifted(&point)).unwrap_or(point)
    }

    /// The point of the whole that takes the parts' values, and its value. Variables that others define are
    /// set from the user's own, where that is better.
    pub fn restored(
        &self,
        postsolve: &Postsolve,
        values: impl IntoIterator<Item = (usize, f64)>,
    ) -> Option<(f64, Vec<f64>)> {
        let point = postsolve.restore(values);
        let mended = (self.stand_in.as_ref())
            .map(|stand_in| postsolve.restore(stand_in.mended(&point).into_iter().enumerate()));
        let judged = mended.into_iter().chain([point]).filter_map(|point| Some((self.value(&point)?, point)));
        judged.min_by(|a, b| a.0.total_cmp(&b.0))
    }
}
