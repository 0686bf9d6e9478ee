//! `explain`.

use pyo3::prelude::*;

use super::errors::value_error;
use super::model::Model;
use super::settings::Settings;
use super::signals::Interruption;
use super::warnings;
use crate::report::explanation;
use crate::solve::meanwhile;
use crate::{Explanation, Status};

/// The command's JSON and text, the conflict, and any exception from a signal handler.
type Answer = (String, String, Option<Model>, Option<PyErr>);

/// There is no `model` if the time ran out while it was read.
#[pyfunction]
pub(super) fn explain(
    python: Python<'_>,
    model: Option<&Bound<'_, Model>>,
    settings: &Settings,
) -> PyResult<Answer> {
    warnings::start_collecting();
    let options = settings.remaining();
    let mut interruption = Interruption::of(&options.cancel);
    let found = match model.map(Model::snapshot) {
        Some(problem) => python
            .detach(|| {
                meanwhile(|| crate::explain(&problem, &options), &mut || interruption.poll(|_| Ok(false)))
            })
            .map_err(value_error)?,
        None if options.cancel.is_cancelled() => Explanation::unread(Status::Interrupted),
        None => Explanation::unread(Status::TimeLimit),
    };
    Ok((explanation::as_json(&found), found.to_string(), found.conflict.map(Model::of), interruption.raised))
}
