//! The sections ROWS, RHS, RANGES and INDICATORS.

use super::cursor::Cursor;
use crate::formats::error::{Fault, Parsed, Quoted};
use crate::formats::general::Collected;
use crate::formats::limits::Limits;
use crate::formats::name_table::NameTable;
use crate::formats::sides::Comparison;
use crate::formats::{builder, number};
use crate::model::{Problem, Quadratic, Rule, Sense};

struct DeclaredRow<'a> {
    name: &'a str,
    line: usize,
    /// `None` for an N row.
    kind: Option<Comparison>,
    side: Option<f64>,
    range: Option<f64>,
    /// Of an indicator: its binary, the value that switches it on, and the line that says so.
    condition: Option<(usize, bool, usize)>,
}

#[derive(Default)]
pub(super) struct Rows<'a> {
    declared: Vec<DeclaredRow<'a>>,
    pub expressions: Vec<Quadratic>,
    index_of: NameTable<'a>,
    pub objective: Option<usize>,
    /// From OBJNAME, with its line.
    pub wanted_objective: Option<(&'a str, usize)>,
}

/// One or two pairs of a row and a value.
pub(super) type Pairs = [Option<(usize, f64)>; 2];

impl DeclaredRow<'_> {
    fn sides(&self) -> (f64, f64) {
        let side = number::widened(self.side.unwrap_or(0.0));
        let reach = |range: f64| if range.is_infinite() { range } else { side + range };
        match (self.kind, self.range.map(number::widened)) {
            (Some(Comparison::AtMost), range) => (reach(-range.map_or(f64::INFINITY, f64::abs)), side),
            (Some(Comparison::AtLeast), range) => (side, reach(range.map_or(f64::INFINITY, f64::abs))),
            (_, Some(range)) if range > 0.0 => (side, reach(range)),
            (_, range) => (reach(range.unwrap_or(0.0)), side),
        }
    }
}

impl<'a> Rows<'a> {
    #[inline]
    pub fn find(&self, name: &str) -> Option<usize> {
        self.index_of.find(name)
    }

    pub fn name(&self, i: usize) -> Quoted<'_> {
        Quoted(self.declared[i].name)
    }

    fn push(&mut self, name: &'a str, kind: Option<Comparison>, line: usize) -> usize {
        self.declared.push(DeclaredRow { name, line, kind, side: None, range: None, condition: None });
        self.expressions.push(Quadratic::new());
        self.declared.len() - 1
    }

    /// The objective's index. A file with no N row gets one, for its QUADOBJ section.
    pub fn objective_or_new(&mut self, line: usize) -> usize {
        let i = self.objective.unwrap_or_else(|| self.push("", None, line));
        *self.objective.insert(i)
    }

    pub fn move_into(
        self,
        problem: &mut Problem,
        sense: Sense,
        constructs: &mut Collected,
        limits: &Limits,
    ) -> Parsed<()> {
        drop(self.index_of);
        if let Some((name, line)) = self.wanted_objective
            && self.objective.is_none_or(|i| self.declared[i].name != name)
        {
            return Err(Fault::at(line, format!("the objective {} is not an N row", Quoted(name))));
        }
        problem.sense = sense;
        problem.rows.reserve_exact(self.declared.len());
        for (i, (row, expression)) in self.declared.iter().zip(self.expressions).enumerate() {
            limits.step()?;
            let added = if self.objective == Some(i) {
                builder::set_objective(problem, sense, expression.plus_constant(-row.side.unwrap_or(0.0)))
            } else if row.kind.is_none() {
                Ok(())
            } else {
                builder::add_row(problem, row.name.to_owned(), row.sides(), expression)
            };
            added.map_err(|cause| Fault::at(row.line, cause))?;
            if let Some((binary, value, line)) = row.condition
                && let Some(switched) = problem.rows.pop()
            {
                constructs.add(line, Some(row.name), Rule::indicator(binary, value, switched));
            }
        }
        Ok(())
    }

    /// A line of INDICATORS. `column` finds its binary.
    pub fn add_condition(
        &mut self,
        fields: &[&str],
        column: impl FnOnce(&str) -> Result<usize, String>,
        at: &Cursor<'_>,
    ) -> Parsed<()> {
        let (row, binary, value) = match *fields {
            ["IF", row, binary, value] => (row, binary, number::real(value).ok()),
            ["OI" | "FF", _, _, _] => return Err(at.fault(builder::STRICT_INDICATOR)),
            _ => return Err(at.wrong_fields("`IF`, a row, a column and 0 or 1", fields)),
        };
        let (i, binary) = (self.index(row, at)?, column(binary).map_err(|cause| at.fault(cause))?);
        let value = value.filter(|value| [0.0, 1.0].contains(value));
        let value = value.ok_or_else(|| at.wrong_fields("the value 0 or 1", &fields[3..]))?;
        if self.declared[i].kind.is_none() || self.declared[i].condition.is_some() {
            return Err(at.fault(format!("row {} is an N row, or has an indicator already", self.name(i))));
        }
        self.declared[i].condition = Some((binary, value == 1.0, at.line));
        Ok(())
    }

    pub fn declare(&mut self, fields: &[&'a str], at: &mut Cursor<'a>) -> Parsed<()> {
        let (kind, name) = match *fields {
            ["N" | "n", name] => (None, name),
            ["L" | "l", name] => (Some(Comparison::AtMost), name),
            ["G" | "g", name] => (Some(Comparison::AtLeast), name),
            ["E" | "e", name] => (Some(Comparison::Equal), name),
            ["N", _, _, _, _, _] => return Err(at.fault("multi-objective models are not supported")),
            _ => return Err(at.wrong_fields("a row type (N, L, G or E) and a name", fields)),
        };
        at.limits.check_count(self.declared.len(), "rows").map_err(|cause| at.fault(cause))?;
        if self.find(name).is_some() {
            return Err(at.fault(format!("row {} is declared twice", Quoted(name))));
        }
        let i = self.push(name, kind, at.line);
        self.index_of.insert(name, i);
        if kind.is_none() {
            let is_wanted = self.wanted_objective.is_none_or(|(wanted, _)| wanted == name);
            if self.objective.is_none() && is_wanted {
                self.objective = Some(i);
            } else {
                let name = Quoted(name);
                at.warn(format_args!("the N row {name} is not the objective and is ignored"));
            }
        }
        Ok(())
    }

    #[inline]
    pub fn index(&self, name: &str, at: &Cursor<'_>) -> Parsed<usize> {
        self.find(name).ok_or_else(|| at.fault(format!("row {} is not declared in ROWS", Quoted(name))))
    }

    /// `fields` has two or four items.
    #[inline]
    pub fn pairs(
        &self,
        fields: &[&str],
        value: impl Fn(&str) -> Result<f64, String>,
        at: &Cursor<'_>,
    ) -> Parsed<Pairs> {
        let mut pairs = [None; 2];
        for (pair, &[row, word]) in pairs.iter_mut().zip(fields.as_chunks().0) {
            *pair = Some((self.index(row, at)?, value(word).map_err(|cause| at.fault(cause))?));
        }
        Ok(pairs)
    }

    pub fn set_sides(&mut self, fields: &[&'a str], are_ranges: bool, at: &mut Cursor<'a>) -> Parsed<()> {
        if !(2..=5).contains(&fields.len()) {
            return Err(at.wrong_fields("a set name and one or two pairs of row and value", fields));
        }
        let (set, rest) = fields.split_at(fields.len() % 2);
        let pairs = self.pairs(rest, number::real, at)?;
        let is_twice_here = matches!(pairs, [Some((first, _)), Some((second, _))] if first == second);
        for (i, value) in pairs.into_iter().flatten() {
            let (row, name) = (&self.declared[i], self.name(i));
            let (earlier, what) = if are_ranges { (row.range, "range") } else { (row.side, "right side") };
            if is_twice_here || earlier.is_some_and(|earlier| earlier != value) {
                return Err(at.fault(format!("row {name} has a second {what}")));
            }
            if self.objective == Some(i) && (are_ranges || value.is_infinite()) {
                return Err(at.fault(format!("the objective {name} cannot have the {what} {value}")));
            }
        }
        for (i, value) in pairs.into_iter().flatten() {
            let row = &mut self.declared[i];
            *(if are_ranges { &mut row.range } else { &mut row.side }) = Some(value);
        }
        at.note_set(set.first().copied());
        Ok(())
    }
}
