//! Solves without the GIL, and comes back for it only to report progress and to see signals.

use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::model::Model;
use super::warnings;
use crate::{Options, Progress};

/// Every key is present, and `None` leaves the default.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(super) struct Settings {
    time_limit: Option<f64>,
    node_limit: Option<u64>,
    memory_limit: Option<usize>,
    gap: Option<f64>,
    abs_gap: Option<f64>,
    feasibility_tolerance: Option<f64>,
    threads: Option<usize>,
    bound: Option<String>,
    seed: Option<u64>,
    start: Vec<(usize, f64)>,
}

#[derive(IntoPyObject)]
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
}

pub(super) fn value_error(cause: impl ToString) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

pub(super) fn time_limit(seconds: Option<f64>) -> PyResult<Option<Duration>> {
    match seconds {
        Some(seconds @ 0.0..) => Ok(Some(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))),
        Some(seconds) => Err(value_error(format!("time_limit must be at least 0, not {seconds}"))),
        None => Ok(None),
    }
}

impl Settings {
    fn into_options(self) -> PyResult<Options> {
        let defaults = Options::default();
        Ok(Options {
            time_limit: time_limit(self.time_limit)?,
            node_limit: self.node_limit,
            memory_limit: self.memory_limit.map(|megabytes| megabytes.saturating_mul(1 << 20)),
            gap: self.gap.unwrap_or(defaults.gap),
            abs_gap: self.abs_gap.unwrap_or(defaults.abs_gap),
            feasibility_tolerance: self.feasibility_tolerance.unwrap_or(defaults.feasibility_tolerance),
            threads: self.threads.unwrap_or(defaults.threads),
            strategy: self.bound.map_or(Ok(defaults.strategy), |name| name.parse()).map_err(value_error)?,
            seed: self.seed.unwrap_or(defaults.seed),
            start: self.start,
            ..defaults
        })
    }
}

/// Returns the answer, and the exception from a signal handler or from `watch` if one stopped the solve.
///
/// `watch` takes the fields of `saddlebound.Progress`, and stops the solve by returning true.
#[pyfunction]
pub(super) fn solve(
    python: Python<'_>,
    model: &Model,
    settings: Settings,
    watch: Option<Py<PyAny>>,
) -> PyResult<(Answer, Option<PyErr>)> {
    warnings::start_collecting();
    let options = settings.into_options()?;
    let wants_to_stop = |python: Python<'_>, progress: &Progress| -> PyResult<bool> {
        python.check_signals()?;
        let Progress { nodes, open_nodes, objective, bound, elapsed } = *progress;
        let fields = (nodes, open_nodes, objective, bound, progress.gap(), elapsed.as_secs_f64());
        watch.as_ref().map_or(Ok(false), |watch| watch.call1(python, fields)?.is_truthy(python))
    };
    let mut raised = None;
    let outcome = python.detach(|| {
        crate::solve_with_progress(&model.0, &options, |progress| {
            if options.cancel.is_cancelled() {
                return;
            }
            // An interpreter that is shutting down cannot be entered, and wants no answer.
            match Python::try_attach(|python| wants_to_stop(python, progress)).unwrap_or(Ok(true)) {
                Ok(false) => return,
                Ok(true) => {}
                Err(error) => raised = Some(error),
            }
            options.cancel.cancel();
        })
    });
    let outcome = outcome.map_err(value_error)?;
    let answer = Answer {
        status: outcome.status.name(),
        objective: outcome.objective,
        bound: outcome.bound,
        gap: outcome.gap(),
        nodes: outcome.nodes,
        seconds: outcome.elapsed.as_secs_f64(),
        strategy: outcome.strategy.name(),
        reason: outcome.reason,
        point: outcome.solution,
    };
    Ok((answer, raised))
}
