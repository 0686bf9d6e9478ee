//! The observer that passes progress and better points on to the caller, in the caller's own terms.

use std::time::Instant;

use crate::formats::solution::Audit;
use crate::heuristics::Candidate;
use crate::model::{Problem, Sense};
use crate::outcome::{Event, Point, Progress};
use crate::search::Tally;
use crate::solve::observers::Observer;
use crate::solve::points::Points;
use crate::solve::state::State;

/// A value of the minimised objective in the user's sense. `None` unless it is finite.
pub(in crate::solve) fn shown(sense: Sense, value: f64) -> Option<f64> {
    value.is_finite().then_some(sense.sign() * value + 0.0)
}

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

pub(in crate::solve) struct Reporter<'a> {
    problem: &'a Problem,
    watch: &'a mut dyn FnMut(Event<'_>),
    pub started: Instant,
    cutoff: f64,
    shows_points: bool,
    points: Option<Points>,
    /// The sum of the parts' values when they were last put together.
    gathered: f64,
}

impl<'a> Reporter<'a> {
    pub fn new(problem: &'a Problem, shows_points: bool, watch: &'a mut dyn FnMut(Event<'_>)) -> Self {
        let (started, gathered) = (Instant::now(), f64::INFINITY);
        Self { problem, watch, started, cutoff: f64::INFINITY, shows_points, points: None, gathered }
    }
}

impl Observer for Reporter<'_> {
    fn rearranged(&mut self, state: &State) {
        self.cutoff = state.cutoff;
        if self.shows_points {
            self.points.insert(state.points.clone()).journal.open();
        }
    }

    fn progress(&mut self, &Tally { nodes, open_nodes, objective, bound }: &Tally) {
        if let Some(points) = &self.points {
            if objective < self.gathered.min(points.journal.least()) {
                self.gathered = objective;
                points.gather();
            }
            let visible = |found| for_user(self.problem, found, points.referee.tolerance);
            let sought = points.journal.take().into_iter().filter(|found| found.value < self.cutoff);
            for point in sought.filter_map(visible) {
                (self.watch)(Event::Point(&point));
            }
        }
        let objective = if objective < self.cutoff { objective } else { f64::INFINITY };
        let [objective, bound] = [objective, bound].map(|value| shown(self.problem.sense, value));
        let elapsed = self.started.elapsed();
        (self.watch)(Event::Progress(&Progress { nodes, open_nodes, objective, bound, elapsed }));
    }
}
