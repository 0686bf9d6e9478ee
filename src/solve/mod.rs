//! From the user's problem to an outcome: presolve, search, and the way back.

use std::sync::Arc;
use std::time::Instant;

use crate::bounds;
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::{Outcome, Progress, SolveError, Status};
use crate::search::{self, Ending, Incumbent, Tally, Task};
use crate::stop::{StopReason, StopSignal};

/// Finds and proves the global optimum of `problem`.
///
/// # Errors
/// If the problem or an option is invalid, or the chosen strategy cannot take the problem.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, SolveError> {
    solve_with_progress(problem, options, |_| {})
}

/// As [`solve`], and calls `watch` on this thread: about 100 times a second, and once at the end.
///
/// # Errors
/// As [`solve`].
pub fn solve_with_progress(
    problem: &Problem,
    options: &Options,
    mut watch: impl FnMut(&Progress),
) -> Result<Outcome, SolveError> {
    let started = Instant::now();
    let stop = StopSignal::new(options.cancel.clone(), options.time_limit);
    options.validate()?;
    problem.validate()?;
    let sign = problem.sense.sign();
    let shown = |value: f64| value.is_finite().then_some(sign * value + 0.0);
    let progress = |tally: &Tally| Progress {
        nodes: tally.nodes,
        open_nodes: tally.open_nodes,
        objective: shown(tally.objective),
        bound: shown(tally.bound),
        elapsed: started.elapsed(),
    };

    let minimized = Arc::new(problem.minimized());
    let (judged, tolerance) = (Arc::clone(&minimized), options.feasibility_tolerance);
    let incumbent = Arc::new(Incumbent::new(Box::new(move |point| {
        (judged.worst_violation(point) <= tolerance).then(|| judged.objective.value(point))
    })));
    let relaxation = bounds::factory(&minimized, options)?;
    let (ending, last) = if minimized.domain().is_empty() {
        (Ending::Proved, Tally { nodes: 0, open_nodes: 0, objective: f64::INFINITY, bound: f64::INFINITY })
    } else {
        let (relaxation, incumbent) = (Arc::clone(&relaxation), Arc::clone(&incumbent));
        let task = Task { problem: minimized, relaxation, incumbent, options: options.clone(), stop };
        search::run(task, &mut |tally| watch(&progress(tally)))
    };
    watch(&progress(&last));

    let best = incumbent.best();
    let (status, reason) = match ending {
        Ending::Proved if best.is_some() => (Status::Optimal, None),
        Ending::Proved => (Status::Infeasible, None),
        Ending::Stopped(StopReason::TimeLimit) => (Status::TimeLimit, None),
        Ending::Stopped(StopReason::NodeLimit) => (Status::NodeLimit, None),
        Ending::Stopped(StopReason::MemoryLimit) => (Status::MemoryLimit, None),
        Ending::Stopped(StopReason::Interrupted) => (Status::Interrupted, None),
        Ending::Stopped(StopReason::Failure(reason)) | Ending::Stuck(reason) => {
            (Status::Unproven, Some(reason))
        }
    };
    Ok(Outcome {
        status,
        reason,
        objective: best.as_ref().and_then(|best| shown(best.value)),
        bound: shown(last.bound),
        solution: best.map(|best| best.point),
        nodes: last.nodes,
        elapsed: started.elapsed(),
        strategy: relaxation.strategy(),
    })
}
