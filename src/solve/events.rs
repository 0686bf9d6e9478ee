//! A solve for a caller who wants more than the last point: each better one, or several.

use std::collections::VecDeque;
use std::time::Instant;

use super::lazy::{self, Gate, Separator};
use super::observers::reporter::Reporter;
use super::points::alternatives;
use super::{LatestResult, cutoff, solve_watched};
use crate::model::{Problem, Relation};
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
    solve_steered(problem, options, None, &mut watch)
}

/// As [`solve_with_events`], for a problem with more rows than it lists.
///
/// `separate` sees points that are feasible so far, on this thread. It accepts one by returning no rows, and
/// rejects one by returning rows that cut it off and hold at every acceptable point. Only accepted points reach
/// `watch` and the outcome. A panic in `separate` stops the workers, and then goes on to the caller.
///
/// ```
/// use saddlebound::{Options, Point, Problem, solve_with_lazy_rows};
///
/// let mut problem = Problem::new();
/// let [x, y] = ["x", "y"].map(|name| problem.integer_var(name, 0.0, 5.0));
/// problem.maximize(2.0 * x + y);
/// let separate = |point: &Point| {
///     let is_too_much = point.values[x.index()] + point.values[y.index()] > 6.5;
///     if is_too_much { vec![(x + y).at_most(6.0)] } else { Vec::new() }
/// };
/// let outcome = solve_with_lazy_rows(&problem, &Options::default(), separate, |_| {})?;
/// assert_eq!(outcome.objective, Some(11.0));
/// # Ok::<(), saddlebound::SolveError>(())
/// ```
///
/// # Errors
/// As [`solve`](super::solve); also if a row is invalid, or the options name a proof or a checkpoint.
pub fn solve_with_lazy_rows(
    problem: &Problem,
    options: &Options,
    mut separate: impl FnMut(&Point) -> Vec<Relation>,
    mut watch: impl FnMut(Event<'_>),
) -> Result<Outcome, SolveError> {
    solve_steered(problem, options, Some(&mut |point| Some(separate(point))), &mut watch)
}

pub(crate) fn solve_steered(
    problem: &Problem,
    options: &Options,
    separate: Option<Separator<'_>>,
    watch: &mut dyn FnMut(Event<'_>),
) -> Result<Outcome, SolveError> {
    let (started, stop) = (Instant::now(), StopSignal::new(options.cancel.clone(), options.time_limit));
    let mut for_search = options.clone();
    if options.points > 1 {
        for_search.spend(options.time_limit.unwrap_or_default() / TIME_PARTS);
    }
    let sign = problem.sense.sign();
    let mut relay = Relay { watch, sign, met: VecDeque::new(), most: options.points };
    let mut open_nodes = 0;
    let mut pass_on = |event: Event<'_>| match event {
        Event::Point(point) => relay.offer(point),
        Event::Progress(progress) => {
            open_nodes = progress.open_nodes;
            (relay.watch)(event);
        }
    };
    let mut gate = separate.map(|separate| Gate::new(problem, &for_search, separate));
    let mut outcome = if let Some(gate) = &mut gate {
        lazy::solve(gate, &for_search, &mut pass_on)?
    } else {
        let reporter = Reporter::new(problem, true, &mut pass_on);
        solve_watched(None, problem, &for_search, &LatestResult::default(), reporter)?
    };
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
    let known = gate.as_ref().map_or(problem, |gate| &gate.problem);
    let find = || alternatives::find(known, best.clone(), met.into_iter(), options, &stop);
    outcome.points = super::run::meanwhile(find, &mut tick);
    outcome.points.retain(|point| sign * point.objective < cutoff::minimized(options, problem.sense));
    if let Some(gate) = &mut gate {
        outcome.points.retain(|point| gate.accepts(point));
        gate.check()?;
        // Better points, which the function has now rejected, may have pushed it out.
        if outcome.points.first().is_none_or(|first| sign * first.objective > sign * objective) {
            outcome.points.insert(0, best);
            outcome.points.truncate(options.points);
        }
    }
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
