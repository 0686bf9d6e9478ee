//! What a point of the formulation is worth: it is judged by the model as it was written.

use std::borrow::Cow;
use std::sync::Arc;

use crate::model::Problem;
use crate::presolve::Postsolve;
use crate::reformulation::StandIn;

#[derive(Clone)]
pub(in crate::solve) struct Referee {
    pub stand_in: Arc<StandIn>,
    pub tolerance: f64,
}

impl Referee {
    /// The minimised objective, if the point is feasible.
    pub fn value(&self, point: &[f64]) -> Option<f64> {
        self.stand_in.value_if_feasible(point, self.tolerance)
    }

    /// The user's own variables and constraints.
    pub fn written(&self) -> Cow<'_, Problem> {
        self.stand_in
            .written()
            .map_or_else(|| Cow::Owned(self.stand_in.formulation.to_problem()), Cow::Borrowed)
    }

    /// The point of the formulation that takes the parts' values. Where some variables define others, that with
    /// those set from the user's own comes first.
    pub fn candidates(
        &self,
        postsolve: &Postsolve,
        values: impl IntoIterator<Item = (usize, f64)>,
    ) -> impl Iterator<Item = Vec<f64>> {
        let point = postsolve.restore(values);
        let mended = (self.stand_in.has_definitions())
            .then(|| postsolve.restore(self.stand_in.mended(&point).into_iter().enumerate()))
            .filter(|mended| *mended != point);
        mended.into_iter().chain([point]).map(|point| self.stand_in.within_bounds(point))
    }

    /// The best of the [`candidates`](Self::candidates), and its value.
    pub fn restored(
        &self,
        postsolve: &Postsolve,
        values: impl IntoIterator<Item = (usize, f64)>,
    ) -> Option<(f64, Vec<f64>)> {
        let judged =
            self.candidates(postsolve, values).filter_map(|point| Some((self.value(&point)?, point)));
        judged.min_by(|a, b| a.0.total_cmp(&b.0))
    }
}
