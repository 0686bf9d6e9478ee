//! `saddlebound STUB -AMPL`: the protocol by which AMPL and Pyomo call a solver.

mod settings;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::console::{self, Exit, Failure};
use crate::formats::{self, nl};
use crate::report::progress_log::{self, ProgressLog};
use crate::{Outcome, Status};
use settings::Settings;

const FLAG: &str = "-AMPL";
/// Every AMPL solver lists its options on this flag.
const LIST_FLAG: &str = "-=";
const OPTIONS_VARIABLE: &str = "saddlebound_options";

pub(super) fn is_called(words: &[OsString]) -> bool {
    words.iter().any(|word| word == FLAG) || words == [LIST_FLAG]
}

pub(super) fn run(words: &[OsString]) -> Result<Exit, Failure> {
    let started = Instant::now();
    if words == [LIST_FLAG] {
        return console::print(settings::listing()).map(|()| Exit::Success);
    }
    let mut words = words.iter().filter(|&word| word != FLAG);
    let stub =
        words.next().ok_or_else(|| Failure::bad_input("usage: saddlebound STUB -AMPL [key=value ...]"))?;
    let inherited = std::env::var_os(OPTIONS_VARIABLE).unwrap_or_default();
    let words = words.map(|word| word.to_string_lossy().into_owned());
    let Settings { mut options, quiet } =
        Settings::new(&inherited.to_string_lossy(), words).map_err(Failure::bad_input)?;
    console::start_log(quiet);

    let file = model_file(Path::new(stub));
    let mut stub = formats::read_stub(&file).map_err(Failure::bad_input)?;
    options.start = std::mem::take(&mut stub.start);
    options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
    console::cancel_on_signal(&options.cancel);
    progress_log::log_size(&stub.problem);
    let mut log = ProgressLog::default();
    let outcome = crate::solve_with_progress(&stub.problem, &options, |progress| log.observe(progress))
        .map_err(|error| Failure::bad_input(format!("{}: {error}", file.display())))?;
    log.finish();

    let (answer, message) = (file.with_extension("sol"), message(&outcome));
    nl::sol::write(&answer, &nl::sol::Frame::of(&stub), &message, outcome.solution.as_deref(), result_code(&outcome))
        .map_err(|error| Failure::unwritable(answer.display(), error))?;
    // Pyomo reads the answer only after exit code 0, whatever the status.
    if let Err(failure) = console::print(message) {
        failure.report();
    }
    Ok(Exit::Success)
}

/// AMPL passes the name without `.nl`, and Pyomo with it.
fn model_file(stub: &Path) -> PathBuf {
    let mut extended = stub.as_os_str().to_owned();
    extended.push(".nl");
    let is_complete = stub.extension().is_some_and(|extension| extension == "nl") || stub.is_file();
    if is_complete && !Path::new(&extended).is_file() { stub.to_owned() } else { extended.into() }
}

fn message(outcome: &Outcome) -> String {
    let mut parts = vec![format!("Saddlebound {}: {}", env!("CARGO_PKG_VERSION"), outcome.status)];
    parts.extend(outcome.reason.iter().map(|reason| reason.replace(char::is_control, " ")));
    parts.extend(outcome.objective.map(|objective| format!("objective {objective:?}")));
    parts.extend(outcome.bound.map(|bound| format!("bound {bound:?}")));
    parts.push(format!("nodes {}", outcome.nodes));
    parts.join("; ")
}

/// AMPL's `solve_result_num`. Pyomo calls everything below 200 optimal, so an unproved point counts as a limit.
fn result_code(outcome: &Outcome) -> u16 {
    let limit = if outcome.solution.is_some() { 400 } else { 470 };
    match outcome.status {
        Status::Optimal => 0,
        Status::Infeasible => 200,
        Status::Unbounded => 300,
        Status::Interrupted => limit + 1,
        Status::TimeLimit => limit + 2,
        Status::NodeLimit => limit + 4,
        Status::MemoryLimit => limit + 8,
        Status::Unproven => limit + 10,
        Status::NumericallyOptimal => 1,
    }
}
