//! One strategy at the root, with no tree and no cutoff.

use std::sync::Arc;
use std::time::Instant;

use super::{Run, Step};
use crate::model::Formulation;
use crate::options::Options;
use crate::outcome::SolveError;
use crate::pipeline;
use crate::stop::{StopReason, StopSignal};

pub(super) fn stop_signal(options: &Options) -> StopSignal {
    StopSignal::new(options.cancel.clone(), options.time_limit)
}

/// Bounds a minimised problem, and reports in the sense that `sign` gives.
pub(super) fn run(problem: &Arc<Formulation>, sign: f64, options: &Options) -> Run {
    let (started, stop) = (Instant::now(), stop_signal(options));
    let (mut trace, mut best, mut count) = (Vec::new(), f64::NEG_INFINITY, 0);
    let result = bound_root(problem, options, &stop, &mut |cuts, bound| {
        if bound.is_finite() && (bound > best || cuts > count) {
            trace.push(Step {
                cuts,
                seconds: started.elapsed().as_secs_f64(),
                bound: sign * bound.max(best) + 0.0,
            });
        }
        (best, count) = (best.max(bound), cuts);
    });
    let note = match (result, stop.reason()) {
        (Err(refusal), _) => Some(refusal.to_string()),
        _ if best == f64::INFINITY => Some("infeasible".to_owned()),
        (_, Some(StopReason::TimeLimit)) => Some("time-limit".to_owned()),
        (_, Some(_)) => Some("interrupted".to_owned()),
        _ => (best == f64::NEG_INFINITY).then(|| "the relaxation gives no finite bound".to_owned()),
    };
    Run {
        strategy: options.strategy,
        bound: best.is_finite().then_some(sign * best + 0.0),
        gap_percent: None,
        closed_percent: None,
        cuts: count,
        seconds: started.elapsed().as_secs_f64(),
        note,
        trace,
    }
}

fn bound_root(
    problem: &Arc<Formulation>,
    options: &Options,
    stop: &StopSignal,
    watch: &mut dyn FnMut(usize, f64),
) -> Result<(), SolveError> {
    if stop.has_fired() {
        return Ok(());
    }
    if !problem.domain().is_empty() {
        return pipeline::bound_root(problem, options, stop, watch);
    }
    watch(0, f64::INFINITY);
    Ok(())
}
