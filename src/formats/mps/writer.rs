//! Writes free MPS that reads back as the same problem, in the same order.

use std::borrow::Cow;
use std::io::{self, Write};

use super::construct_writer;
use crate::formats::error::{Quoted, Warnings};
use crate::formats::general::{Plan, disguise};
use crate::formats::names;
use crate::formats::number::{Exact, doubled};
use crate::formats::sides::Side;
use crate::model::{Problem, Sense, Variable};

struct Writer<'a> {
    out: &'a mut dyn Write,
    problem: &'a Problem,
    columns: &'a [Cow<'a, str>],
    rows: &'a [Side<'a>],
    /// The rows' names, and last the objective's.
    labels: Vec<&'a str>,
}

pub(in crate::formats) fn write(
    problem: &Problem,
    out: &mut dyn Write,
    warnings: &mut Warnings,
) -> io::Result<()> {
    let plan = Plan::of(problem, true, portable)?;
    let (columns, rows) = (&plan.names, &plan.rows);
    disguise::write_comments(problem, columns, '*', out)?;
    plan.renamings.report(out, '*', warnings)?;
    let objective = names::unused("obj", rows.iter().map(|row| &*row.name));
    let labels = rows.iter().map(|row| &*row.name).chain([&*objective]).collect();
    let mut writer = Writer { out, problem, columns, rows, labels };
    writer.rows()?;
    writer.columns()?;
    writer.sides()?;
    writeln!(writer.out, "BOUNDS")?;
    let set = names::unused("BND", writer.columns.iter().map(|name| &**name));
    for (j, (variable, name)) in problem.variables.iter().zip(columns).enumerate() {
        if disguise::has_threshold(problem, j) {
            // HiGHS knows only the bound type `SI` for this, and CPLEX refuses that.
            if variable.integer {
                let others =
                    "HiGHS reads it as not integer, and Xpress refuses it; HiGHS reads an LP file rightly";
                warnings.of_file(format_args!(
                    "the semi-integer {} is written for Gurobi, CPLEX and SCIP. {others}",
                    Quoted(name)
                ));
            }
            let (lower, upper) = (Exact(variable.lower), Exact(variable.upper));
            writeln!(writer.out, " LO {set:8}  {name:8}  {lower}\n SC {set:8}  {name:8}  {upper}")?;
        } else {
            bounds(writer.out, &set, variable, name)?;
        }
    }
    writer.products()?;
    construct_writer::write(&plan, writer.out)?;
    writeln!(writer.out, "ENDATA")
}

/// Another spelling, if Gurobi, CPLEX, SCIP or HiGHS would not read this one back.
fn portable(name: &str) -> Option<String> {
    /// HiGHS takes these for headings even where they are indented.
    const HEADINGS: [&str; 5] = ["NAME", "OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION"];
    let word = names::as_one_word(name).unwrap_or_else(|| name.to_owned());
    let is_reserved = word.starts_with(['$', '*'])
        || word == "'MARKER'"
        || HEADINGS.iter().any(|heading| word.eq_ignore_ascii_case(heading));
    let word = if is_reserved { format!("_{word}") } else { word };
    Some(names::shortened(&word)).filter(|&word| word != name).map(str::to_owned)
}

fn entry(out: &mut dyn Write, first: &str, second: &str, value: f64) -> io::Result<()> {
    writeln!(out, "    {first:8}  {second:8}  {}", Exact(value))
}

/// Leaves nothing to the defaults on which readers disagree.
fn bounds(out: &mut dyn Write, set: &str, variable: &Variable, name: &str) -> io::Result<()> {
    let (lower, upper) = (Exact(variable.lower), Exact(variable.upper));
    if variable.lower == variable.upper {
        return writeln!(out, " FX {set:8}  {name:8}  {lower}");
    }
    match (variable.lower, variable.upper) {
        (f64::NEG_INFINITY, f64::INFINITY) => return writeln!(out, " FR {set:8}  {name}"),
        (f64::NEG_INFINITY, _) => writeln!(out, " MI {set:8}  {name}")?,
        (0.0, 0.0..) => {}
        _ => writeln!(out, " LO {set:8}  {name:8}  {lower}")?,
    }
    match variable.upper {
        f64::INFINITY if variable.integer => writeln!(out, " PL {set:8}  {name}"),
        f64::INFINITY => Ok(()),
        _ => writeln!(out, " UP {set:8}  {name:8}  {upper}"),
    }
}

impl Writer<'_> {
    fn rows(&mut self) -> io::Result<()> {
        writeln!(self.out, "NAME          {}", names::of_problem(self.problem))?;
        if self.problem.sense == Sense::Maximize {
            writeln!(self.out, "OBJSENSE\n    MAX")?;
        }
        writeln!(self.out, "ROWS\n N  {}", self.labels[self.rows.len()])?;
        for (row, label) in self.rows.iter().zip(&self.labels) {
            writeln!(self.out, " {}  {label}", row.comparison.spellings().1)?;
        }
        Ok(())
    }

    fn columns(&mut self) -> io::Result<()> {
        let objective = self.rows.len();
        let expressions = self.rows.iter().map(|row| row.expression).enumerate();
        let mut entries = vec![Vec::new(); self.columns.len()];
        for (i, expression) in [(objective, &self.problem.objective)].into_iter().chain(expressions) {
            for &(j, value) in &expression.linear {
                entries[j].push((i, value));
            }
        }
        writeln!(self.out, "COLUMNS")?;
        // CPLEX takes a marker that is named like a column for that column.
        let marker = names::unused("MARKER", self.columns.iter().map(|name| &**name));
        let mut inside_markers = false;
        let mut switch_markers = |out: &mut dyn Write, integer: bool| {
            let kind = if integer { "INTORG" } else { "INTEND" };
            let is_change = std::mem::replace(&mut inside_markers, integer) != integer;
            if is_change {
                writeln!(out, "    {marker:8}  'MARKER'                 '{kind}'")
            } else {
                Ok(())
            }
        };
        for (j, variable) in self.problem.variables.iter().enumerate() {
            switch_markers(self.out, variable.integer)?;
            // A column exists only through an entry.
            let placeholder = entries[j].is_empty().then_some((objective, 0.0));
            for &(i, value) in entries[j].iter().chain(&placeholder) {
                entry(self.out, &self.columns[j], self.labels[i], value)?;
            }
        }
        switch_markers(self.out, false)
    }

    fn sides(&mut self) -> io::Result<()> {
        // HiGHS takes a set that is named like a row for that row.
        let [side_set, range_set] = ["RHS", "RNG"].map(|set| names::unused(set, self.labels.iter().copied()));
        writeln!(self.out, "RHS")?;
        let values = self.rows.iter().map(|row| row.value).chain([-self.problem.objective.constant]);
        for (value, label) in values.zip(&self.labels).filter(|&(value, _)| value != 0.0) {
            entry(self.out, &side_set, label, value)?;
        }
        if self.rows.iter().any(|row| row.range.is_some()) {
            writeln!(self.out, "RANGES")?;
        }
        for (row, label) in self.rows.iter().zip(&self.labels) {
            if let Some(range) = row.range {
                entry(self.out, &range_set, label, range)?;
            }
        }
        Ok(())
    }

    fn products(&mut self) -> io::Result<()> {
        let (out, columns) = (&mut *self.out, self.columns);
        if !self.problem.objective.is_linear() {
            writeln!(out, "QUADOBJ")?;
        }
        for &(i, j, value) in &self.problem.objective.products {
            if i == j {
                doubled(value).try_for_each(|value| entry(out, &columns[i], &columns[i], value))?;
            } else {
                entry(out, &columns[i], &columns[j], value)?;
            }
        }
        for (row, label) in self.rows.iter().zip(&self.labels).filter(|(row, _)| !row.expression.is_linear())
        {
            writeln!(out, "QCMATRIX   {label}")?;
            let mut entries = Vec::new();
            for &(i, j, value) in &row.expression.products {
                if i == j {
                    entries.push((i, i, value));
                } else {
                    entries.extend([(i, j, value / 2.0), (j, i, value - value / 2.0)]);
                }
            }
            // CPLEX wants each column's entries together.
            entries.sort_by_key(|&(i, j, _)| (i, j));
            for (i, j, value) in entries {
                entry(out, &columns[i], &columns[j], value)?;
            }
        }
        Ok(())
    }
}
