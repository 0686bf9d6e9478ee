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
    /// Whether some column's lines do not stand together.
    are_scattered: bool,
}

/// What the file has said of a column, since the defaults depend on it.
struct History {
    /// Where its last run of entries starts.
    entries_line: usize,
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
        self.columns.histories.push(History { entries_line: self.line, bound_line: None, has_lower: false });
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
        let known = self.columns.current.filter(|current| current.0 == fields[0]).map(|current| current.1);
        let is_twice_here = matches!(pairs, [Some((first, _)), Some((second, _))] if first == second);
        for (i, _) in pairs.into_iter().flatten() {
            let last = self.rows.expressions[i].linear.last();
            if is_twice_here || last.is_some_and(|term| Some(term.0) == known) {
                return Err(self.repeated_entry(self.line, fields[0], i));
            }
        }
        let j = match known {
            Some(j) => j,
            None => self.switch_to_column(fields[0])?,
        };
        for (i, value) in pairs.into_iter().flatten() {
            self.rows.expressions[i].linear.push((j, value));
        }
        Ok(())
    }

    fn switch_to_column(&mut self, name: &'a str) -> Parsed<usize> {
        let count = self.columns.histories.len();
        let j = self.find_or_create_column(name)?;
        self.columns.are_scattered |= j < count;
        self.columns.histories[j].entries_line = self.line;
        self.columns.current = Some((name, j));
        self.builder.problem.variables[j].integer |= self.columns.inside_markers;
        Ok(j)
    }

    fn repeated_entry(&self, line: usize, column: &str, i: usize) -> Fault {
        let (column, row) = (Quoted(column), self.rows.name(i));
        Fault::at(
            line,
            format!("column {column} has a second entry in row {row}; solvers disagree on its meaning"),
        )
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
            let (name, line) = (Quoted(&variable.name), history.bound_line.unwrap_or(history.entries_line));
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
        if self.columns.are_scattered { self.refuse_scattered_repeats() } else { Ok(()) }
    }

    fn refuse_scattered_repeats(&mut self) -> Parsed<()> {
        for i in 0..self.rows.expressions.len() {
            let terms = &mut self.rows.expressions[i].linear;
            terms.sort_by_key(|term| term.0);
            if let Some(j) = terms.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| pair[0].0) {
                let name = &self.builder.problem.variables[j].name;
                return Err(self.repeated_entry(self.columns.histories[j].entries_line, name, i));
            }
        }
        Ok(())
    }
}
