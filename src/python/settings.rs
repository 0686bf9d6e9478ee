//! The table of options as keywords.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use super::errors::{output_error, value_error};
use crate::options::{Form, Options, Scope, Setting, TABLE};
use crate::output::{self, Contents, Role, RunFile};
use crate::report::outputs::Outputs;

/// Each option's keyword, the kind of its value, and whether `compare` takes it.
#[pyfunction]
pub(super) fn keywords() -> Vec<(String, &'static str, bool)> {
    let kind = |form| match form {
        Form::Whole => "whole",
        Form::Real(_) => "real",
        Form::Signed => "signed",
        Form::Switch => "switch",
        Form::Choice(..) => "choice",
        Form::File(_) => "file",
    };
    TABLE
        .iter()
        .map(|setting| (setting.keyword(), kind(setting.form()), setting.scope != Scope::Solve))
        .collect()
}

/// The defaults, changed by pairs of keyword and text.
pub(super) fn options_of(texts: &[(String, OsString)]) -> PyResult<Options> {
    let mut options = Options::default();
    for (keyword, text) in texts {
        let setting =
            Setting::named(keyword).ok_or_else(|| value_error(format!("{keyword} is not an option")))?;
        setting.set(&mut options, text).map_err(|cause| value_error(format!("{keyword}: {cause}")))?;
    }
    Ok(options)
}

/// The options of one call of `solve`. Its clock starts when this is made.
#[pyclass(frozen, module = "saddlebound._native")]
pub(super) struct Settings {
    options: Options,
    pub outputs: Outputs,
    pub model: Option<PathBuf>,
    started: Instant,
}

#[pymethods]
impl Settings {
    /// `files` are the model, the start, the solution, the report and the priorities. Refuses an output
    /// that cannot be written, or is another file of the run.
    #[new]
    fn new(texts: Vec<(String, OsString)>, files: [Option<PathBuf>; 5]) -> PyResult<Self> {
        let [model, start, solution, report, priorities] = files;
        let outputs = Outputs { solution, report };
        let (started, options) = (Instant::now(), options_of(&texts)?);
        let files = model
            .as_deref()
            .map(RunFile::model)
            .into_iter()
            .chain(outputs.files(start.as_deref(), ""))
            .chain(
                priorities
                    .as_deref()
                    .map(|path| RunFile::new("priorities", path, Role::Reads(Contents::Priorities))),
            )
            .chain(options.files(Setting::keyword));
        output::check(&files.collect::<Vec<_>>()).map_err(|refusal| output_error(&refusal))?;
        Ok(Self { options, outputs, model, started })
    }
}

impl Settings {
    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// The options with what is left of the time limit.
    pub fn remaining(&self) -> Options {
        let mut options = self.options.clone();
        options.spend(self.elapsed());
        options
    }
}
