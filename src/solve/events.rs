//! A solve for a caller who wants more than the last point: each better one, or several.

use std::collections::VecDeque;
use std::time::Instant;

use super::observers::reporter::Reporter;
use super::points::alternatives;
use super::{LatestResult, solve_watched};
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::{Event, Outcome, Point, Progress, SolveError};
use crate::stop::StopSignal;

/// Where several points are asked for, one part in this many of the time limit is kept for them.
const TIME_PARTS: u32 = 10;

/// Passes on the points that beat all before them, and keeps the last few.
struct Relay<'a> {
    watch: &'a mut dyn FnMut(Event<'_>),
    sign: f64,
    met: VecDeque<Point>,
    most: usize,
}

impl Relay<'_> {
    fn offer(&mut self, point: &Point) {
        if self.met.front().is_none_or(|last| self.sign * point.objective < self.sign * last.objective) {
            (self.watch)(Event::Point(point));
            self.met.push_front(point.clone());
            self.met.truncate(self.most);
        }
    }
}

/// As [`solve_with_progress`](super::solve_with_progress), and also shows `watch` each point that is better than
/// all before it.
///
/// # Errors
/// As [`solve`](super::solve).
pub fn solve_with_events(
    problem: &Problem,
    options: &Options,
    mut watch: impl FnMut(Event<'_>),
) -> Result<Outcome, SolveError> {
    let (started, stop) = (Instant::now(), StopSignal::new(options.cancel.clone(), options.time_limit));
    let mut for_search = options.clone();
    if options.points > 1 {
        for_search.spend(options.time_limit.unwrap_or_default() / TIME_PARTS);
    }
    let sign = problem.sense.sign();
    let mut relay = Relay { watch: &mut watch, sign, met: VecDeque::new(), most: options.points };
    let mut open_nodes = 0;
    let mut pass_on = |event: Event<'_>| match event {
        Event::Point(point) => relay.offer(point),
        Event::Progress(progress) => {
            open_nodes = progress.open_nodes;
            (relay.watch)(event);
        }
    };
    let reporter = Reporter::new(problem, true, &mut pass_on);
    let mut outcome = solve_watched(None, problem, &for_search, &LatestResult::default(), reporter)?;
    let Some((objective, values)) = outcome.objective.zip(outcome.solution.clone()) else {
        return Ok(outcome);
    };
    let best = Point { objective, values };
    relay.offer(&best);
    if options.points == 1 {
        return Ok(outcome);
    }

    let met = relay.met.clone();
    let Outcome { nodes, bound, elapsed, .. } = outcome;
    let progress = Progress { nodes, open_nodes, objective: Some(objective), bound, elapsed };
    let mut tick = || (relay.watch)(Event::Progress(&Progress { elapsed: started.elapsed(), ..progress }));
    let find = || alternatives::find(problem, best, met.into_iter(), options, &stop);
    outcome.points = super::run::meanwhile(find, &mut tick);
    if let Some(first) = outcome.points.first().filter(|first| first.objective != objective) {
        (outcome.objective, outcome.solution) = (Some(first.objective), Some(first.values.clone()));
        outcome.bound = bound.map(|bound| sign * (sign * bound).min(sign * first.objective) + 0.0);
        relay.offer(first);
    }
    outcome.elapsed = started.elapsed();
    let Outcome { objective, bound, elapsed, .. } = outcome;
    (relay.watch)(Event::Progress(&Progress { objective, bound, elapsed, ..progress }));
    Ok(outcome)
}
