//! The AMPL protocol, for Pyomo.

use std::ffi::OsString;

use pyo3::prelude::*;

use super::signals::Interruption;
use super::warnings::{self, Verbose};
use crate::cli::Embedded;

/// Does what the command does with these words, and passes `show` each line that it would print.
/// Returns whether there is an answer.
#[pyfunction]
pub(super) fn answer_stub(words: Vec<OsString>, show: &Bound<'_, PyAny>) -> PyResult<bool> {
    warnings::start_collecting();
    let (python, show) = (show.py(), show.clone().unbind());
    let print = |python: Python<'_>, lines: Vec<String>| {
        lines.iter().try_for_each(|line| show.call1(python, (line,)).map(drop))
    };
    let run = match Embedded::new(&words) {
        Ok(run) => run,
        Err(cause) => return print(python, vec![format!("error: {cause}")]).map(|()| false),
    };
    print(python, run.greeting.clone())?;
    let verbose = Verbose::at(u8::from(!run.is_quiet));
    let show_log = |python: Python<'_>| {
        let warnings = warnings::take_warnings().into_iter().map(|text| format!("warning: {text}"));
        print(python, warnings.chain(verbose.iter().flat_map(Verbose::take_lines)).collect())
    };
    let mut interruption = Interruption::of(&run.options.cancel);
    let answer =
        python.detach(|| run.run(&mut || interruption.poll(|python| show_log(python).map(|()| false))));
    interruption.raised.map_or_else(|| show_log(python), Err)?;
    let is_answered = answer.is_ok();
    print(python, answer.unwrap_or_else(|cause| vec![format!("error: {cause}")])).map(|()| is_answered)
}
