//! `saddlebound STUB -AMPL`: the protocol by which AMPL and Pyomo call a solver.

mod call;
mod job;
mod keywords;
mod phrases;

use std::ffi::OsString;
use std::time::Instant;

use super::console::{self, Exit, Failure};
use super::process;
use super::watchdog::{self, Job};
use crate::options::{Options, Setting};
use crate::output::{self, Contents, Role, RunFile};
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
    let answer =
        job.answer_file().map(|path| RunFile::new("the answer", path, Role::Writes(Contents::Point)));
    let files = std::iter::once(RunFile::model(job.file())).chain(options.files(Setting::keyword));
    // A missing model is the first thing to tell, though its folder takes no answer either.
    let answer = answer.filter(|_| job.file().exists());
    output::check(&files.chain(answer).collect::<Vec<_>>()).map_err(Failure::bad_input)?;
    Err(watchdog::run(job, Options { cancel: process::cancel_on_signal(), ..options }, started))
}
