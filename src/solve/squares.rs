//! Solving a model whose squares are kept as they were written: through its lifted problem, and back.

use rustc_hash::FxHashMap;

use super::gap::is_closed;
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::{Outcome, Status};
use crate::search::checkpoint::Checkpoint;

/// The lifted problem gets this share of the gaps. The rest covers the slack in its equalities.
const GAP_SHARE: f64 = 0.99;

/// The problem to solve in place of `problem`, if any. A checkpoint of the multiplied-out problem goes
/// on with that.
pub(super) fn lifted(problem: &Problem, options: &Options) -> Option<Problem> {
    let is_resumed = || options.resume.as_ref().is_some_and(|path| Checkpoint::load(path, problem).is_ok());
    problem.lifted().filter(|_| !is_resumed())
}

pub(super) fn options_for(problem: &Problem, options: &Options) -> Options {
    let given: FxHashMap<usize, f64> = options.start.iter().copied().collect();
    let point: Vec<f64> =
        (0..problem.variables.len()).map(|j| given.get(&j).copied().unwrap_or(f64::NAN)).collect();
    let bases = problem.lifted_point(&point).into_iter().enumerate().skip(point.len());
    let start = options.start.iter().copied().chain(bases.filter(|base| base.1.is_finite())).collect();
    Options { start, gap: GAP_SHARE * options.gap, abs_gap: GAP_SHARE * options.abs_gap, ..options.clone() }
}

/// The outcome of `lifted` in the user's variables, with the point judged by the squares themselves.
pub(super) fn as_written(
    mut outcome: Outcome,
    problem: &Problem,
    lifted: &Problem,
    options: &Options,
) -> Outcome {
    let Some(point) = &mut outcome.solution else { return outcome };
    point.truncate(problem.variables.len());
    let (point, sign) = (problem.lifted_point(point), problem.sense.sign());
    let value = sign * lifted.objective_value(&point);
    let bound = outcome.bound.map(|bound| value.min(sign * bound));
    (outcome.objective, outcome.bound) = (Some(sign * value + 0.0), bound.map(|bound| sign * bound + 0.0));
    let holds = lifted.worst_violation(&point) <= options.feasibility_tolerance;
    if !holds {
        (outcome.objective, outcome.solution) = (None, None);
    }
    let stands = match outcome.status {
        Status::Optimal => holds && bound.is_some_and(|bound| is_closed(options, value, bound)),
        Status::NumericallyOptimal => holds,
        _ => true,
    };
    if !stands {
        outcome.status = Status::Unproven;
        outcome.reason = Some("rounding error in the model's squares exceeds the tolerances".to_owned());
    }
    outcome
}
