//! The result of `solve` and its files. One output's failure never costs another.

use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::cli::console::{self, Exit, Failure};
use crate::formats::solution;
use crate::report::{result, solve_page};
use crate::{Outcome, Problem, Progress, Status};

/// The history is halved whenever it reaches this length.
const MOST_MOMENTS: usize = 1000;

/// The progress of a run, thinned to an even spacing.
#[derive(Default)]
pub(super) struct History {
    moments: Vec<Progress>,
    spacing: Duration,
    pub latest: Option<Progress>,
}

impl History {
    pub fn record(&mut self, progress: Progress) {
        self.latest = Some(progress);
        if self.moments.last().is_none_or(|last| progress.elapsed >= last.elapsed + self.spacing) {
            self.moments.push(progress);
        }
        if self.moments.len() >= MOST_MOMENTS {
            self.moments = self.moments.iter().copied().step_by(2).collect();
            self.spacing = progress.elapsed / self.moments.len() as u32;
        }
    }
}

#[derive(Clone)]
pub(super) struct Outputs {
    pub json: bool,
    pub solution: Option<PathBuf>,
    pub report: Option<PathBuf>,
}

impl Outputs {
    /// `problem` is missing if the run was stopped while it was read.
    pub fn deliver(&self, problem: Option<&Problem>, outcome: &Outcome, history: &History) -> Exit {
        let unread = Problem::new();
        let known = problem.unwrap_or(&unread);
        let mut failures: Vec<Failure> = outcome.write_errors.iter().map(Failure::failed).collect();
        let mut write = |path: &Path, written: io::Result<()>| {
            failures.extend(written.err().map(|cause| Failure::unwritable(path.display(), cause)));
        };
        match (&self.solution, &outcome.solution) {
            (Some(path), Some(point)) => write(path, solution::write(path, known, point)),
            (Some(path), None) => log::warn!("{} is not written, as there is no point", path.display()),
            (None, _) => {}
        }
        if let Some(path) = &self.report {
            write(path, fs::write(path, solve_page::page(known, outcome, &history.moments)));
        }
        // Last, because a reader of the pipe may never come, or may end this process once it has the result.
        let printed = if self.json {
            let mut object = result::as_json(known, outcome);
            if problem.is_none() {
                object["sense"] = serde_json::Value::Null;
            }
            console::print(object)
        } else {
            console::print(result::as_text(known, outcome))
        };
        let unharmed = if outcome.status == Status::Interrupted { Exit::Interrupted } else { Exit::Success };
        failures.into_iter().chain(printed.err()).fold(unharmed, |_, failure| failure.report())
    }
}

/// A file of the command line, with the name of its option.
pub(super) type Named<'a> = (&'static str, Option<&'a Path>);

/// Refuses an output that cannot be written or would overwrite another file of the run. No file changes.
pub(super) fn check(inputs: &[Named], outputs: &[Named]) -> Result<(), Failure> {
    const UPDATES: [(&str, &str); 2] = [("--start", "--solution"), ("--resume", "--checkpoint")];
    for (index, &(option, path)) in outputs.iter().enumerate() {
        let Some(path) = path else { continue };
        probe(path)
            .map_err(|cause| Failure::bad_input(format!("cannot write {}: {cause}", path.display())))?;
        let Some(file) = identity(path) else { continue };
        let clashes = |&&(other, path): &&Named| {
            !UPDATES.contains(&(other, option)) && path.and_then(identity).is_some_and(|other| other == file)
        };
        if let Some((other, _)) = inputs.iter().chain(&outputs[..index]).find(clashes) {
            return Err(Failure::bad_input(format!("{option} and {other} both name {}", path.display())));
        }
    }
    Ok(())
}

fn probe(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        // Opening a pipe would block, or end its reader's input.
        Ok(metadata) if !metadata.is_file() && !metadata.is_dir() => Ok(()),
        Ok(_) => OpenOptions::new().write(true).open(path).map(drop),
        Err(_) => match OpenOptions::new().write(true).create_new(true).open(path) {
            Ok(_) => fs::remove_file(path),
            // A link to a file that is yet to be made.
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(()),
            Err(error) => Err(error),
        },
    }
}

/// The one name of a regular file, present or to come.
fn identity(path: &Path) -> Option<PathBuf> {
    if path.exists() {
        return fs::canonicalize(path).ok().filter(|path| path.is_file());
    }
    let path = std::path::absolute(path).ok()?;
    Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_history_stays_short_and_has_no_holes() {
        let mut history = History::default();
        for nodes in 0..200_000 {
            let elapsed = Duration::from_millis(10 * nodes);
            history.record(Progress { nodes, open_nodes: 0, objective: None, bound: None, elapsed });
        }
        assert!(history.moments.len() < MOST_MOMENTS);
        assert!(history.moments.windows(2).all(|pair| pair[1].nodes - pair[0].nodes < 1000));
    }
}
