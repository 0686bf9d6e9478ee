//! The `.sol` file that AMPL and Pyomo read after a solve.

use std::io;
use std::path::Path;

use super::header::Header;
use super::scanner::Scanner;
use crate::formats::error::ReadError;
use crate::formats::file;
use crate::formats::limits::Limits;
use crate::model::Problem;

/// What a `.sol` file repeats of the `.nl` file that it answers.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Frame {
    /// Those of the first line.
    options: Vec<usize>,
    rows: usize,
    /// The places of the rows that became constructs. They are the problem's first constraints.
    construct_rows: Vec<usize>,
    variables: usize,
    /// The objective that the caller chose, if any: counted from 1, and 0 for none.
    objective: Option<usize>,
}

impl Frame {
    /// For a model in another format.
    pub fn of(problem: &Problem) -> Self {
        Self { rows: problem.rows.len(), variables: problem.variables.len(), ..Self::default() }
    }

    pub(super) fn of_header(header: Header, construct_rows: Vec<usize>, objective: Option<usize>) -> Self {
        let Header { options, rows, variables, .. } = header;
        Self { options, rows, construct_rows, variables, objective }
    }

    /// From the header alone, for a run that was stopped while it read the rest.
    pub fn read(path: &Path, objective: Option<usize>) -> Result<Self, ReadError> {
        let header =
            file::load_head(path).and_then(|head| Header::read(&mut Scanner::new(&head, &Limits::none())));
        Ok(Self::of_header(header.map_err(|fault| fault.in_file(path))?, Vec::new(), objective))
    }

    /// From the values of the problem's rows, followed by those of its constraints.
    fn in_file_order(&self, values: &[f64]) -> Vec<f64> {
        let (rows, constraints) = values.split_at(values.len().min(self.rows - self.construct_rows.len()));
        let mut sources = [rows.iter(), constraints.iter()];
        let source = |i: usize| usize::from(self.construct_rows.binary_search(&i).is_ok());
        (0..self.rows).map_while(|i| sources[source(i)].next().copied()).collect()
    }
}

/// `code` is AMPL's `solve_result_num`. `message` must hold no empty line, as one ends it.
pub(crate) fn write(
    path: &Path,
    frame: &Frame,
    message: &str,
    [duals, reduced_costs]: [&[f64]; 2],
    point: Option<&[f64]>,
    code: u16,
) -> io::Result<()> {
    let (point, duals) = (point.unwrap_or_default(), frame.in_file_order(duals));
    file::create(path, |out| {
        writeln!(out, "{message}\n\nOptions\n{}", frame.options.len())?;
        for (k, &option) in frame.options.iter().enumerate() {
            // A 3 in second place would promise a basis tolerance, which we do not have.
            writeln!(out, "{}", if (k, option) == (1, 3) { 1 } else { option })?;
        }
        writeln!(out, "{}\n{}\n{}\n{}", frame.rows, duals.len(), frame.variables, point.len())?;
        duals.iter().chain(point).try_for_each(|value| writeln!(out, "{value:?}"))?;
        writeln!(out, "objno {} {code}", frame.objective.map_or(0, |number| number as isize - 1))?;
        if !reduced_costs.is_empty() {
            // The kind 4 is real numbers for variables, and the name's length counts its end.
            writeln!(out, "suffix 4 {} 3 0 0\nrc", reduced_costs.len())?;
        }
        reduced_costs.iter().enumerate().try_for_each(|(j, cost)| writeln!(out, "{j} {cost:?}"))
    })
}
