//! `saddlebound STUB -AMPL`: the protocol by which AMPL and Pyomo call a solver.

mod call;
#[cfg(feature = "python")]
pub(super) mod embedded;
mod job;
mod keywords;
mod phrases;

use std::ffi::OsString;
use std::time::Instant;

use super::console::{self, Exit, Failure};
use super::process;
use super::watchdog;
use crate::options::Options;
pub(super) use call::is_called;
use call::{Call, Request};
use job::StubJob;
use keywords::Keywords;

const OPTIONS_VARIABLE: &str = "saddlebound_options";

pub(super) fn run(words: &[OsString]) -> Result<Exit, Failure> {
    let started = Instant::now();
    match Request::parse(words).map_err(Failure::bad_input)? {
        Request::Solve(call) => solve(call, started),
        Request::Print(text) => console::print(text).map(|()| Exit::Success),
    }
}

fn solve(call: Call, started: Instant) -> Result<Exit, Failure> {
    let inherited = std::env::var_os(OPTIONS_VARIABLE).unwrap_or_default();
    let Keywords { options, driver, echo, replies } =
        Keywords::new(&inherited.to_string_lossy(), &call.phrases).map_err(Failure::bad_input)?;
    console::start_log(driver.quiet);
    // AMPL's `option solver_msg 0` arrives in the environment.
    if call.echoes && std::env::var_os("solver_msg").is_none_or(|value| value != "0") {
        echo.iter().for_each(|phrase| log::info!("{phrase}"));
    }
    replies.iter().try_for_each(console::print)?;

    let job = StubJob::new(call, driver, started, options.time_limit);
    job.check_files(&options)?;
    Err(watchdog::run(job, Options { cancel: process::cancel_on_signal(), ..options }, started))
}
