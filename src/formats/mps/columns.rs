//! The sections COLUMNS and BOUNDS.

use super::bounds::{Bound, StatedBounds};
use super::cursor::Cursor;
use super::rows::Rows;
use crate::formats::builder::Builder;
use crate::formats::error::{Fault, Parsed, Quoted};
use crate::formats::limits::Limits;
use crate::formats::number;
use crate::formats::origin::Origin;

pub(super) struct Columns<'a> {
    pub builder: Builder<'a>,
    bounds: Vec<StatedBounds>,
    /// The column of the last line. Most lines repeat it.
    current: Option<(&'a str, usize)>,
    inside_markers: bool,
    entries: Vec<Entry>,
}

/// The limits on a file keep its indices and lines within 32 bits.
struct Entry {
    row: u32,
    column: u32,
    line: u32,
    value: f64,
}

impl<'a> Columns<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        let builder = Builder::new(limits);
        Self { builder, bounds: Vec::new(), current: None, inside_markers: false, entries: Vec::new() }
    }

    pub fn name(&self, j: usize) -> Quoted<'_> {
        Quoted(&self.builder.problem.variables[j].name)
    }

    pub fn index(&self, name: &str) -> Result<usize, String> {
        self.builder.find(name).ok_or_else(|| format!("column {} is not declared in COLUMNS", Quoted(name)))
    }

    pub fn find_or_create(&mut self, name: &'a str, line: usize) -> Parsed<usize> {
        if let Some(j) = self.builder.find(name) {
            return Ok(j);
        }
        let j = self.builder.create(name, line)?;
        self.bounds.push(StatedBounds::none(line));
        Ok(j)
    }

    pub fn add_entries(&mut self, fields: &[&'a str], rows: &Rows<'_>, at: &Cursor<'_>) -> Parsed<()> {
        let is_marker = |word: &str| word.trim_matches(['\'', '"']).eq_ignore_ascii_case("MARKER");
        match *fields {
            [_, word, kind] if is_marker(word) && number::real(kind).is_err() => {
                return self.marker(kind, at);
            }
            [_, _, _] | [_, _, _, _, _] => {}
            [.., word, kind] if is_marker(word) => return self.marker(kind, at),
            _ => return Err(at.wrong_fields("a column and one or two pairs of row and value", fields)),
        }
        let pairs = rows.pairs(&fields[1..], number::finite, at)?;
        let j = match self.current {
            Some((name, j)) if name == fields[0] => j,
            _ => self.switch_to(fields[0], at.line)?,
        };
        let line = at.line as u32;
        let entry = |(row, value)| Entry { row: row as u32, column: j as u32, line, value };
        self.entries.extend(pairs.into_iter().flatten().map(entry));
        Ok(())
    }

    fn switch_to(&mut self, name: &'a str, line: usize) -> Parsed<usize> {
        let j = self.find_or_create(name, line)?;
        self.current = Some((name, j));
        self.builder.problem.variables[j].integer |= self.inside_markers;
        Ok(j)
    }

    fn marker(&mut self, kind: &str, at: &Cursor<'_>) -> Parsed<()> {
        self.inside_markers = match kind.trim_matches(['\'', '"']).to_ascii_uppercase().as_str() {
            "INTORG" => true,
            "INTEND" => false,
            "SOSORG" | "SOSEND" => {
                return Err(at.fault("SOS markers are not supported; list the sets in a section SOS"));
            }
            _ => return Err(at.wrong_fields("'INTORG' or 'INTEND'", &[kind])),
        };
        Ok(())
    }

    pub fn add_bound(&mut self, fields: &[&'a str], at: &mut Cursor<'a>) -> Parsed<()> {
        let bound = Bound::parse(fields, |name| self.builder.find(name).is_some(), at)?;
        let j = self.find_or_create(bound.column, at.line)?;
        at.note_set(bound.set);
        self.bounds[j].add(&bound, &mut self.builder.problem.variables[j], at);
        if bound.is_semicontinuous() {
            self.builder.problem.set_semicontinuous(j);
        }
        Ok(())
    }

    /// Settles the bounds, and hands the entries to their rows.
    pub fn finish(&mut self, rows: &mut Rows<'_>, origin: Origin, at: &mut Cursor<'_>) -> Parsed<()> {
        let problem = &mut self.builder.problem;
        for &j in &problem.constructs.semicontinuous {
            self.bounds[j].settle_threshold(&mut problem.variables[j], origin, at.warnings);
        }
        for (variable, stated) in problem.variables.iter_mut().zip(&self.bounds) {
            stated.settle(variable, at.warnings);
        }
        self.distribute_entries(rows, at)
    }

    /// Done at the end, as one pass over the entries misses the cache far less than a row visited per line.
    fn distribute_entries(&mut self, rows: &mut Rows<'_>, at: &Cursor<'_>) -> Parsed<()> {
        let mut entries = std::mem::take(&mut self.entries);
        if !entries.is_sorted_by_key(|entry| entry.column) {
            entries.sort_by_key(|entry| entry.column);
        }
        let mut counts_and_last_columns = vec![(0_u32, u32::MAX); rows.expressions.len()];
        for entry in &entries {
            let (count, last_column) = &mut counts_and_last_columns[entry.row as usize];
            if *last_column == entry.column {
                return Err(self.repeated(entry, rows));
            }
            (*count, *last_column) = (*count + 1, entry.column);
        }
        for (expression, (count, _)) in rows.expressions.iter_mut().zip(counts_and_last_columns) {
            expression.linear.reserve_exact(count as usize);
        }
        for entry in entries {
            at.limits.step()?;
            rows.expressions[entry.row as usize].linear.push((entry.column as usize, entry.value));
        }
        Ok(())
    }

    fn repeated(&self, entry: &Entry, rows: &Rows<'_>) -> Fault {
        let column = self.name(entry.column as usize);
        let row = rows.name(entry.row as usize);
        let cause = format!("column {column} has a second entry in row {row}");
        Fault::at(entry.line as usize, format!("{cause}; solvers disagree on its meaning"))
    }
}
