//! The observer that hands each better point to the caller, in the caller's own variables.

use crate::formats::solution::Audit;
use crate::heuristics::Candidate;
use crate::model::Problem;
use crate::outcome::Point;
use crate::search::Tally;
use crate::solve::observers::Observer;
use crate::solve::points::Points;
use crate::solve::state::State;

/// A point of `problem` or of its stand-in, whose value is minimised, as the user sees it. `None` if it
/// holds only in the stand-in.
pub(in crate::solve) fn for_user(problem: &Problem, found: Candidate, tolerance: f64) -> Option<Point> {
    let Candidate { value, point: mut values } = found;
    if values.len() == problem.variables.len() && problem.sources().next().is_none() {
        return Some(Point { objective: problem.sense.sign() * value + 0.0, values });
    }
    values.truncate(problem.variables.len());
    let audit = Audit::new(problem, &values.iter().copied().enumerate().collect::<Vec<_>>(), tolerance);
    Some(Point { objective: audit.objective.filter(|_| audit.is_feasible())?, values })
}

pub(in crate::solve) struct PointReporter<'a> {
    take: &'a mut dyn FnMut(Candidate),
    points: Option<Points>,
    /// The sum of the parts' values when they were last put together.
    gathered: f64,
}

impl<'a> PointReporter<'a> {
    pub fn new(take: &'a mut dyn FnMut(Candidate)) -> Self {
        Self { take, points: None, gathered: f64::INFINITY }
    }
}

impl Observer for PointReporter<'_> {
    fn rearranged(&mut self, state: &State) {
        state.points.journal.open();
        self.points = Some(state.points.clone());
    }

    fn progress(&mut self, total: &Tally) {
        let Some(points) = &self.points else { return };
        if total.objective < self.gathered.min(points.journal.least()) {
            self.gathered = total.objective;
            points.gather();
        }
        points.journal.take().into_iter().for_each(&mut *self.take);
    }
}
