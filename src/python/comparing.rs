//! `compare`, on a thread of its own, so that the calling thread can see signals.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;

use super::model::read_error;
use super::solving::{time_limit, value_error};
use super::warnings;
use crate::compare::{CompareOptions, Comparison, reference};
use crate::formats::{Format, source};
use crate::report::comparison;
use crate::{CancelToken, Problem};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);

/// The rows as JSON text. `None` leaves a default.
#[pyfunction]
pub(super) fn compare(
    python: Python<'_>,
    paths: Vec<PathBuf>,
    bounds: Option<Vec<String>>,
    max_cuts: Option<usize>,
    cuts_per_round: Option<usize>,
    seconds: Option<f64>,
) -> PyResult<String> {
    warnings::start_collecting();
    let mut settings = CompareOptions::default();
    if let Some(names) = bounds {
        settings.strategies =
            names.iter().map(|name| name.parse().map_err(value_error)).collect::<PyResult<_>>()?;
    }
    let cuts = &mut settings.options.cuts;
    cuts.max_cuts = max_cuts.unwrap_or(cuts.max_cuts);
    cuts.cuts_per_round = cuts_per_round.unwrap_or(cuts.cuts_per_round);
    settings.options.time_limit = time_limit(seconds)?;

    let files = paths.iter().map(|path| models_at(path)).collect::<PyResult<Vec<_>>>()?.concat();
    let comparisons = files.iter().map(|file| compare_file(python, file, &settings));
    Ok(comparison::as_json(&comparisons.collect::<PyResult<Vec<_>>>()?).to_string())
}

fn models_at(path: &Path) -> PyResult<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut models = path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    models.retain(|model| Format::of_path(model).is_some() && !model.is_dir());
    models.sort();
    if models.is_empty() {
        Err(value_error(format!("{}: the folder holds no model", path.display())))
    } else {
        Ok(models)
    }
}

fn compare_file(python: Python<'_>, file: &Path, settings: &CompareOptions) -> PyResult<Comparison> {
    let problem = python.detach(|| Problem::read(file)).map_err(|error| read_error(python, &error))?;
    let best = reference::best_value(file, problem.sense).map_err(value_error)?;
    let settings = CompareOptions { best, ..settings.clone() };
    let unpacked = source::without_gzip_extension(file);
    let instance = unpacked.file_stem().unwrap_or_default().to_string_lossy();
    let work = || crate::compare::compare(&instance, &problem, &settings);
    python.detach(|| watching_signals(&settings.options.cancel, work))?.map_err(value_error)
}

/// Runs `work`, and cancels it if a signal handler raises an exception meanwhile.
fn watching_signals<T: Send>(cancel: &CancelToken, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    std::thread::scope(|scope| {
        let (running, ended) = mpsc::channel::<()>();
        let worker = scope.spawn(move || {
            let _running = running;
            work()
        });
        while ended.recv_timeout(SIGNAL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if let Some(Err(error)) = Python::try_attach(|python| python.check_signals()) {
                cancel.cancel();
                return Err(error);
            }
        }
        Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
