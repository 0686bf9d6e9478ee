//! A solve, with its callbacks and its cancelling.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::ptr;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::arguments::{array, create, null, range, sparse};
use super::building::linear;
use super::call::{Failure, Fallible, SB_ERROR_FILE, call, caught, failure, invalid};
use super::expression::{expression, sb_token};
use super::model::{Contents, sb_model};
use super::result::{Solved, number, sb_result};
use crate::options::Setting;
use crate::output::{self, Refusal, RunFile};
use crate::report::progress_log::{self, ProgressLog};
use crate::solve::{Separator, meanwhile, solve_steered};
use crate::{CancelToken, Event, Expression, Options, Outcome, Point, Problem, Progress, Relation};

/// A running solve at one moment. It lasts until the callback returns.
#[repr(C)]
pub struct sb_progress {
    /// The value of the best point so far, or NaN.
    pub objective: f64,
    /// The proved bound so far, or NaN.
    pub bound: f64,
    /// As in sb_result.
    pub gap: f64,
    pub seconds: f64,
    pub nodes: i64,
    pub open_nodes: i64,
    /// NULL, unless this call is for a point that is better than all before it.
    pub point: *const f64,
}

/// The rows with which a lazy callback rejects a point. It lasts until the callback returns.
pub struct sb_lazy {
    problem: *const Problem,
    rows: Vec<Relation>,
    failure: Option<Failure>,
}

/// Called about 100 times a second, for each better point, and at the end. Any answer but 0 stops the solve.
pub type sb_progress_callback =
    Option<unsafe extern "C" fn(progress: *const sb_progress, data: *mut c_void) -> c_int>;

/// Sees a point that satisfies the rows so far. It accepts it by adding nothing to `lazy`, and rejects it by adding rows
/// that cut it off and hold at every acceptable point. Any answer but 0 stops the solve without that point.
pub type sb_lazy_callback =
    Option<unsafe extern "C" fn(lazy: *mut sb_lazy, point: *const f64, data: *mut c_void) -> c_int>;

#[derive(Clone, Copy, Default)]
pub(super) struct Callbacks {
    progress: (sb_progress_callback, *mut c_void),
    lazy: (sb_lazy_callback, *mut c_void),
}

/// Passes `sb_cancel` on to the token of one call, and uses it up when that call ends.
pub(super) struct Cancelling<'a>(&'a sb_model, CancelToken);

impl<'a> Cancelling<'a> {
    pub fn of(model: &'a sb_model, options: &Options) -> Self {
        let cancelling = Self(model, options.cancel.clone());
        cancelling.poll();
        cancelling
    }

    fn poll(&self) {
        if self.0.is_cancelled.load(Ordering::Relaxed) {
            self.1.cancel();
        }
    }

    /// For work that reports no progress.
    pub fn during<T: Send>(self, work: impl FnOnce() -> T + Send) -> T {
        meanwhile(work, &mut || self.poll())
    }
}

impl Drop for Cancelling<'_> {
    fn drop(&mut self) {
        self.0.is_cancelled.store(false, Ordering::Relaxed);
    }
}

fn check_files(model: &Contents, options: &Options) -> Fallible {
    let files = model.file.as_deref().map(RunFile::model).into_iter().chain(options.files(Setting::keyword));
    output::check(&files.collect::<Vec<_>>()).map_err(|refusal| match refusal {
        Refusal::Unwritable { .. } => failure(SB_ERROR_FILE, refusal),
        Refusal::Clash { .. } => invalid(refusal),
    })
}

fn shown(now: &Progress, point: *const f64) -> sb_progress {
    sb_progress {
        objective: number(now.objective),
        bound: number(now.bound),
        gap: number(now.gap()),
        seconds: now.elapsed.as_secs_f64(),
        nodes: now.nodes as i64,
        open_nodes: now.open_nodes as i64,
        point,
    }
}

fn solve(handle: &sb_model, model: &Contents) -> Fallible<Outcome> {
    let (started, problem, options) = (Instant::now(), &model.problem, model.settings.options()?);
    let cancelling = Cancelling::of(handle, &options);
    problem.validate().map_err(invalid)?;
    check_files(model, &options)?;
    let Callbacks { progress, lazy } = model.settings.callbacks;
    let mut log = log::log_enabled!(log::Level::Warn).then(ProgressLog::default);
    log.iter().for_each(|_| progress_log::log_size(problem));

    let mut latest =
        Progress { nodes: 0, open_nodes: 0, objective: None, bound: None, elapsed: Duration::ZERO };
    let mut watch = |event: Event<'_>| {
        let now = match event {
            Event::Progress(now) => {
                log.iter_mut().for_each(|log| log.observe(now));
                latest = *now;
                shown(now, ptr::null())
            }
            Event::Point(point) => {
                let now = Progress { objective: Some(point.objective), elapsed: started.elapsed(), ..latest };
                shown(&now, point.values.as_ptr())
            }
        };
        // SAFETY: the caller's promise, and `now` outlives the call.
        if progress.0.is_some_and(|callback| unsafe { callback(&now, progress.1) } != 0) {
            options.cancel.cancel();
        }
        cancelling.poll();
    };
    let bad_row = Cell::new(None);
    let mut separate = |point: &Point| {
        let mut added = sb_lazy { problem, rows: Vec::new(), failure: None };
        // SAFETY: the caller's promise, and `added` and the point outlive the call.
        let answer = unsafe { lazy.0?(&mut added, point.values.as_ptr(), lazy.1) };
        let goes_on = answer == 0 && added.failure.is_none();
        bad_row.set(added.failure.or(bad_row.take()));
        goes_on.then_some(added.rows)
    };
    let outcome = if progress.0.is_none() && lazy.0.is_none() {
        crate::solve_with_progress(problem, &options, |now| watch(Event::Progress(now)))
    } else {
        let separate = lazy.0.is_some().then_some(&mut separate as Separator<'_>);
        solve_steered(problem, &options, separate, &mut watch)
    };
    log.iter_mut().for_each(|log| log.finish(outcome.as_ref().ok()));
    bad_row.take().map_or(Ok(()), Err)?;
    Ok(outcome?)
}

/// Sets the progress callback, or removes it with NULL. It runs on the thread that called sb_solve, and gets `data`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_set_progress_callback(
    model: *mut sb_model,
    callback: sb_progress_callback,
    data: *mut c_void,
) -> c_int {
    call(|| {
        // SAFETY: the caller's promise.
        unsafe { sb_model::edit(model) }?.settings.callbacks.progress = (callback, data);
        Ok(())
    })
}

/// The same for the lazy callback. A solve with one takes no "proof", "checkpoint" or "resume".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_set_lazy_callback(
    model: *mut sb_model,
    callback: sb_lazy_callback,
    data: *mut c_void,
) -> c_int {
    call(|| {
        // SAFETY: the caller's promise.
        unsafe { sb_model::edit(model) }?.settings.callbacks.lazy = (callback, data);
        Ok(())
    })
}

/// A row that is refused must not pass for an accepted point, so its failure is kept for the solve.
unsafe fn add_lazy(
    lazy: *mut sb_lazy,
    (lower, upper): (f64, f64),
    body: impl FnOnce(&Problem) -> Fallible<Expression>,
) -> c_int {
    call(|| {
        // SAFETY: the caller's promise.
        let lazy = unsafe { lazy.as_mut() }.ok_or_else(|| null("lazy"))?;
        // SAFETY: the solve that made `lazy` holds the problem.
        let problem = unsafe { &*lazy.problem };
        let row = caught(|| range(lower, upper).and(body(problem)));
        let row = row.inspect_err(|failure| lazy.failure = Some(failure.clone()))?;
        lazy.rows.push(row.between(lower, upper));
        Ok(())
    })
}

/// In a lazy callback, adds `lower <= sum of values[k] * x[indices[k]] <= upper`. If it fails, so does sb_solve.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_lazy_add_linear_row(
    lazy: *mut sb_lazy,
    lower: f64,
    upper: f64,
    count: c_int,
    indices: *const c_int,
    values: *const f64,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        add_lazy(lazy, (lower, upper), |problem| {
            Ok(linear(sparse(count, indices, values, problem.variables().len())?).into())
        })
    }
}

/// The same for `count` tokens.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_lazy_add_nonlinear_row(
    lazy: *mut sb_lazy,
    lower: f64,
    upper: f64,
    count: c_int,
    tokens: *const sb_token,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { add_lazy(lazy, (lower, upper), |problem| expression(array(tokens, count, "tokens")?, problem)) }
}

/// Finds and proves the global optimum. The model does not change. Free the result with sb_result_free.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_solve(model: *const sb_model, result: *mut *mut sb_result) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe {
        create(result, "result", || {
            let contents = sb_model::view(model)?;
            Ok(Solved::of(solve(sb_model::at(model)?, &contents)?, contents.variable_count()))
        })
    })
}

/// Stops the model's running sb_solve, sb_explain or sb_get_duals, or else its next one. Any thread may call it, and so
/// may a signal handler.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sb_cancel(model: *mut sb_model) -> c_int {
    // SAFETY: the caller's promise.
    call(|| unsafe { sb_model::at(model) }.map(|model| model.is_cancelled.store(true, Ordering::Relaxed)))
}
