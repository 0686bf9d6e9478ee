//! A continuous convex problem needs no tree: one solve gives its point and its bound.

use std::sync::Arc;
use std::time::Instant;

use super::gap::allowance;
use super::points::incumbent_of;
use super::ray::{self, AsWritten, Effort};
use super::run::Run;
use super::state::State;
use super::verdict::Conclusion;
use crate::convex;
use crate::presolve::Whole;
use crate::proof::{self, Recorder, Tangents};
use crate::strategy::Strategy;

pub(super) enum Root {
    NotConvex,
    /// The point and the bound are kept, and the tree goes on from them.
    Open,
    Settled(Conclusion),
}

pub(super) fn solve(run: &mut Run, state: &mut State, whole: &Whole) -> Root {
    let (options, stop, problem) = (run.options, run.stop.clone(), whole.problem());
    if options.strategy != Strategy::Auto || options.node_limit == Some(0) || state.is_singular {
        return Root::NotConvex;
    }
    let solve_root = {
        let (problem, options, stop) = (Arc::clone(problem), options.clone(), stop.clone());
        move || {
            let allowance = &|objective| allowance(&options, objective);
            let goal = convex::Goal { tolerance: options.feasibility_tolerance, allowance };
            convex::solve_root(&problem, &goal, &stop)
        }
    };
    let began = Instant::now();
    let Ok(Some(root)) = run.attend_until_stop(state, problem, solve_root) else { return Root::NotConvex };
    run.tell(|observer| observer.solved_as_convex(began.elapsed()));
    let postsolve = whole.postsolve();
    let restore = |point: &[f64]| postsolve.restore(point.iter().copied().enumerate());
    let has_point = root.point.as_ref().is_some_and(|point| state.points.best.offer(&restore(point)));
    let bound =
        if run.is_proved() { proved_bound(run, state, whole, root.tangent.as_ref()) } else { root.bound };
    state.bound = state.bound.max(bound);
    let conclusion = if state.is_cut_off(options, state.points.best.value(), state.bound) {
        Conclusion::CutOff
    } else if state.is_settled(options, state.points.best.value(), state.bound) {
        Conclusion::OptimalAsWhole
    } else if let Some(reason) = root.singularity.filter(|_| has_point) {
        let known = incumbent_of(problem, options.feasibility_tolerance);
        root.point.iter().for_each(|point| _ = known.offer(point));
        let as_written =
            AsWritten { objective: &state.whole.objective, restore: &restore, needs_exact_origin: false };
        let find_ray = || ray::find(problem, as_written, &known, Effort::Brief, options, &stop);
        if run.attend(state, problem, find_ray).is_some() {
            return Root::Open;
        }
        Conclusion::NumericallyOptimal(reason)
    } else {
        return Root::Open;
    };
    state.other_nodes += 1;
    Root::Settled(conclusion)
}

/// What the checker makes of the root's multipliers, which go into the proof.
fn proved_bound(run: &mut Run, state: &State, whole: &Whole, tangent: Option<&(Vec<f64>, Vec<f64>)>) -> f64 {
    let (problem, stop) = (whole.problem(), run.stop.clone());
    let proved = run.attend(state, problem, || {
        let (point, weights) = tangent.filter(|_| !stop.has_fired())?;
        Tangents::new(problem).bound(&problem.domain(), 1.0, weights, point)
    });
    let Some((terms, bound)) = proved else { return f64::NEG_INFINITY };
    run.prove(&proof::tree_heading(None, true));
    run.prove(&Recorder::lone_root(terms, bound));
    bound
}
