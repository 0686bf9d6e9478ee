//! The files that are written from a solve's result: its point and its page.

use std::path::{Path, PathBuf};

use super::history::History;
use super::solve_page;
use crate::formats::solution;
use crate::model::Problem;
use crate::outcome::Outcome;
use crate::output::{self, Contents, Role, RunFile};

#[derive(clap::Args)]
pub(crate) struct Outputs {
    /// Write the best point, as lines of `name value`
    #[arg(long, value_name = "FILE")]
    pub solution: Option<PathBuf>,
    /// Write one self-contained page with the result and its plots
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
}

impl Outputs {
    /// These files and the `start`. The caller writes `dashes` before an option's name.
    pub fn files<'a>(
        &'a self,
        start: Option<&'a Path>,
        dashes: &'a str,
    ) -> impl Iterator<Item = RunFile<'a>> {
        let all = [
            ("start", start, Role::Reads(Contents::Point)),
            ("solution", self.solution.as_deref(), Role::Writes(Contents::Point)),
            ("report", self.report.as_deref(), Role::Writes(Contents::Report)),
        ];
        all.into_iter()
            .filter_map(move |(name, path, role)| Some(RunFile::new(format!("{dashes}{name}"), path?, role)))
    }

    /// Returns a message for each failure, which never costs the other file. `model` is the file that was solved.
    pub fn write(
        &self,
        model: Option<&Path>,
        problem: &Problem,
        outcome: &Outcome,
        history: &History,
    ) -> Vec<String> {
        let mut written = Vec::new();
        match (&self.solution, &outcome.solution) {
            (Some(path), Some(point)) => written.push((path, solution::write(path, problem, point))),
            (Some(path), None) => log::warn!("{} is not written, as there is no point", path.display()),
            (None, _) => {}
        }
        if let Some(path) = &self.report {
            let title = model.and_then(Path::file_name).filter(|name| *name != "-");
            let title = title.map_or("Result".into(), |name| name.to_string_lossy());
            let page = solve_page::page(problem, &title, outcome, &history.moments);
            written.push((path, output::write_text(path, &page)));
        }
        let failures = written.into_iter().filter_map(|(path, written)| Some((path, written.err()?)));
        failures.map(|(path, cause)| format!("cannot write {}: {cause}", path.display())).collect()
    }
}
