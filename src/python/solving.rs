//! Reads and solves without the GIL, and comes back for it only to report progress and to see signals.

use std::cell::RefCell;
use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;

use super::algebra::Constraint;
use super::errors::{read_error, value_error};
use super::model::Model;
use super::settings::Settings;
use super::signals::Interruption;
use super::warnings::{self, Verbose};
use crate::convex::multipliers;
use crate::report::history::History;
use crate::report::progress_log::{self, ProgressLog};
use crate::solve::{Separator, meanwhile, solve_steered};
use crate::stop::StopSignal;
use crate::{CancelToken, Event, Options, Outcome, Point, Problem, Progress, Relation, Status};

/// What a point takes once Python has it as floats, arrays and dictionaries.
const RESULT_BYTES_PER_VARIABLE: usize = 160;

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
    engine: Option<&'static str>,
    point: Option<Vec<f64>>,
    points: Vec<(f64, Vec<f64>)>,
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
        meanwhile(|| Problem::read_within(path, &mut options), &mut || interruption.poll(|_| Ok(false)))
    });
    let stopped = |status: Status| {
        let seconds = settings.elapsed().as_secs_f64();
        Reading::Stopped(Answer { status: status.name(), seconds, strategy, ..Answer::default() })
    };
    let reading = match read {
        _ if interruption.raised.is_some() => stopped(Status::Interrupted),
        Ok(problem) => Reading::Done(Model::of(problem)),
        Err(error) => stopped(error.stopped().ok_or_else(|| read_error(python, &error))?),
    };
    Ok((reading, interruption.raised))
}

/// What `solve` takes beyond the table of options.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(super) struct Extras {
    /// NaN leaves a variable open.
    start: Vec<f64>,
    is_start_a_hint: bool,
    priorities: Vec<(usize, f64)>,
    points: usize,
    verbose: u8,
    /// It takes the fields of `saddlebound.Progress`, and stops the solve by returning true.
    progress: Option<Py<PyAny>>,
    /// The same for a point's objective and values.
    on_point: Option<Py<PyAny>>,
    /// It takes the same, and returns a list of constraints.
    lazy: Option<Py<PyAny>>,
}

impl Extras {
    fn wants_to_stop(&self, python: Python<'_>, event: Event<'_>) -> PyResult<bool> {
        let answer = match (event, &self.progress, &self.on_point) {
            (Event::Progress(now), Some(watch), _) => {
                let Progress { nodes, open_nodes, objective, bound, elapsed } = *now;
                watch
                    .call1(python, (nodes, open_nodes, objective, bound, now.gap(), elapsed.as_secs_f64()))?
            }
            (Event::Point(point), _, Some(watch)) => watch.call1(python, (point.objective, &point.values))?,
            _ => return Ok(false),
        };
        answer.is_truthy(python)
    }
}

fn lazy_rows(lazy: &Bound<'_, PyAny>, model: &Model, point: &Point) -> PyResult<Vec<Relation>> {
    let rows: Vec<Bound<'_, Constraint>> = lazy.call1((point.objective, &point.values))?.extract()?;
    rows.iter().map(|row| model.relation(row.get())).collect()
}

/// Returns the answer, and the exception from a signal handler or a callback if one stopped the solve.
#[pyfunction]
pub(super) fn solve(
    model: &Bound<'_, Model>,
    settings: &Settings,
    extras: Extras,
) -> PyResult<(Answer, Option<PyErr>)> {
    warnings::start_collecting();
    let (python, problem, verbose) = (model.py(), Model::snapshot(model), Verbose::at(extras.verbose));
    let mut options =
        Options { points: extras.points, priorities: extras.priorities.clone(), ..settings.remaining() };
    let of_result = RESULT_BYTES_PER_VARIABLE * problem.variables.len();
    options.memory_limit = options.memory_limit.map(|limit| limit.saturating_sub(of_result).max(1));
    options.start_from(&extras.start);
    options.is_start_a_hint = extras.is_start_a_hint;
    let show_log = |python: Python<'_>| verbose.iter().try_for_each(|verbose| verbose.show(python));
    let mut log = verbose.as_ref().map(|_| ProgressLog::default());
    log.iter().for_each(|_| progress_log::log_size(&problem));

    let (mut interruption, mut history) = (Interruption::of(&options.cancel), History::default());
    let model = model.as_unbound();
    let outcome = python.detach(|| {
        let interruption = RefCell::new(&mut interruption);
        let tell = |event: Event<'_>| {
            let wants_to_stop =
                |python: Python<'_>| show_log(python).and_then(|()| extras.wants_to_stop(python, event));
            interruption.borrow_mut().poll(wants_to_stop);
        };
        let mut watch = |event: Event<'_>| match event {
            Event::Progress(progress) => {
                let progress = Progress { elapsed: settings.elapsed(), ..*progress };
                history.record(progress);
                log.iter_mut().for_each(|log| log.observe(&progress));
                tell(Event::Progress(&progress));
            }
            event => tell(event),
        };
        let mut separate = |point: &Point| {
            let (lazy, mut rows) = (extras.lazy.as_ref()?, None);
            interruption.borrow_mut().poll(|python| {
                rows = Some(lazy_rows(lazy.bind(python), &model.borrow(python), point)?);
                Ok(false)
            });
            rows
        };
        if extras.on_point.is_none() && extras.lazy.is_none() {
            return crate::solve_with_progress(&problem, &options, |progress| {
                watch(Event::Progress(progress))
            });
        }
        let separate = extras.lazy.is_some().then_some(&mut separate as Separator<'_>);
        solve_steered(&problem, &options, separate, &mut watch)
    });
    log.iter_mut().for_each(|log| log.finish(outcome.as_ref().ok()));
    let raised = interruption.raised.or(show_log(python).err());
    let mut outcome = Outcome { elapsed: settings.elapsed(), ..outcome.map_err(value_error)? };
    let failures =
        python.detach(|| settings.outputs.write(settings.model.as_deref(), &problem, &outcome, &history));
    outcome.write_errors.extend(failures);
    let answer = Answer {
        status: outcome.status.name(),
        objective: outcome.objective,
        bound: outcome.bound,
        gap: outcome.gap(),
        nodes: outcome.nodes,
        seconds: outcome.elapsed.as_secs_f64(),
        strategy: outcome.strategy.name(),
        engine: outcome.course.engine,
        reason: outcome.reason,
        point: outcome.solution,
        points: outcome.points.into_iter().map(|point| (point.objective, point.values)).collect(),
        write_errors: outcome.write_errors,
    };
    Ok((answer, raised))
}

/// The rates of the rows and of the other constraints, and the reduced costs. `None` if none fit the point.
#[pyfunction]
pub(super) fn duals(
    model: &Bound<'_, Model>,
    point: Vec<f64>,
    seconds: Option<f64>,
) -> PyResult<Option<(Vec<f64>, Vec<f64>)>> {
    let (problem, cancel) = (Model::snapshot(model), CancelToken::default());
    if point.len() != problem.variables.len() {
        return Err(value_error("the point does not have one value for each variable"));
    }
    let time = seconds.map(Duration::try_from_secs_f64).transpose().map_err(value_error)?;
    let (mut interruption, stop) = (Interruption::of(&cancel), StopSignal::new(cancel, time));
    let work = || multipliers(&problem, &point, &stop);
    let found = model.py().detach(|| meanwhile(work, &mut || interruption.poll(|_| Ok(false))));
    interruption.raised.map_or(Ok(found.map(|it| (it.rates, it.reduced_costs))), Err)
}
