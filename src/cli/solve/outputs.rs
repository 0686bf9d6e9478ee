//! The result of `solve` and its files. One output's failure never costs another.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::cli::console::{self, Exit, Failure};
use crate::formats::solution;
use crate::report::{result, solve_page};
use crate::{Outcome, Problem, Progress, Status, output};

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
            write(path, output::write_text(path, &solve_page::page(known, outcome, &history.moments)));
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
