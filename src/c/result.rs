//! The result of a solve, its duals, and the check of its proof.

use std::ffi::{CString, c_char, c_int};
use std::ptr;

use super::arguments::{destroy, give, null, system_text};
use super::call::{SB_ERROR_REJECTED, SB_ERROR_UNAVAILABLE, c_string, call, failure, invalid};
use super::model::sb_model;
use super::solving::Cancelling;
use crate::convex::multipliers;
use crate::model::Member;
use crate::stop::StopSignal;
use crate::{Outcome, Point, Status};

/// The statuses. The point is feasible, and the bound proves it optimal within the gap.
pub const SB_STATUS_OPTIMAL: c_int = 1;
/// It is proved that no point is feasible.
pub const SB_STATUS_INFEASIBLE: c_int = 2;
/// It is proved that the objective improves without limit.
pub const SB_STATUS_UNBOUNDED: c_int = 3;
/// Stopped, with the best point so far and a valid bound.
pub const SB_STATUS_TIME_LIMIT: c_int = 4;
pub const SB_STATUS_NODE_LIMIT: c_int = 5;
pub const SB_STATUS_MEMORY_LIMIT: c_int = 6;
pub const SB_STATUS_INTERRUPTED: c_int = 7;
/// The search cannot close the gap, or a proof shows only a bound.
pub const SB_STATUS_UNPROVEN: c_int = 8;
/// The model is convex and the point meets the optimality conditions, but no proof of that exists.
pub const SB_STATUS_NUMERICALLY_OPTIMAL: c_int = 9;
/// It is proved that no point is better than the option "cutoff".
pub const SB_STATUS_CUTOFF: c_int = 10;
/// Only from sb_explain: the model has a point.
pub const SB_STATUS_FEASIBLE: c_int = 11;

/// Values are in the model's own sense, with its constant.
#[repr(C)]
pub struct sb_result {
    /// One of SB_STATUS_*.
    pub status: c_int,
    /// The length of a point.
    pub variable_count: c_int,
    /// The value of the best point, or NaN.
    pub objective: f64,
    /// No feasible point is better than this, whatever the status. NaN if no finite bound is known.
    pub bound: f64,
    /// |objective - bound| / max(|objective|, 1e-10), or NaN.
    pub gap: f64,
    pub seconds: f64,
    pub nodes: i64,
    /// The best point, or NULL.
    pub point: *const f64,
    /// The points that were found, best first and at most as many as the option "points", and their values.
    pub point_count: c_int,
    pub points: *const *const f64,
    pub objectives: *const f64,
    /// Why the status is what it is, or "".
    pub reason: *const c_char,
    /// NULL, unless the proof or the checkpoint could not be written. The rest is valid all the same.
    pub write_error: *const c_char,
}

/// A result, followed by what it points to.
#[repr(C)]
pub(super) struct Solved {
    shown: sb_result,
    points: Vec<Point>,
    starts: Vec<*const f64>,
    objectives: Vec<f64>,
    texts: [CString; 2],
}

pub(super) fn number(value: Option<f64>) -> f64 {
    value.unwrap_or(f64::NAN)
}

pub(super) fn first<T>(all: &[T]) -> *const T {
    if all.is_empty() { ptr::null() } else { all.as_ptr() }
}

pub(super) fn status_code(status: Status) -> c_int {
    match status {
        Status::Optimal => SB_STATUS_OPTIMAL,
        Status::Infeasible => SB_STATUS_INFEASIBLE,
        Status::Unbounded => SB_STATUS_UNBOUNDED,
        Status::TimeLimit => SB_STATUS_TIME_LIMIT,
        Status::NodeLimit => SB_STATUS_NODE_LIMIT,
        Status::MemoryLimit => SB_STATUS_MEMORY_LIMIT,
        Status::Interrupted => SB_STATUS_INTERRUPTED,
        Status::Unproven => SB_STATUS_UNPROVEN,
        Status::NumericallyOptimal => SB_STATUS_NUMERICALLY_OPTIMAL,
        Status::Cutoff => SB_STATUS_CUTOFF,
    }
}

impl Solved {
    pub fn of(outcome: Outcome, variables: usize) -> Self {
        let (gap, mut points) = (outcome.gap(), outcome.points);
        if points.is_empty() {
            let objective = number(outcome.objective);
            points.extend(outcome.solution.map(|values| Point { objective, values }));
        }
        let starts: Vec<_> = points.iter().map(|point| point.values.as_ptr()).collect();
        let objectives: Vec<_> = points.iter().map(|point| point.objective).collect();
        let texts =
            [outcome.reason.unwrap_or_default(), outcome.write_errors.join("; ")].map(|it| c_string(&it));
        let shown = sb_result {
            status: status_code(outcome.status),
            variable_count: variables as c_int,
            objective: number(outcome.objective),
            bound: number(outcome.bound),
            gap: number(gap),
            seconds: outcome.elapsed.as_secs_f64(),
            nodes: outcome.nodes as i64,
            point: starts.first().copied().unwrap_or_default(),
            point_count: points.len() as c_int,
            points: first(&starts),
            objectives: first(&objectives),
            reason: texts[0].as_ptr(),
            write_error: if texts[1].is_empty() { ptr::null() } else { texts[1].as_ptr() },
        };
        Self { shown, points, starts, objectives, texts }
    }
}

/// Frees a result and all that it points to. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_result_free(result: *mut sb_result) {
    // SAFETY: the caller's promise, and each result is the start of a `Solved`.
    unsafe { destroy(result.cast::<Solved>()) }
}

/// A status as the command prints it, such as "time-limit", or "unknown".
#[unsafe(no_mangle)]
pub extern "C" fn sb_status_name(status: c_int) -> *const c_char {
    let name = match status {
        SB_STATUS_OPTIMAL => c"optimal",
        SB_STATUS_INFEASIBLE => c"infeasible",
        SB_STATUS_UNBOUNDED => c"unbounded",
        SB_STATUS_TIME_LIMIT => c"time-limit",
        SB_STATUS_NODE_LIMIT => c"node-limit",
        SB_STATUS_MEMORY_LIMIT => c"memory-limit",
        SB_STATUS_INTERRUPTED => c"interrupted",
        SB_STATUS_UNPROVEN => c"unproven",
        SB_STATUS_NUMERICALLY_OPTIMAL => c"numerically-optimal",
        SB_STATUS_CUTOFF => c"cutoff",
        SB_STATUS_FEASIBLE => c"feasible",
        _ => c"unknown",
    };
    name.as_ptr()
}

/// The rates at which the objective changes at the result's point as an active side or bound rises, with integers and
/// choices held fixed. `duals` needs room for each row, and `reduced_costs` for each variable. Either may be NULL.
/// It solves one linear program, and gives SB_ERROR_UNAVAILABLE if there is no point or no multipliers fit it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_get_duals(
    model: *const sb_model,
    result: *const sb_result,
    duals: *mut f64,
    reduced_costs: *mut f64,
) -> c_int {
    call(|| {
        // SAFETY: the caller's promise, and each result is the start of a `Solved`.
        let (handle, model, solved) =
            unsafe { (sb_model::at(model)?, sb_model::view(model)?, result.cast::<Solved>().as_ref()) };
        let best = solved.ok_or_else(|| null("result"))?.points.first();
        let point = &best.ok_or_else(|| failure(SB_ERROR_UNAVAILABLE, "the result has no point"))?.values;
        let (problem, options) = (&model.problem, model.settings.options()?);
        // The model may have changed since.
        if !crate::check_point(problem, point, options.feasibility_tolerance)?.feasible {
            return Err(invalid("the result's point is not feasible in this model"));
        }
        let stop = StopSignal::new(options.cancel.clone(), options.time_limit);
        let found = Cancelling::of(handle, &options).during(|| multipliers(problem, point, &stop));
        let why = if stop.has_fired() {
            "stopped before the duals were found"
        } else {
            "no multipliers fit the point"
        };
        let found = found.ok_or_else(|| failure(SB_ERROR_UNAVAILABLE, why))?;
        let rate = |member| match member {
            Member::Row(i) => found.rates[i],
            Member::Constraint(k) => found.rates[problem.rows().len() + k],
            Member::Objective | Member::Bound(..) => unreachable!("not a row"),
        };
        let rates = model.rows.iter().map(|row| rate(row.member)).collect();
        for (place, values) in [(duals, rates), (reduced_costs, found.reduced_costs)] {
            if !place.is_null() {
                // SAFETY: the caller's promise.
                unsafe { ptr::copy_nonoverlapping(values.as_ptr(), place, values.len()) };
            }
        }
        Ok(())
    })
}

/// Verifies a proof that a solve wrote under the option "proof", without solving. Its point must meet the model's
/// "feasibility-tolerance". One that does not hold gives SB_ERROR_REJECTED. The outputs are what it proves, as in
/// sb_result, and any may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_check_proof(
    model: *const sb_model,
    path: *const c_char,
    status: *mut c_int,
    objective: *mut f64,
    bound: *mut f64,
) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe {
        let model = sb_model::view(model)?;
        let tolerance = model.settings.options()?.feasibility_tolerance;
        let check = crate::check_proof(&model.problem, system_text(path, "path")?, Some(tolerance))?;
        if !check.verified {
            return Err(failure(SB_ERROR_REJECTED, check.reason.unwrap_or_default()));
        }
        give(status, status_code(check.status.unwrap_or(Status::Unproven)));
        give(objective, number(check.objective));
        give(bound, number(check.bound));
        Ok(())
    })
}
