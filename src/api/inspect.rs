//! A problem's size and structure.

use std::fmt;

use crate::model::{InvalidModel, Problem};
use crate::report::inspection;

/// What [`inspect`] found. It displays as the text of `saddlebound inspect`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inspection {
    json: String,
    text: String,
}

impl Inspection {
    /// The object that `saddlebound inspect --json` prints.
    pub fn json(&self) -> &str {
        &self.json
    }
}

impl fmt::Display for Inspection {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

/// The size, class, convex blocks and coefficient ranges of `problem`, and the bound that a solve would pick.
///
/// # Errors
/// If the problem is invalid.
pub fn inspect(problem: &Problem) -> Result<Inspection, InvalidModel> {
    problem.validate()?;
    let found = inspection::Inspection::of(problem);
    Ok(Inspection { json: found.as_json().to_string(), text: found.as_text() })
}
