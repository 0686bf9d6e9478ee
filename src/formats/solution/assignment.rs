//! Values for a model's variables, collected by name.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::formats::error::{Fault, Parsed, Quoted, Warnings};
use crate::formats::limits::Limits;
use crate::formats::names::{self, Renamings};
use crate::formats::number;
use crate::model::Problem;

pub(super) struct Assignment<'a> {
    problem: &'a Problem,
    index_of: FxHashMap<Cow<'a, str>, usize>,
    values: Vec<Option<f64>>,
    /// How many values the file has given, also to names that the model lacks.
    pub entries: usize,
    pub refuses_unknown_names: bool,
    pub limits: &'a Limits,
    pub warnings: &'a mut Warnings,
}

/// Repeated names are numbered in the same way for writing and for reading.
pub(super) fn keys(problem: &Problem) -> Vec<Cow<'_, str>> {
    names::of_variables(problem, |_| None, &mut Renamings::default())
}

pub(super) fn not_a_pair(line: usize, text: &str) -> Fault {
    Fault::at(line, format!("expected a name and a value, found {}", Quoted(text)))
}

impl<'a> Assignment<'a> {
    pub fn new(problem: &'a Problem, limits: &'a Limits, warnings: &'a mut Warnings) -> Self {
        let (index_of, values) =
            (keys(problem).into_iter().zip(0..).collect(), vec![None; problem.variables.len()]);
        Self { problem, index_of, values, entries: 0, refuses_unknown_names: false, limits, warnings }
    }

    pub fn variables(&self) -> usize {
        self.values.len()
    }

    pub fn knows(&self, name: &str) -> bool {
        self.index_of.contains_key(name)
    }

    pub fn set(&mut self, name: &str, word: &str, line: usize) -> Parsed<()> {
        self.limits.step()?;
        let value = number::finite(word).map_err(|cause| Fault::at(line, cause))?;
        self.entries += 1;
        match self.index_of.get(name) {
            Some(&j) if self.values[j].replace(value).is_some_and(|earlier| earlier != value) => {
                return Err(Fault::at(line, format!("{} has a second, different value", Quoted(name))));
            }
            Some(_) => {}
            None if self.refuses_unknown_names => {
                return Err(Fault::at(line, format!("the model has no variable {}", Quoted(name))));
            }
            None => self.warnings.at(line, format_args!("the model has no variable {}", Quoted(name))),
        }
        Ok(())
    }

    /// For a file that leaves out the zeros. Nothing follows from one whose names are all unknown.
    pub fn set_the_rest_to_zero(&mut self) {
        if self.entries == 0 || self.values.iter().any(Option::is_some) {
            // Where the bounds forbid zero, the writer's model lacked the variable, such as a file's `Constant`.
            for (value, variable) in self.values.iter_mut().zip(&self.problem.variables) {
                *value = value.or((variable.lower..=variable.upper).contains(&0.0).then_some(0.0));
            }
        }
    }

    /// Whether the integers have values and no other variable has, and zeros for those cannot be meant: the
    /// file spells out a zero, or they would make the point infeasible.
    pub fn gives_only_the_integers(&self) -> bool {
        const TOLERANCE: f64 = 1e-6;
        let mut pairs = self.problem.variables.iter().zip(&self.values);
        let with_zeros = || self.values.iter().map(|value| value.unwrap_or(0.0)).collect::<Vec<_>>();
        self.entries > 0
            && pairs.all(|(variable, value)| variable.integer == value.is_some())
            && (self.values.contains(&Some(0.0)) || self.problem.worst_violation(&with_zeros()) > TOLERANCE)
    }

    pub fn into_pairs(self) -> Vec<(usize, f64)> {
        let pairs: Vec<_> =
            self.values.iter().enumerate().filter_map(|(j, value)| Some((j, (*value)?))).collect();
        if pairs.is_empty() && self.entries == 0 && !self.values.is_empty() {
            self.warnings.of_file("the file gives no values: is it cut off?");
        }
        pairs
    }
}
