//! What every command shares: exit codes, the log and standard output.

use std::fmt::Display;
use std::io::Write;

use log::{Level, LevelFilter};

use crate::{Outcome, Status};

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

    #[cfg(feature = "python")]
    pub fn into_message(self) -> String {
        self.message
    }

    pub fn report(self) -> Exit {
        // With standard error closed too, the exit code is all that is left.
        let _ = writeln!(std::io::stderr(), "error: {}", self.message);
        self.exit
    }
}

/// Reports each output of a solve that failed, and gives the exit code.
pub(super) fn exit_after(outcome: &Outcome, unwritten: Vec<String>, printed: Result<(), Failure>) -> Exit {
    let unharmed = if outcome.status == Status::Interrupted { Exit::Interrupted } else { Exit::Success };
    let failures = outcome.write_errors.iter().chain(&unwritten).map(Failure::failed).chain(printed.err());
    failures.fold(unharmed, |_, failure| failure.report())
}

/// Sends the log to standard error. `quiet` keeps the warnings, and `RUST_LOG` overrides both.
pub(super) fn start_log(quiet: bool) {
    start_log_of(None, quiet);
}

/// As [`start_log`], with only the warnings from outside `module`.
pub(super) fn start_log_of(module: Option<&str>, quiet: bool) {
    let _ = env_logger::Builder::new()
        .filter_level(LevelFilter::Warn)
        .filter(module, if quiet { LevelFilter::Warn } else { LevelFilter::Info })
        .parse_default_env()
        .format(|out, record| match record.level() {
            Level::Error => writeln!(out, "error: {}", record.args()),
            Level::Warn => writeln!(out, "warning: {}", record.args()),
            _ => writeln!(out, "{}", record.args()),
        })
        .try_init();
}

/// Writes `text` and a newline to standard output, with no panic on a closed pipe.
pub(super) fn print(text: impl Display) -> Result<(), Failure> {
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    writeln!(out, "{text}")
        .and_then(|()| out.flush())
        .map_err(|error| Failure::unwritable("standard output", error))
}
