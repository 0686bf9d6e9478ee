//! The sections ROWS, RHS and RANGES.

use super::reader::Reader;
use crate::formats::error::{Fault, Parsed, Quoted};
use crate::formats::limits::Limits;
use crate::formats::name_table::NameTable;
use crate::formats::{builder, number};
use crate::model::{Problem, Quadratic, Sense};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Free,
    AtMost,
    AtLeast,
    Equal,
}

struct Declared<'a> {
    name: &'a str,
    line: usize,
    kind: Kind,
    side: Option<f64>,
    range: Option<f64>,
}

#[derive(Default)]
pub(super) struct Rows<'a> {
    declared: Vec<Declared<'a>>,
    pub expressions: Vec<Quadratic>,
    index_of: NameTable<'a>,
    pub objective: Option<usize>,
    /// From OBJNAME, with its line.
    wanted_objective: Option<(&'a str, usize)>,
}

/// One or two pairs of a row and a value.
pub(super) type Pairs = [Option<(usize, f64)>; 2];

impl Declared<'_> {
    fn sides(&self) -> (f64, f64) {
        let side = number::widened(self.side.unwrap_or(0.0));
        let reach = |range: f64| if range.is_infinite() { range } else { side + range };
        match (self.kind, self.range.map(number::widened)) {
            (Kind::AtMost, range) => (reach(-range.map_or(f64::INFINITY, f64::abs)), side),
            (Kind::AtLeast, range) => (side, reach(range.map_or(f64::INFINITY, f64::abs))),
            (_, Some(range)) if range > 0.0 => (side, reach(range)),
            (_, range) => (reach(range.unwrap_or(0.0)), side),
        }
    }
}

impl Rows<'_> {
    #[inline]
    pub fn find(&self, name: &str) -> Option<usize> {
        self.index_of.find(name)
    }

    pub fn name(&self, i: usize) -> Quoted<'_> {
        Quoted(self.declared[i].name)
    }

    /// The objective's index. A file with no N row gets one, for its QUADOBJ section.
    pub fn objective_or_new(&mut self, line: usize) -> usize {
        *self.objective.get_or_insert_with(|| {
            self.declared.push(Declared { name: "", line, kind: Kind::Free, side: None, range: None });
            self.expressions.push(Quadratic::new());
            self.declared.len() - 1
        })
    }

    pub fn move_into(self, problem: &mut Problem, sense: Sense, limits: &Limits) -> Parsed<()> {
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
            } else if row.kind == Kind::Free {
                Ok(())
            } else {
                builder::add_row(problem, row.name.to_owned(), row.sides(), expression)
            };
            added.map_err(|cause| Fault::at(row.line, cause))?;
        }
        Ok(())
    }
}

impl<'a> Reader<'a> {
    pub(super) fn name_objective(&mut self, name: &'a str) -> Parsed<()> {
        self.rows.wanted_objective = Some((name, self.line));
        Ok(())
    }

    pub(super) fn row(&mut self, fields: &[&'a str]) -> Parsed<()> {
        let (kind, name) = match *fields {
            ["N" | "n", name] => (Kind::Free, name),
            ["L" | "l", name] => (Kind::AtMost, name),
            ["G" | "g", name] => (Kind::AtLeast, name),
            ["E" | "e", name] => (Kind::Equal, name),
            ["N", _, _, _, _, _] => return Err(self.fault("multi-objective models are not supported")),
            _ => return Err(self.wrong_fields("a row type (N, L, G or E) and a name", fields)),
        };
        let i = self.rows.declared.len();
        self.builder.limits.check_count(i, "rows").map_err(|cause| self.fault(cause))?;
        if self.rows.find(name).is_some() {
            return Err(self.fault(format!("row {} is declared twice", Quoted(name))));
        }
        self.rows.index_of.insert(name, i);
        self.rows.declared.push(Declared { name, line: self.line, kind, side: None, range: None });
        self.rows.expressions.push(Quadratic::new());
        if kind == Kind::Free {
            let is_wanted = self.rows.wanted_objective.is_none_or(|(wanted, _)| wanted == name);
            if self.rows.objective.is_none() && is_wanted {
                self.rows.objective = Some(i);
            } else {
                let name = Quoted(name);
                self.warnings
                    .at(self.line, format_args!("the N row {name} is not the objective and is ignored"));
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn known_row(&self, name: &str) -> Parsed<usize> {
        self.rows
            .find(name)
            .ok_or_else(|| self.fault(format!("row {} is not declared in ROWS", Quoted(name))))
    }

    /// `fields` has two or four items.
    #[inline]
    pub(super) fn pairs(
        &self,
        fields: &[&str],
        value: impl Fn(&str) -> Result<f64, String>,
    ) -> Parsed<Pairs> {
        let mut pairs = [None; 2];
        for (pair, &[row, word]) in pairs.iter_mut().zip(fields.as_chunks().0) {
            *pair = Some((self.known_row(row)?, value(word).map_err(|cause| self.fault(cause))?));
        }
        Ok(pairs)
    }

    pub(super) fn sides(&mut self, fields: &[&'a str], are_ranges: bool) -> Parsed<()> {
        if !(2..=5).contains(&fields.len()) {
            return Err(self.wrong_fields("a set name and one or two pairs of row and value", fields));
        }
        let (set, rest) = fields.split_at(fields.len() % 2);
        let pairs = self.pairs(rest, number::real)?;
        let is_twice_here = matches!(pairs, [Some((first, _)), Some((second, _))] if first == second);
        for (i, value) in pairs.into_iter().flatten() {
            let (row, name) = (&self.rows.declared[i], self.rows.name(i));
            let (earlier, what) = if are_ranges { (row.range, "range") } else { (row.side, "right side") };
            if is_twice_here || earlier.is_some_and(|earlier| earlier != value) {
                return Err(self.fault(format!("row {name} has a second {what}")));
            }
            if self.rows.objective == Some(i) && (are_ranges || value.is_infinite()) {
                return Err(self.fault(format!("the objective {name} cannot have the {what} {value}")));
            }
        }
        for (i, value) in pairs.into_iter().flatten() {
            let row = &mut self.rows.declared[i];
            *(if are_ranges { &mut row.range } else { &mut row.side }) = Some(value);
        }
        self.note_set(set.first().copied());
        Ok(())
    }
}
