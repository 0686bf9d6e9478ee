//! The work before the search: first points, and what they say about variables without bounds.

use std::sync::Arc;

use crate::heuristics::{Heuristics, Incumbent, LocalSearch};
use crate::memory;
use crate::model::Formulation;
use crate::options::Options;
use crate::presolve::Trail;
use crate::solve::box_bound;
use crate::solve::free_products;
use crate::solve::part::Obstacle;
use crate::solve::points::Points;
use crate::solve::ray::Effort;
use crate::solve::run::{LARGE, Run};
use crate::solve::state::State;
use crate::stop::StopSignal;

/// The most starts while no point is feasible.
const MOST_STARTS: usize = 6;
/// No further start follows this much work. The root has better points to start from.
const MOST_WORK: f64 = 5e7;
const MOST_HEAD_START: f64 = 5e8;
/// Room above the best value, so that a box around the better points is never a sliver.
const CUTOFF_MARGIN: f64 = 1e-4;

/// Under rows, this many products make a root far dearer than a local search.
const MANY_PRODUCTS: usize = 200;
const FEW_TERMS: usize = 20_000;
/// From this many variables on, even presolve may keep the user waiting for a point.
const HUGE: usize = 5000;
/// What the box and the copies of an obvious point take.
const BYTES_PER_VARIABLE: usize = 56;

fn has_slow_root(problem: &Formulation) -> bool {
    let in_rows: usize = problem.rows.iter().map(|row| row.expression.products.len()).sum();
    problem.variables.len() >= LARGE
        || !problem.is_box() && in_rows + problem.objective.products.len() >= MANY_PRODUCTS
}

/// The root of a linear model soon gives better points than a local search, unless it has integers and many terms.
fn is_left_to_root(problem: &Formulation) -> bool {
    problem.is_linear()
        && (problem.term_count() < FEW_TERMS || problem.variables.iter().all(|variable| !variable.integer))
}

/// The work that annealing gets on a large box before its root, which has many products to set up.
fn head_start(problem: &Formulation) -> f64 {
    let is_large_box = problem.is_box() && problem.variables.len() >= LARGE;
    if is_large_box {
        (0.02 * (problem.objective.products.len() as f64).powi(2)).min(MOST_HEAD_START)
    } else {
        0.0
    }
}

/// Gives a large model a point at once, if one of the obvious ones is feasible.
pub(in crate::solve) fn try_obvious(run: &mut Run, state: &State) {
    let (whole, Points { best, referee, .. }, stop) = (&state.whole, &state.points, run.stop.clone());
    if whole.variables.len() < HUGE || best.value().is_finite() {
        return;
    }
    run.attend(state, whole, || {
        let Some(_memory) = memory::reserve(BYTES_PER_VARIABLE * whole.variables.len()) else { return };
        let domain = whole.domain();
        for target in
            [0.0, 1.0, f64::NEG_INFINITY, f64::INFINITY].into_iter().take_while(|_| !stop.has_fired())
        {
            let value = |j: usize| {
                Some(domain.clamp(j, target)).filter(|it| it.is_finite()).unwrap_or(domain.clamp(j, 0.0))
            };
            best.offer(&referee.stand_in.mended(&Vec::from_iter((0..domain.len()).map(value))));
        }
    });
}

/// Searches locally from `start`, then from random points until one is feasible.
pub(in crate::solve) fn look_for_point(
    problem: &Arc<Formulation>,
    start: Option<&[f64]>,
    best: &Incumbent,
    options: &Options,
    stop: &StopSignal,
) {
    if stop.has_fired() {
        return;
    }
    let mut search = LocalSearch::new(Arc::new(Heuristics::new(problem, options)), options.seed);
    let starts = if problem.variables.len() < LARGE { MOST_STARTS } else { 2 };
    let (mut work, least_work) = (0.0, head_start(problem));
    for attempt in (0..).take_while(|_| !stop.has_fired()) {
        work += search.try_start(start.filter(|_| attempt == 0), best, stop);
        if work >= least_work && (best.value().is_finite() || work > MOST_WORK || attempt + 1 >= starts) {
            break;
        }
    }
}

/// Gives each part its share of `start`. A part also gets a local search if its root cannot be
/// waited for: if it is large, one of several, or in need of bounds.
pub(in crate::solve) fn find(run: &mut Run, state: &mut State, start: Option<&[f64]>) {
    let (several, options, stop) = (state.parts.len() > 1, Arc::new(run.options.clone()), run.stop.clone());
    let start = start.map(|start| state.points.shifted(start));
    for index in 0..state.parts.len() {
        let count = state.parts[index].problem().variables.len();
        if several || count == 0 {
            box_bound::raise(run, &mut state.parts[index]);
        }
        let (part, share) =
            (&state.parts[index], start.as_ref().map(|start| state.points.share(index, start)));
        let (problem, best) = (part.problem(), &part.incumbent);
        if share.is_some() || count == 0 {
            best.offer(share.as_deref().unwrap_or_default());
        }
        if count > 0
            && !stop.has_fired()
            && (several
                || share.is_some()
                || !is_left_to_root(problem) && (has_slow_root(problem) || part.has_unbounded_variable()))
        {
            // Curves and their products are often singular at zero.
            let (domain, usual) = (problem.domain(), if problem.links.is_empty() { 0.0 } else { 1.0 });
            let from = share.unwrap_or_else(|| (0..count).map(|j| domain.clamp(j, usual)).collect());
            let (own, best) = (Arc::clone(problem), Arc::clone(best));
            let (options, stop) = (Arc::clone(&options), stop.clone());
            let look = move || look_for_point(&own, Some(&from), &best, &options, &stop);
            let _ = run.attend_until_stop(state, problem, look);
        }
    }
}

/// Looks for finite bounds, if the parts may still be edited onto a `trail`, and then for a ray. This is
/// the only change to a part's problem that depends on a feasible point.
pub(in crate::solve) fn examine_unbounded_parts(
    run: &mut Run,
    state: &mut State,
    mut trail: Option<&mut Trail>,
) {
    let (options, stop) = (run.options, run.stop.clone());
    for index in (0..state.parts.len()).take_while(|_| !stop.has_fired()) {
        let part = &state.parts[index];
        if !part.has_unbounded_variable() {
            continue;
        }
        let (mut component, best) = (part.component.clone(), &*part.incumbent);
        if let Some(trail) = trail.as_deref_mut() {
            // What lies outside is worse than the best point, whose value no reported bound passes.
            let (cutoff, centre) = match best.best() {
                Some(best) => (best.value + CUTOFF_MARGIN * best.value.abs().max(1.0), best.point),
                None => (f64::INFINITY, vec![0.0; component.problem().variables.len()]),
            };
            run.attend(state, part.problem(), || component.enclose(cutoff, &centre, trail, &stop));
            // A proof has no terms of the fourth degree, which the free products' bounds would need.
            if !trail.is_proved() && cutoff.is_finite() {
                let problem = component.problem();
                let found =
                    run.attend(state, problem, || free_products::enclosure(problem, cutoff, &centre, &stop));
                found.into_iter().for_each(|domain| component.confine(&domain, trail, &stop));
            }
            run.prove(trail.hand_over());
        }
        let problem = component.problem();
        let ray =
            run.attend(state, problem, || state.find_ray(index, problem, Effort::Brief, options, &stop));
        (state.parts[index].component, state.parts[index].obstacle) = (component, ray.map(Obstacle::Ray));
    }
}
