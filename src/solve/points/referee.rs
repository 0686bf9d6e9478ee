//! What a point of the formulation is worth: it is judged by the model as it was written.

use std::borrow::Cow;
use std::sync::Arc;

use crate::heuristics::{onto_rows, with_other_digits};
use crate::model::{Problem, Row, Variable};
use crate::presolve::Postsolve;
use crate::reformulation::StandIn;
use crate::stop::StopSignal;

/// The share of its terms' size by which presolve's outward rounding can make a point miss a row.
const ROUNDING: f64 = 1e-14;

#[derive(Clone)]
pub(in crate::solve) struct Referee {
    pub stand_in: Arc<StandIn>,
    pub tolerance: f64,
}

impl Referee {
    /// The minimised objective, if the point is feasible.
    pub fn value(&self, point: &[f64]) -> Option<f64> {
        let value = self.stand_in.value_if_feasible(point, self.tolerance);
        if value.is_none() {
            log::trace!("a point misses the model by {:e}", self.stand_in.violation(point));
        }
        value
    }

    /// The user's own variables and constraints.
    pub fn written(&self) -> Cow<'_, Problem> {
        self.stand_in
            .written()
            .map_or_else(|| Cow::Owned(self.stand_in.formulation.to_problem()), Cow::Borrowed)
    }

    /// The best feasible point of the formulation that the parts' values lead to, and its value. Where some variables
    /// define others, that with those set from the user's own comes first.
    pub fn restored(
        &self,
        postsolve: &Postsolve,
        values: impl IntoIterator<Item = (usize, f64)>,
    ) -> Option<(f64, Vec<f64>)> {
        let (stand_in, point) = (&self.stand_in, postsolve.restore(values));
        let again = |point: Vec<f64>| postsolve.restore(point.into_iter().enumerate());
        let judged = |point: Vec<f64>| {
            let point = stand_in.within_bounds(point);
            Some((self.value(&point)?, point))
        };
        let mended =
            stand_in.has_definitions().then(|| again(stand_in.mended(&point))).filter(|it| *it != point);
        let feasible = mended.into_iter().chain([point.clone()]).filter_map(judged);
        (feasible.min_by(|a, b| a.0.total_cmp(&b.0)))
            .or_else(|| judged(again(self.inside_domains(&point)?)))
            .or_else(|| judged(self.inside_large_rows(&point)?))
            .or_else(|| {
                let visible =
                    with_other_digits(stand_in.written()?, stand_in.visible(&point), self.tolerance)?;
                judged(stand_in.extended(&visible))
            })
    }

    /// A point at which a function has no value, such as a logarithm at zero, with its variables just off their bounds.
    fn inside_domains(&self, point: &[f64]) -> Option<Vec<f64>> {
        let (stand_in, written) = (&self.stand_in, self.stand_in.written()?);
        (!stand_in.formulation.links.is_empty() && stand_in.violation(point).is_infinite()).then_some(())?;
        let (mut moved, margin) = (point.to_vec(), 1e-5 * self.tolerance);
        for j in written.constructs.nonlinear_variables() {
            let Variable { lower, upper, integer, .. } = written.variables[j];
            if !integer && upper - lower > 2.0 * margin {
                moved[j] = if moved[j] == 0.0 && upper > 0.0 {
                    margin
                } else {
                    moved[j].clamp(lower + margin, upper - margin)
                };
            }
        }
        Some(stand_in.mended(&moved))
    }

    /// A point that only the rounding of large rows keeps from being feasible, moved inside them.
    fn inside_large_rows(&self, point: &[f64]) -> Option<Vec<f64>> {
        let (problem, noise) =
            (&self.stand_in.formulation, |row: &Row| ROUNDING * row.expression.size(point));
        let misses_by_rounding = problem
            .rows
            .iter()
            .any(|row| noise(row) > self.tolerance && row.miss(point).size > self.tolerance)
            && problem.rows.iter().all(|row| row.miss(point).size <= noise(row).max(self.tolerance));
        misses_by_rounding.then(|| onto_rows(problem, point, &StopSignal::default()))?
    }
}
