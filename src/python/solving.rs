//! Reads and solves without the GIL, and comes back for it only to report progress and to see signals.

use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;

use super::errors::{read_error, value_error};
use super::model::Model;
use super::settings::Settings;
use super::signals::Interruption;
use super::warnings;
use crate::{Options, Problem, Progress, Status};

const TICK: Duration = Duration::from_millis(10);

/// The fields of `saddlebound.Result` that do not depend on the model's names.
#[derive(Default, IntoPyObject)]
pub(super) struct Answer {
    status: &'static str,
    reason: Option<String>,
    objective: Option<f64>,
    bound: Option<f64>,
    gap: Option<f64>,
    nodes: u64,
    seconds: f64,
    strategy: &'static str,
    point: Option<Vec<f64>>,
    write_errors: Vec<String>,
}

#[derive(IntoPyObject)]
pub(super) enum Reading {
    Done(Model),
    Stopped(Answer),
}

/// Returns the model or the answer of a stopped run, and any exception from a signal handler.
#[pyfunction]
pub(super) fn read(
    python: Python<'_>,
    path: PathBuf,
    settings: &Settings,
) -> PyResult<(Reading, Option<PyErr>)> {
    warnings::start_collecting();
    let mut options = settings.remaining();
    let (strategy, mut interruption) = (options.strategy.name(), Interruption::of(&options.cancel));
    let read = python.detach(|| {
        std::thread::scope(|scope| {
            let (running, ended) = mpsc::channel::<()>();
            let reader = scope.spawn(move || {
                let _running = running;
                Problem::read_within(path, &mut options)
            });
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                interruption.poll(|_| Ok(false));
            }
            reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    });
    let stopped = |status: Status| {
        let seconds = settings.elapsed().as_secs_f64();
        Reading::Stopped(Answer { status: status.name(), seconds, strategy, ..Answer::default() })
    };
    let reading = match read {
        _ if interruption.raised.is_some() => stopped(Status::Interrupted),
        Ok(problem) => Reading::Done(Model(problem)),
        Err(error) => stopped(error.stopped().ok_or_else(|| read_error(python, &error))?),
    };
    Ok((reading, interruption.raised))
}

/// Returns the answer, and the exception from a signal handler or from `watch` if one stopped the solve.
///
/// `watch` takes the fields of `saddlebound.Progress`, and stops the solve by returning true.
#[pyfunction]
pub(super) fn solve(
    python: Python<'_>,
    model: &Model,
    settings: &Settings,
    start: Vec<(usize, f64)>,
    watch: Option<Py<PyAny>>,
) -> PyResult<(Answer, Option<PyErr>)> {
    warnings::start_collecting();
    let options = Options { start, ..settings.remaining() };
    let wants_to_stop = |python: Python<'_>, progress: &Progress| -> PyResult<bool> {
        let Progress { nodes, open_nodes, objective, bound, .. } = *progress;
        let fields = (nodes, open_nodes, objective, bound, progress.gap(), settings.elapsed().as_secs_f64());
        watch.as_ref().map_or(Ok(false), |watch| watch.call1(python, fields)?.is_truthy(python))
    };
    let mut interruption = Interruption::of(&options.cancel);
    let outcome = python.detach(|| {
        crate::solve_with_progress(&model.0, &options, |progress| {
            interruption.poll(|python| wants_to_stop(python, progress));
        })
    });
    let outcome = outcome.map_err(value_error)?;
    let answer = Answer {
        status: outcome.status.name(),
        objective: outcome.objective,
        bound: outcome.bound,
        gap: outcome.gap(),
        nodes: outcome.nodes,
        seconds: settings.elapsed().as_secs_f64(),
        strategy: outcome.strategy.name(),
        reason: outcome.reason,
        point: outcome.solution,
        write_errors: outcome.write_errors,
    };
    Ok((answer, interruption.raised))
}
