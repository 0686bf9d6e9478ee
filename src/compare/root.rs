//! One strategy at the root, with no tree and no cutoff.

use std::sync::Arc;
use std::time::Instant;

use super::{RootBound, Step};
use crate::model::Formulation;
use crate::options::Options;
use crate::pipeline;
use crate::stop::{StopReason, StopSignal};

pub(super) fn stop_signal(options: &Options) -> StopSignal {
    StopSignal::new(options.cancel.clone(), options.time_limit)
}

/// Bounds a minimised problem, and reports in the sense that `sign` gives.
pub(super) fn run(problem: &Arc<Formulation>, sign: f64, options: &Options) -> RootBound {
    let (started, stop) = (Instant::now(), stop_signal(options));
    let (mut trace, mut best, mut count) = (Vec::new(), f64::NEG_INFINITY, 0);
    let mut watch = |cuts, bound: f64| {
        if bound.is_finite() && (bound > best || cuts > count) {
            let seconds = started.elapsed().as_secs_f64();
            trace.push(Step { cuts, seconds, bound: sign * bound.max(best) + 0.0 });
        }
        (best, count) = (best.max(bound), cuts);
    };
    let result = if stop.has_fired() {
        Ok(())
    } else if problem.domain().is_empty() {
        watch(0, f64::INFINITY);
        Ok(())
    } else {
        pipeline::bound_root(problem, options, &stop, &mut watch)
    };
    let note = match (result, stop.reason()) {
        (Err(refusal), _) => Some(refusal.to_string()),
        _ if best == f64::INFINITY => Some("infeasible".to_owned()),
        (_, Some(StopReason::TimeLimit)) => Some("time-limit".to_owned()),
        (_, Some(_)) => Some("interrupted".to_owned()),
        _ => (best == f64::NEG_INFINITY).then(|| "the relaxation gives no finite bound".to_owned()),
    };
    RootBound {
        strategy: options.strategy,
        bound: best.is_finite().then_some(sign * best + 0.0),
        best: None,
        gap_percent: None,
        closed_percent: None,
        cuts: count,
        elapsed: started.elapsed(),
        note,
        trace,
    }
}
