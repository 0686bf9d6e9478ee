//! The observer that passes progress and better points on to the caller, in the caller's own terms.

use std::time::Instant;

use crate::formats::solution::Audit;
use crate::heuristics::Candidate;
use crate::model::{Problem, Sense};
use crate::outcome::{Event, Point, Progress};
use crate::relax::Engine;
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
    named_engines: Vec<Engine>,
    shows_points: bool,
    points: Option<Points>,
    /// The sum of the parts' values when they were last put together.
    gathered: f64,
}

impl<'a> Reporter<'a> {
    pub fn new(problem: &'a Problem, shows_points: bool, watch: &'a mut dyn FnMut(Event<'_>)) -> Self {
        let (started, gathered) = (Instant::now(), f64::INFINITY);
        Self { problem, watch, started, named_engines: Vec::new(), shows_points, points: None, gathered }
    }
}

impl Observer for Reporter<'_> {
    fn rearranged(&mut self, state: &State) {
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
            for point in points.journal.take().into_iter().filter_map(visible) {
                (self.watch)(Event::Point(&point));
            }
        }
        let [objective, bound] = [objective, bound].map(|value| shown(self.problem.sense, value));
        let elapsed = self.started.elapsed();
        (self.watch)(Event::Progress(&Progress { nodes, open_nodes, objective, bound, elapsed }));
    }

    fn prepared(&mut self, state: &State) {
        if let [_, .., largest] = &state.parts[..] {
            let (count, size) = (state.parts.len(), largest.problem().variables.len());
            log::info!("The model has {count} independent parts, the largest of {size} variables");
        }
    }

    fn tree_begins(&mut self, state: &State, part: usize, engine: Engine) {
        if let Some(strategy) = state.parts[part].strategy().filter(|_| !self.named_engines.contains(&engine))
        {
            log::info!("Bound: {strategy}, by the engine {engine}");
            self.named_engines.push(engine);
        }
    }
}
