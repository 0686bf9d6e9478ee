//! Writes QPLIB files that read back as the same problem.

use std::io::{self, Write};

use crate::formats::error::Warnings;
use crate::formats::names::{self, Renamings};
use crate::formats::number::{Exact, doubled};
use crate::model::{Problem, Quadratic, Sense};

pub(in crate::formats) fn write(
    problem: &Problem,
    out: &mut dyn Write,
    warnings: &mut Warnings,
) -> io::Result<()> {
    let Problem { variables, rows, .. } = problem;
    let kind @ [_, variable_kind, _] = kind(problem);
    writeln!(out, "{}\n{}", names::of_problem(problem), String::from_iter(kind))?;
    writeln!(out, "{}", if problem.sense == Sense::Minimize { "minimize" } else { "maximize" })?;
    writeln!(out, "{} # variables", variables.len())?;
    if !rows.is_empty() {
        writeln!(out, "{} # constraints", rows.len())?;
    }
    objective(out, &problem.objective)?;
    if !rows.is_empty() {
        row_terms(out, problem)?;
    }
    writeln!(out, "{} # value for infinity", Exact(f64::INFINITY))?;
    if !rows.is_empty() {
        vector(out, "lower side", f64::NEG_INFINITY, rows.iter().map(|row| row.lower).enumerate())?;
        vector(out, "upper side", f64::INFINITY, rows.iter().map(|row| row.upper).enumerate())?;
    }
    if variable_kind != 'B' {
        vector(out, "lower bound", 0.0, variables.iter().map(|v| v.lower).enumerate())?;
        vector(out, "upper bound", f64::INFINITY, variables.iter().map(|v| v.upper).enumerate())?;
    }
    if variable_kind == 'G' {
        vector(out, "variable type", 0.0, variables.iter().map(|v| f64::from(v.integer)).enumerate())?;
    }
    let starts = [Some("starting value"), (!rows.is_empty()).then_some("row dual"), Some("bound dual")];
    for what in starts.into_iter().flatten() {
        vector(out, what, 0.0, std::iter::empty())?;
    }
    list_names(out, "variable", variables.iter().map(|v| v.name.as_str()), warnings)?;
    list_names(out, "constraint", rows.iter().map(|row| row.name.as_str()), warnings)
}

/// The most general letters that fit: convexity is not claimed.
fn kind(Problem { variables, rows, objective, .. }: &Problem) -> [char; 3] {
    let variable_kind = match variables.iter().filter(|v| v.integer).count() {
        0 => 'C',
        count if count < variables.len() => 'G',
        _ if variables.iter().all(|v| (v.lower, v.upper) == (0.0, 1.0)) => 'B',
        _ => 'I',
    };
    let row_kind = match rows.iter().all(|row| row.expression.is_linear()) {
        true if rows.is_empty() => 'B',
        true => 'L',
        false => 'Q',
    };
    [if objective.is_linear() { 'L' } else { 'Q' }, variable_kind, row_kind]
}

/// The lower triangle, counted from 1, of a matrix that is halved and not mirrored.
fn triangle(expression: &Quadratic) -> impl Iterator<Item = (usize, usize, Exact)> + '_ {
    expression
        .products
        .iter()
        .flat_map(|&(i, j, value)| doubled(value).map(move |v| (j + 1, i + 1, Exact(v))))
}

fn objective(out: &mut dyn Write, objective: &Quadratic) -> io::Result<()> {
    if !objective.is_linear() {
        writeln!(out, "{} # quadratic terms in the objective", triangle(objective).count())?;
        triangle(objective).try_for_each(|(i, j, value)| writeln!(out, "{i} {j} {value}"))?;
    }
    vector(out, "objective coefficient", 0.0, objective.linear.iter().copied())?;
    writeln!(out, "{} # objective constant", Exact(objective.constant))
}

fn row_terms(out: &mut dyn Write, problem: &Problem) -> io::Result<()> {
    let expressions = (1..).zip(problem.rows.iter().map(|row| &row.expression));
    let products: usize = expressions.clone().map(|(_, expression)| triangle(expression).count()).sum();
    if products > 0 {
        writeln!(out, "{products} # quadratic terms in the constraints")?;
    }
    for (row, expression) in expressions.clone() {
        triangle(expression).try_for_each(|(i, j, value)| writeln!(out, "{row} {i} {j} {value}"))?;
    }
    let terms: usize = expressions.clone().map(|(_, expression)| expression.linear.len()).sum();
    writeln!(out, "{terms} # linear terms in the constraints")?;
    for (row, expression) in expressions {
        expression
            .linear
            .iter()
            .try_for_each(|&(j, value)| writeln!(out, "{row} {} {}", j + 1, Exact(value)))?;
    }
    Ok(())
}

fn vector(
    out: &mut dyn Write,
    what: &str,
    default: f64,
    values: impl Iterator<Item = (usize, f64)> + Clone,
) -> io::Result<()> {
    let mut exceptions = values.filter(move |&(_, value)| value != default);
    writeln!(out, "{} # default {what}\n{} # exceptions", Exact(default), exceptions.clone().count())?;
    exceptions.try_for_each(|(k, value)| writeln!(out, "{} {}", k + 1, Exact(value)))
}

fn list_names<'a>(
    out: &mut dyn Write,
    what: &'static str,
    names: impl Iterator<Item = &'a str>,
    warnings: &mut Warnings,
) -> io::Result<()> {
    let mut renamings = Renamings::default();
    let names = names::distinct(names, what, names::as_one_word, &mut renamings);
    renamings.warn(warnings);
    writeln!(out, "{} # {what} names", names.len())?;
    (1..).zip(names).try_for_each(|(k, name)| writeln!(out, "{k} {name}"))
}
