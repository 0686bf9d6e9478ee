//! A solve for a caller who wants more than the last point: each better one, or several.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::time::Instant;

use super::LatestResult;
use super::Watchers;
use super::observers::new_points::for_user;
use super::points::alternatives;
use super::solve_watched;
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
    fn offer(&mut self, point: Point) {
        if self.met.front().is_none_or(|last| self.sign * point.objective < self.sign * last.objective) {
            (self.watch)(Event::Point(&point));
            self.met.push_front(point);
            self.met.truncate(self.most);
        }
    }
}

pub(super) fn solve(
    problem: &Problem,
    options: &Options,
    watch: &mut dyn FnMut(Event<'_>),
) -> Result<Outcome, SolveError> {
    let (started, stop) = (Instant::now(), StopSignal::new(options.cancel.clone(), options.time_limit));
    let mut for_search = options.clone();
    if options.points > 1 {
        for_search.spend(options.time_limit.unwrap_or_default() / TIME_PARTS);
    }
    let sign = problem.sense.sign();
    let relay = RefCell::new(Relay { watch, sign, met: VecDeque::new(), most: options.points });
    let mut last = None;
    let watchers = Watchers {
        progress: &mut |progress| {
            last = Some(*progress);
            (relay.borrow_mut().watch)(Event::Progress(progress));
        },
        point: Some(&mut |found| {
            let point = for_user(problem, found, options.feasibility_tolerance);
            point.into_iter().for_each(|point| relay.borrow_mut().offer(point));
        }),
    };
    let mut outcome = solve_watched(None, problem, &for_search, &LatestResult::default(), watchers)?;
    let mut relay = relay.into_inner();
    let Some((objective, values)) = outcome.objective.zip(outcome.solution.clone()) else {
        return Ok(outcome);
    };
    relay.offer(Point { objective, values: values.clone() });
    if options.points == 1 {
        return Ok(outcome);
    }

    let (best, met) = (Point { objective, values }, relay.met.clone());
    let Outcome { nodes, bound, .. } = outcome;
    let open_nodes = last.map_or(0, |last| last.open_nodes);
    let progress =
        Progress { nodes, open_nodes, objective: Some(objective), bound, elapsed: outcome.elapsed };
    let mut tick = || (relay.watch)(Event::Progress(&Progress { elapsed: started.elapsed(), ..progress }));
    let find = || alternatives::find(problem, best, met.into_iter(), options, &stop);
    outcome.points = super::run::meanwhile(find, &mut tick);
    if let Some(first) = outcome.points.first().filter(|first| first.objective != objective).cloned() {
        (outcome.objective, outcome.solution) = (Some(first.objective), Some(first.values.clone()));
        outcome.bound = bound.map(|bound| sign * (sign * bound).min(sign * first.objective) + 0.0);
        relay.offer(first);
    }
    outcome.elapsed = started.elapsed();
    let Outcome { objective, bound, elapsed, .. } = outcome;
    (relay.watch)(Event::Progress(&Progress { objective, bound, elapsed, ..progress }));
    Ok(outcome)
}
