//! What every command shares: exit codes, the log, signals and standard output.

use std::fmt::Display;
use std::io::Write;
use std::time::Duration;

use log::{Level, LevelFilter};

use crate::stop::CancelToken;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    Success = 0,
    /// A check said no, or an output could not be written.
    Failed = 1,
    BadInput = 2,
    Interrupted = 130,
}

/// An error that ends a command.
#[derive(Debug)]
pub(super) struct Failure {
    exit: Exit,
    message: String,
}

impl Failure {
    pub fn bad_input(cause: impl Display) -> Self {
        Self { exit: Exit::BadInput, message: cause.to_string() }
    }

    pub fn unwritable(target: impl Display, cause: impl Display) -> Self {
        Self::failed(format!("cannot write {target}: {cause}"))
    }

    pub fn failed(cause: impl Display) -> Self {
        Self { exit: Exit::Failed, message: cause.to_string() }
    }

    pub fn report(self) -> Exit {
        // With standard error closed too, the exit code is all that is left.
        let _ = writeln!(std::io::stderr(), "error: {}", self.message);
        self.exit
    }
}

/// Sends the log to standard error. `quiet` keeps the warnings, and `RUST_LOG` overrides both.
pub(super) fn start_log(quiet: bool) {
    let _ = env_logger::Builder::new()
        .filter_level(if quiet { LevelFilter::Warn } else { LevelFilter::Info })
        .parse_default_env()
        .format(|out, record| match record.level() {
            Level::Error => writeln!(out, "error: {}", record.args()),
            Level::Warn => writeln!(out, "warning: {}", record.args()),
            _ => writeln!(out, "{}", record.args()),
        })
        .try_init();
}

/// Turns Ctrl-C and SIGTERM into a cancellation.
pub(super) fn cancel_on_signal(token: &CancelToken) {
    let token = token.clone();
    if let Err(error) = ctrlc::set_handler(move || token.cancel()) {
        log::warn!("Ctrl-C will not print a result: {error}");
    }
}

/// Writes `text` and a newline to standard output, with no panic on a closed pipe.
pub(super) fn print(text: impl Display) -> Result<(), Failure> {
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    writeln!(out, "{text}")
        .and_then(|()| out.flush())
        .map_err(|error| Failure::unwritable("standard output", error))
}

/// Reads a number of seconds. A huge or infinite one never runs out.
pub(super) fn parse_seconds(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds, at least 0".to_owned()),
    }
}
