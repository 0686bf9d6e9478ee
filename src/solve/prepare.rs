//! The work before the search: first points, and what they say about variables without bounds.

use std::sync::Arc;

use super::part::Obstacle;
use super::ray::{self, AsWritten, Effort};
use super::run::{LARGE, Run};
use crate::heuristics::{Heuristics, Incumbent, LocalSearch};
use crate::model::{Domain, Problem};
use crate::options::Options;
use crate::presolve::enclose;
use crate::stop::StopSignal;

/// The most starts while no point is feasible.
const MOST_STARTS: usize = 6;
/// Room above the best value, so that a box around the better points is never a sliver.
const CUTOFF_MARGIN: f64 = 1e-4;

/// Under rows, this many products make a root far dearer than a local search.
const MANY_PRODUCTS: usize = 200;

fn has_slow_root(problem: &Problem) -> bool {
    let in_rows: usize = problem.rows.iter().map(|row| row.expression.products.len()).sum();
    problem.variables.len() >= LARGE
        || !problem.rows.is_empty() && in_rows + problem.objective.products.len() >= MANY_PRODUCTS
}

/// Searches locally from `start`, then from random points until one is feasible.
pub(super) fn look_for_point(
    problem: &Arc<Problem>,
    start: Option<&[f64]>,
    best: &Incumbent,
    options: &Options,
    stop: &StopSignal,
) {
    let mut search = LocalSearch::new(Arc::new(Heuristics::new(problem, options)), options.seed);
    let starts = if problem.variables.len() < LARGE { MOST_STARTS } else { 2 };
    for attempt in (0..starts).take_while(|_| !stop.has_fired()) {
        search.try_start(start.filter(|_| attempt == 0), best, stop);
        if best.value().is_finite() {
            break;
        }
    }
}

impl Run<'_> {
    /// Gives each part its share of `start`. A part also gets a local search if its root cannot be
    /// waited for: if it is large, one of several, or in need of bounds.
    pub fn find_first_points(&mut self, start: Option<&[f64]>) {
        let start = start.map(|start| self.reduction.reduce(start));
        let (several, options, stop) = (self.parts.len() > 1, self.options, self.stop.clone());
        for index in 0..self.parts.len() {
            let part = &mut self.parts[index];
            let (problem, best) = (Arc::clone(&part.problem), Arc::clone(&part.incumbent));
            let (count, share) = (problem.variables.len(), start.as_ref().map(|start| part.share_of(start)));
            if several || count == 0 {
                part.bound_by_box();
            }
            if share.is_some() || count == 0 {
                best.offer(share.as_deref().unwrap_or_default());
            }
            if count > 0
                && (several
                    || share.is_some()
                    || has_slow_root(&problem)
                    || part.unbounded_variable().is_some())
            {
                let domain = problem.domain();
                let from = share.unwrap_or_else(|| (0..count).map(|j| domain.clamp(j, 0.0)).collect());
                self.attend(&problem, || look_for_point(&problem, Some(&from), &best, options, &stop));
            }
        }
    }

    /// Looks for finite bounds, if `may_tighten`, and else for a ray. This is the only change to a
    /// part's problem that depends on a feasible point.
    pub fn examine_unbounded_parts(&mut self, may_tighten: bool) {
        let (options, stop) = (self.options, self.stop.clone());
        for index in (0..self.parts.len()).take_while(|_| !stop.has_fired()) {
            let part = &self.parts[index];
            if part.unbounded_variable().is_none() {
                continue;
            }
            let (mut problem, best) = (Arc::clone(&part.problem), Arc::clone(&part.incumbent));
            if may_tighten {
                let domain = self.attend(&problem, || box_of_better_points(&problem, &best, &stop));
                Arc::make_mut(&mut problem).set_domain(&domain);
            }
            let (part, original, reduction) =
                (self.parts[index].clone(), Arc::clone(&self.original), Arc::clone(&self.reduction));
            let as_written = AsWritten {
                objective: &original.objective,
                restore: &|point| part.restore(point, &reduction),
            };
            if self
                .attend(&problem, || ray::find(&problem, as_written, &best, Effort::Brief, options, &stop))
                .is_some()
            {
                self.parts[index].obstacle = Some(Obstacle::Ray);
            }
            self.parts[index].problem = problem;
        }
    }
}

/// What lies outside is worse than the best point, whose value no reported bound passes.
fn box_of_better_points(problem: &Problem, best: &Incumbent, stop: &StopSignal) -> Domain {
    let (cutoff, centre) = match best.best() {
        Some(best) => (best.value + CUTOFF_MARGIN * best.value.abs().max(1.0), best.point),
        None => (f64::INFINITY, vec![0.0; problem.variables.len()]),
    };
    enclose::finite_box(problem, cutoff, &centre, stop)
}
