//! `compare`.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use pyo3::prelude::*;

use super::errors::{os_error, output_error, read_error, value_error, write_error};
use super::model::Model;
use super::signals::Interruption;
use super::{settings, warnings};
use crate::compare::{Batch, CompareError, CompareOptions, compare_model, named_strategy};
use crate::options::kinds;
use crate::output;
use crate::report::{comparison, comparison_page};
use crate::solve::meanwhile;

#[derive(FromPyObject)]
pub(super) enum Models<'py> {
    Held(Bound<'py, Model>),
    Files(Vec<PathBuf>),
}

/// The rows as JSON text. `None` leaves a default. The first bad file ends the work.
#[pyfunction]
pub(super) fn compare(
    python: Python<'_>,
    models: Models<'_>,
    bounds: Option<Vec<String>>,
    texts: Vec<(String, OsString)>,
    search_time: Option<OsString>,
    threads: Option<usize>,
    report: Option<PathBuf>,
) -> PyResult<String> {
    warnings::start_collecting();
    let strategies = bounds.map(|names| names.iter().map(|name| named_strategy(name)).collect()).transpose();
    let search_time = search_time.as_deref().map(kinds::seconds).transpose().map_err(value_error)?;
    let positive = |count| NonZeroUsize::new(count).ok_or_else(|| value_error("threads must be at least 1"));
    let threads = threads.map(positive).transpose()?;
    let options = settings::options_of(&texts)?;
    let mut interruption = Interruption::of(&options.cancel);
    let settings = CompareOptions::new(strategies.map_err(value_error)?, options, search_time);

    let raise = |error: CompareError| match &error {
        CompareError::Unlisted { cause, .. } => os_error(cause.kind(), &error),
        CompareError::Unread(error) => read_error(python, error),
        CompareError::Report(refusal) => output_error(refusal),
        CompareError::Invalid(cause) => value_error(cause),
    };
    let paths = if let Models::Files(paths) = &models { &paths[..] } else { &[] };
    let batch =
        Batch::new(paths, settings.clone(), report.as_deref().map(|path| ("report", path))).map_err(raise)?;
    let results = if let Models::Held(model) = &models {
        let problem = Model::snapshot(model);
        let name = if problem.name.is_empty() { "model" } else { &problem.name };
        let work = || compare_model(name, &problem, None, &settings);
        let compared = python.detach(|| meanwhile(work, &mut || interruption.poll(|_| Ok(false))));
        vec![compared.map_err(|error| CompareError::Invalid(error.to_string()))]
    } else {
        python.detach(|| batch.run(threads, |tally| interruption.poll(|_| Ok(tally.failed > 0))))
    };
    if let Some(raised) = interruption.raised {
        return Err(raised);
    }
    let comparisons = results.into_iter().collect::<Result<Vec<_>, _>>().map_err(raise)?;
    if let Some(path) = &report {
        output::write_text(path, &comparison_page::page(&comparisons))
            .map_err(|cause| write_error(path, &cause))?;
    }
    Ok(comparison::as_json(&comparisons).to_string())
}
