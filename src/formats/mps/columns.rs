//! The sections COLUMNS and BOUNDS.

use super::reader::Reader;
use crate::formats::error::{Fault, Parsed, Quoted};
use crate::formats::number;

#[derive(Default)]
pub(super) struct Columns<'a> {
    histories: Vec<History>,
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

/// What the file has said of a column, since the defaults depend on it.
struct History {
    first_line: usize,
    /// Where its last bound stands.
    bound_line: Option<usize>,
    has_lower: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn find_or_create_column(&mut self, name: &'a str) -> Parsed<usize> {
        if let Some(j) = self.builder.find(name) {
            return Ok(j);
        }
        let j = self.builder.create(name, self.line)?;
        self.columns.histories.push(History { first_line: self.line, bound_line: None, has_lower: false });
        Ok(j)
    }

    pub(super) fn column(&mut self, fields: &[&'a str]) -> Parsed<()> {
        let is_marker = |word: &str| word.trim_matches(['\'', '"']).eq_ignore_ascii_case("MARKER");
        match *fields {
            [_, word, kind] if is_marker(word) && number::real(kind).is_err() => return self.marker(kind),
            [_, _, _] | [_, _, _, _, _] => {}
            [.., word, kind] if is_marker(word) => return self.marker(kind),
            _ => return Err(self.wrong_fields("a column and one or two pairs of row and value", fields)),
        }
        let pairs = self.pairs(&fields[1..], number::finite)?;
        let j = match self.columns.current {
            Some((name, j)) if name == fields[0] => j,
            _ => self.switch_to_column(fields[0])?,
        };
        let line = self.line as u32;
        let entry = |(row, value)| Entry { row: row as u32, column: j as u32, line, value };
        self.columns.entries.extend(pairs.into_iter().flatten().map(entry));
        Ok(())
    }

    fn switch_to_column(&mut self, name: &'a str) -> Parsed<usize> {
        let j = self.find_or_create_column(name)?;
        self.columns.current = Some((name, j));
        self.builder.problem.variables[j].integer |= self.columns.inside_markers;
        Ok(j)
    }

    fn marker(&mut self, kind: &str) -> Parsed<()> {
        self.columns.inside_markers = match kind.trim_matches(['\'', '"']).to_ascii_uppercase().as_str() {
            "INTORG" => true,
            "INTEND" => false,
            "SOSORG" | "SOSEND" => return Err(self.fault("SOS constraints are not supported")),
            _ => return Err(self.wrong_fields("'INTORG' or 'INTEND'", &[kind])),
        };
        Ok(())
    }

    pub(super) fn bound(&mut self, fields: &[&'a str]) -> Parsed<()> {
        let kind = match fields.first().map(|word| word.as_bytes()) {
            Some(&[first, second]) => [first.to_ascii_uppercase(), second.to_ascii_uppercase()],
            _ => [0; 2],
        };
        let takes_value = match &kind {
            b"LO" | b"UP" | b"FX" | b"LI" | b"UI" => true,
            b"FR" | b"MI" | b"PL" | b"BV" => false,
            b"SC" | b"SI" => {
                let line = fields.join(" ");
                return Err(
                    self.fault(format!("semi-continuous variables are not supported ({})", Quoted(&line)))
                );
            }
            _ => return Err(self.wrong_fields("a bound type such as LO, UP, FX or FR", fields)),
        };
        let is_column = |name| self.builder.find(name).is_some();
        let (set, name, value) = match fields[1..] {
            [set, name, value] => (Some(set), name, value),
            [name, value]
                if takes_value || (is_column(name) && !is_column(value)) && number::real(value).is_ok() =>
            {
                (None, name, value)
            }
            [set, name] => (Some(set), name, "0"),
            [name] if !takes_value => (None, name, "0"),
            _ => return Err(self.wrong_fields("a bound type, a set name, a column and a value", fields)),
        };
        let value = number::real(value).map_err(|cause| self.fault(cause))?;
        let j = self.find_or_create_column(name)?;
        self.note_set(set);
        self.set_bound(j, kind, number::widened(value));
        Ok(())
    }

    fn set_bound(&mut self, j: usize, kind: [u8; 2], value: f64) {
        let (lower, upper) = match &kind {
            b"LO" | b"LI" => (Some(value), None),
            b"UP" | b"UI" => (None, Some(value)),
            b"FX" => (Some(value), Some(value)),
            b"MI" => (Some(f64::NEG_INFINITY), None),
            b"PL" => (None, Some(f64::INFINITY)),
            b"BV" => (Some(0.0), Some(1.0)),
            _ => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
        };
        let (variable, history) = (&mut self.builder.problem.variables[j], &mut self.columns.histories[j]);
        variable.lower = lower.unwrap_or(variable.lower);
        variable.upper = upper.unwrap_or(variable.upper);
        variable.integer |= matches!(&kind, b"LI" | b"UI" | b"BV");
        history.bound_line = Some(self.line);
        history.has_lower |= lower.is_some();
    }

    /// Applies the defaults that depend on what was not said.
    pub(super) fn settle_columns(&mut self) -> Parsed<()> {
        for (variable, history) in self.builder.problem.variables.iter_mut().zip(&self.columns.histories) {
            let (name, line) = (Quoted(&variable.name), history.bound_line.unwrap_or(history.first_line));
            if variable.integer && history.bound_line.is_none() {
                variable.upper = 1.0;
                let message = format_args!("the integer {name} has no bound line, so its bounds are 0 and 1");
                self.warnings.at(line, message);
            } else if variable.upper < 0.0 && !history.has_lower {
                variable.lower = f64::NEG_INFINITY;
                let effect = "and no lower bound, so its lower bound is minus infinity";
                self.warnings.at(line, format_args!("{name} has a negative upper bound {effect}"));
            }
        }
        self.distribute_entries()
    }

    /// Done at the end, as one pass over the entries misses the cache far less than a row visited per line.
    fn distribute_entries(&mut self) -> Parsed<()> {
        let mut entries = std::mem::take(&mut self.columns.entries);
        if !entries.is_sorted_by_key(|entry| entry.column) {
            entries.sort_by_key(|entry| entry.column);
        }
        let mut counts_and_last_columns = vec![(0_u32, u32::MAX); self.rows.expressions.len()];
        for entry in &entries {
            let (count, last_column) = &mut counts_and_last_columns[entry.row as usize];
            if *last_column == entry.column {
                return Err(self.repeated(entry));
            }
            (*count, *last_column) = (*count + 1, entry.column);
        }
        for (expression, (count, _)) in self.rows.expressions.iter_mut().zip(counts_and_last_columns) {
            expression.linear.reserve_exact(count as usize);
        }
        for entry in entries {
            self.builder.limits.step()?;
            self.rows.expressions[entry.row as usize].linear.push((entry.column as usize, entry.value));
        }
        Ok(())
    }

    fn repeated(&self, entry: &Entry) -> Fault {
        let column = Quoted(&self.builder.problem.variables[entry.column as usize].name);
        let row = self.rows.name(entry.row as usize);
        let cause = format!("column {column} has a second entry in row {row}");
        Fault::at(entry.line as usize, format!("{cause}; solvers disagree on its meaning"))
    }
}
