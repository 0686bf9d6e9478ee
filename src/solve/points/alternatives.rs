//! Several good and distinct points, looked for after the search. Nothing is proved about them.
//!
//! Each is the end of a local search: from a point that the solve met, from a random point, or with one
//! variable of a good point held at another value. That is an integer, or a variable in which the objective is
//! concave. Pushing any other away would only give the best point's neighbours.

use std::sync::Arc;

use crate::heuristics::{Candidate, Heuristics, LocalSearch};
use crate::model::{Formulation, Problem, Variable};
use crate::options::Options;
use crate::outcome::Point;
use crate::reformulation::StandIn;
use crate::solve::observers::reporter::for_user;
use crate::solve::points::incumbent_of;
use crate::stop::StopSignal;

/// Continuous values differ if they lie this share of their scale apart.
const DISTANCE: f64 = 0.01;
/// For each point that is asked for, the most local searches of each kind, times the model's terms.
const WORK_PER_POINT: usize = 400_000;
const STARTS_PER_POINT: usize = 20;
/// Each kind gets this many for each point, however large the model is.
const LEAST_TRIES: usize = 2;
/// Random starts end once this many in a row have brought nothing.
const PATIENCE: usize = 200;

/// Up to `options.points` points, best first. `best` stays among them unless they all beat it.
pub(in crate::solve) fn find(
    problem: &Problem,
    best: Point,
    met: impl Iterator<Item = Point>,
    options: &Options,
    stop: &StopSignal,
) -> Vec<Point> {
    let stand_in = StandIn::of(problem, 0.0);
    let (searched, extended) = (Arc::clone(&stand_in.formulation), |point: &[f64]| stand_in.extended(point));
    let tries = (WORK_PER_POINT / (searched.term_count() + searched.variables.len() + 1)).max(LEAST_TRIES);

    let mut pool =
        Pool { problem, options, entries: vec![Entry { point: best, is_result: true, is_new: true }] };
    let mut descent = Descent::new(Arc::clone(&searched), options, stop);
    for point in met {
        pool.offer(descent.from(Some(&extended(&point.values))));
    }
    let mut idle = 0;
    for _ in 0..options.points.saturating_mul(tries.min(STARTS_PER_POINT)) {
        idle = if pool.offer(descent.from(None)) { 0 } else { idle + 1 };
        if idle == PATIENCE || stop.has_fired() {
            break;
        }
    }
    for _ in (0..options.points.saturating_mul(2)).take_while(|_| !stop.has_fired()) {
        let Some(centre) = pool.next_centre() else { break };
        for (j, value) in moves(problem, &centre).into_iter().take(tries).take_while(|_| !stop.has_fired()) {
            let (mut moved, mut held) = (centre.clone(), Formulation::clone(&searched));
            let Variable { lower, upper, .. } = &mut held.variables[j];
            *(if value > centre[j] { lower } else { upper }) = value;
            moved[j] = value;
            let (start, mut descent) = (extended(&moved), Descent::new(Arc::new(held), options, stop));
            // The search may undo what sets the centre apart from a better point.
            if problem.variables.iter().all(|variable| variable.integer) {
                pool.offer(descent.judged(&start));
            }
            pool.offer(descent.from(Some(&start)));
        }
    }
    pool.entries.into_iter().map(|entry| entry.point).collect()
}

/// Each integer with a next value and each concave variable with a far bound, in the order of what that
/// step alone would cost.
fn moves(problem: &Problem, point: &[f64]) -> Vec<(usize, f64)> {
    let (mut slopes, mut curvatures) = (vec![0.0; point.len()], vec![0.0; point.len()]);
    problem.objective.linear.iter().for_each(|&(j, c)| slopes[j] += c);
    for &(i, j, c) in &problem.objective.products {
        slopes[i] += c * point[j];
        slopes[j] += c * point[i];
        curvatures[j] += if i == j { c } else { 0.0 };
    }
    let mut moves = Vec::new();
    let sign = problem.sense.sign();
    for (j, &Variable { lower, upper, integer, .. }) in problem.variables.iter().enumerate() {
        let values = if integer { [-1.0, 1.0].map(|step| point[j].round() + step) } else { [lower, upper] };
        for value in values.into_iter().filter(|value| value.is_finite() && (lower..=upper).contains(value)) {
            let step = value - point[j];
            if integer || (sign * curvatures[j] < 0.0 && step.abs() > DISTANCE * (upper - lower)) {
                moves.push((sign * step * (slopes[j] + step * curvatures[j]), j, value));
            }
        }
    }
    moves.sort_by(|a, b| a.0.total_cmp(&b.0));
    moves.into_iter().map(|(_, j, value)| (j, value)).collect()
}

/// Local searches of one minimised problem, each of which knows nothing of the others' points.
struct Descent<'a> {
    problem: Arc<Formulation>,
    search: LocalSearch,
    tolerance: f64,
    stop: &'a StopSignal,
}

impl<'a> Descent<'a> {
    fn new(problem: Arc<Formulation>, options: &Options, stop: &'a StopSignal) -> Self {
        let search = LocalSearch::new(Arc::new(Heuristics::new(&problem, options)), options.seed);
        Self { problem, search, tolerance: options.feasibility_tolerance, stop }
    }

    fn judged(&self, point: &[f64]) -> Option<Candidate> {
        let found = incumbent_of(&self.problem, self.tolerance);
        found.offer(point);
        found.best()
    }

    /// `None` is a random start.
    fn from(&mut self, start: Option<&[f64]>) -> Option<Candidate> {
        let found = incumbent_of(&self.problem, self.tolerance);
        start.iter().for_each(|start| _ = found.offer(start));
        if !self.stop.has_fired() {
            self.search.try_start(start, &found, self.stop);
        }
        found.best()
    }
}

struct Entry {
    point: Point,
    /// The solve's own point is not given up for a neighbour.
    is_result: bool,
    /// Its variables have not been moved yet.
    is_new: bool,
}

/// The best points so far, best first, no two of them alike.
struct Pool<'a> {
    problem: &'a Problem,
    options: &'a Options,
    entries: Vec<Entry>,
}

impl Pool<'_> {
    /// True if the point is kept, and is like none before it.
    fn offer(&mut self, found: Option<Candidate>) -> bool {
        let (problem, sign) = (self.problem, self.problem.sense.sign());
        let Some(point) =
            found.and_then(|found| for_user(problem, found, self.options.feasibility_tolerance))
        else {
            return false;
        };
        let is_as_good = |entry: &Entry| sign * entry.point.objective <= sign * point.objective;
        let is_alike = |entry: &Entry| are_alike(&problem.variables, &entry.point.values, &point.values);
        if self.entries.iter().any(|entry| (entry.is_result || is_as_good(entry)) && is_alike(entry)) {
            return false;
        }
        let count = self.entries.len();
        self.entries.retain(|entry| !is_alike(entry));
        let (is_unlike, place) = (self.entries.len() == count, self.entries.partition_point(is_as_good));
        self.entries.insert(place, Entry { point, is_result: false, is_new: true });
        self.entries.truncate(self.options.points);
        is_unlike && place < self.options.points
    }

    fn next_centre(&mut self) -> Option<Vec<f64>> {
        let entry = self.entries.iter_mut().find(|entry| entry.is_new)?;
        entry.is_new = false;
        Some(entry.point.values.clone())
    }
}

fn are_alike(variables: &[Variable], first: &[f64], second: &[f64]) -> bool {
    variables.iter().zip(first.iter().zip(second)).all(|(variable, (a, b))| {
        let scale = a.abs().max(b.abs()).max(1.0).min(variable.upper - variable.lower);
        (a - b).abs() <= if variable.integer || scale <= 0.0 { 0.5 } else { DISTANCE * scale }
    })
}
