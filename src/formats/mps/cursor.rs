//! Where the reader stands in an MPS file, for the faults and warnings of every section.

use std::fmt::Display;

use crate::formats::error::{Fault, Quoted, Warnings};
use crate::formats::limits::Limits;

pub(super) struct Cursor<'a> {
    pub line: usize,
    pub limits: &'a Limits,
    pub warnings: &'a mut Warnings,
    /// The first set name of this section.
    pub set: Option<&'a str>,
}

impl<'a> Cursor<'a> {
    pub fn fault(&self, cause: impl Display) -> Fault {
        Fault::at(self.line, cause)
    }

    #[track_caller]
    pub fn warn(&mut self, message: impl Display) {
        self.warnings.at(self.line, message);
    }

    pub fn wrong_fields(&self, expected: &str, fields: &[&str]) -> Fault {
        self.fault(format!("expected {expected}, found {}", Quoted(&fields.join(" "))))
    }

    /// Some readers keep only a section's first set.
    pub fn note_set(&mut self, set: Option<&'a str>) {
        if let Some(name) = set
            && *self.set.get_or_insert(name) != name
        {
            self.warn(format_args!("a second set, {}, is read as part of the first", Quoted(name)));
        }
    }
}
