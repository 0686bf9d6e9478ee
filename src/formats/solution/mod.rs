//! Points in files: our own lines of `name value`, and the solution and start files of other solvers.

mod assignment;
mod audit;
mod cplex;
mod highs;
mod lines;
mod scip;
#[cfg(test)]
mod tests;
mod xpress;

use std::io;
use std::path::Path;

use assignment::Assignment;
pub(crate) use audit::Audit;

use super::error::{Parsed, ReadError, Warnings, reporting};
use super::file;
use super::limits::Limits;
use crate::model::Problem;
use crate::stop::StopSignal;

/// Pairs of variable index and value, sorted. The file may leave variables out.
pub(crate) fn read(path: &Path, problem: &Problem) -> Result<Vec<(usize, f64)>, ReadError> {
    reporting(path, |warnings| {
        let (text, limits) = file::load_text(path, &StopSignal::default(), warnings)?;
        parse(&text, problem, &limits, warnings)
    })
}

/// Lines of `name number`, as pairs of variable index and branching priority.
pub(crate) fn read_priorities(path: &Path, problem: &Problem) -> Result<Vec<(usize, f64)>, ReadError> {
    reporting(path, |warnings| {
        let (text, limits) = file::load_text(path, &StopSignal::default(), warnings)?;
        let mut assignment = Assignment::new(problem, &limits, warnings);
        assignment.refuses_unknown_names = true;
        lines::read(&text, &mut assignment)?;
        Ok(assignment.into_pairs())
    })
}

/// Writes every variable's value in full, and the objective in a comment.
pub(crate) fn write(path: &Path, problem: &Problem, point: &[f64]) -> io::Result<()> {
    file::create(path, |out| lines::write(out, problem, point))
}

fn parse(
    text: &str,
    problem: &Problem,
    limits: &Limits,
    warnings: &mut Warnings,
) -> Parsed<Vec<(usize, f64)>> {
    let read = if cplex::recognises(text) {
        cplex::read
    } else if highs::recognises(text) {
        highs::read
    } else if scip::recognises(text) {
        scip::read
    } else if xpress::recognises(text) {
        xpress::read
    } else {
        lines::read
    };
    let mut assignment = Assignment::new(problem, limits, warnings);
    read(text, &mut assignment)?;
    Ok(assignment.into_pairs())
}
