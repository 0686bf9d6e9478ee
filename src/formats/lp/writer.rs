//! Writes LP files that read back as the same problem, in the same order.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Write};

use super::comments;
use super::spelling::portable;
use crate::formats::error::Warnings;
use crate::formats::general::{Plan, disguise};
use crate::formats::names;
use crate::formats::number::{Exact, doubled};
use crate::formats::sides::Side;
use crate::model::{Problem, Sense, Variable};

/// A line is broken once it is this long. Some readers take no more than 255 characters.
const LINE_LENGTH: usize = 80;

pub(super) struct Writer<'a> {
    pub out: &'a mut dyn Write,
    /// The variables' names, and last that of the objective's constant if it has one.
    pub names: &'a [Cow<'a, str>],
    line: Vec<u8>,
}

pub(in crate::formats) fn write(
    problem: &Problem,
    out: &mut dyn Write,
    warnings: &mut Warnings,
) -> io::Result<()> {
    let mut plan = Plan::of(problem, false, portable)?;
    writeln!(out, "\\ {} {}", comments::NAME, names::of_problem(problem))?;
    disguise::write_comments(problem, &plan.names, '\\', out)?;
    if problem.objective.constant != 0.0 {
        let name = names::unused("Constant", plan.names.iter().map(|name| &**name));
        writeln!(out, "\\ {} {name}", comments::CONSTANT)?;
        plan.names.push(name.into());
    }
    plan.renamings.report(out, '\\', warnings)?;
    let mut writer = Writer { out, names: &plan.names, line: Vec::new() };
    writer.objective(problem, &plan, &names::unused("obj", plan.rows.iter().map(|row| &*row.name)))?;
    writeln!(writer.out, "Subject To")?;
    plan.rows.iter().try_for_each(|row| writer.row(row))?;
    writer.bounds(&problem.variables)?;
    writer.integers(&problem.variables)?;
    writer.constructs(problem, &plan)?;
    writeln!(writer.out, "End")
}

/// A coefficient with its sign apart, as in `- 3`.
struct Signed(f64);

impl fmt::Display for Signed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", if self.0 < 0.0 { '-' } else { '+' }, Exact(self.0.abs()))
    }
}

impl Writer<'_> {
    /// Starts a new line if this one is full. Never called between a coefficient and its variable.
    fn wrap(&mut self) -> io::Result<()> {
        if self.line.len() >= LINE_LENGTH { self.end_line() } else { Ok(()) }
    }

    fn end_line(&mut self) -> io::Result<()> {
        self.line.push(b'\n');
        self.out.write_all(&self.line)?;
        self.line.clear();
        Ok(())
    }

    fn linear(&mut self, terms: impl IntoIterator<Item = (usize, f64)>) -> io::Result<()> {
        for (j, value) in terms {
            self.wrap()?;
            write!(self.line, " {} {}", Signed(value), self.names[j])?;
        }
        Ok(())
    }

    fn bracket(&mut self, terms: impl Iterator<Item = (usize, usize, f64)>) -> io::Result<()> {
        write!(self.line, " + [")?;
        for (i, j, value) in terms {
            self.wrap()?;
            let (value, first, second) = (Signed(value), &self.names[i], &self.names[j]);
            if i == j {
                write!(self.line, " {value} {first} ^2")?;
            } else {
                write!(self.line, " {value} {first} * {second}")?;
            }
        }
        write!(self.line, " ]")
    }

    fn objective(&mut self, problem: &Problem, plan: &Plan<'_>, label: &str) -> io::Result<()> {
        let objective = &problem.objective;
        writeln!(self.out, "{}", if problem.sense == Sense::Minimize { "Minimize" } else { "Maximize" })?;
        write!(self.line, " {label}:")?;
        // Readers number the variables as they first appear, so all are listed here, zeros too.
        let mut costs = vec![0.0; problem.variables.len()];
        costs.resize(self.names.len(), objective.constant);
        for &(j, value) in &objective.linear {
            costs[j] = value;
        }
        self.linear(costs.into_iter().enumerate())?;
        for &(j, _) in &plan.costs {
            self.wrap()?;
            write!(self.line, " + __pwl({})", self.names[j])?;
        }
        if !objective.is_linear() {
            self.bracket(
                objective.products.iter().flat_map(|&(i, j, c)| doubled(c).map(move |c| (i, j, c))),
            )?;
            write!(self.line, " / 2")?;
        }
        self.end_line()
    }

    fn row(&mut self, row: &Side<'_>) -> io::Result<()> {
        write!(self.line, " {}:", row.name)?;
        if let Some((binary, value)) = row.condition {
            write!(self.line, " {} = {} ->", self.names[binary], u8::from(value))?;
        }
        self.linear(row.expression.linear.iter().copied())?;
        if !row.expression.is_linear() {
            self.bracket(row.expression.products.iter().copied())?;
        } else if row.expression.linear.is_empty() && !self.names.is_empty() {
            self.linear([(0, 0.0)])?;
        }
        write!(self.line, " {} {}", row.comparison.spellings().0, Exact(row.value))?;
        self.end_line()
    }

    fn bounds(&mut self, variables: &[Variable]) -> io::Result<()> {
        writeln!(self.out, "Bounds")?;
        if let Some(constant) = self.names.get(variables.len()) {
            writeln!(self.out, " {constant} = 1")?;
        }
        for (variable, name) in variables.iter().zip(self.names) {
            let (lower, upper) = (Exact(variable.lower), Exact(variable.upper));
            match (variable.lower, variable.upper) {
                (0.0, f64::INFINITY) => {}
                (f64::NEG_INFINITY, f64::INFINITY) => writeln!(self.out, " {name} free")?,
                _ if variable.lower == variable.upper => writeln!(self.out, " {name} = {lower}")?,
                (_, f64::INFINITY) => writeln!(self.out, " {name} >= {lower}")?,
                (f64::NEG_INFINITY, _) => writeln!(self.out, " -inf <= {name} <= {upper}")?,
                _ => writeln!(self.out, " {lower} <= {name} <= {upper}")?,
            }
        }
        Ok(())
    }

    fn integers(&mut self, variables: &[Variable]) -> io::Result<()> {
        let is_binary = |variable: &Variable| (variable.lower, variable.upper) == (0.0, 1.0);
        for (heading, binary) in [("Binaries", true), ("Generals", false)] {
            let named = variables.iter().zip(self.names);
            let listed = named.filter(|(v, _)| v.integer && is_binary(v) == binary);
            self.section(heading, listed, |to, (_, name)| write!(to.out, " {name}"))?;
        }
        Ok(())
    }
}
