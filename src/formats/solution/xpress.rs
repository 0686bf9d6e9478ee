//! Xpress's `.slx` files, which look like MPS.

use super::assignment::Assignment;
use crate::formats::error::{Fault, Parsed, Quoted};

fn content(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, text)| !text.is_empty() && !text.starts_with('*'))
}

pub(super) fn recognises(text: &str) -> bool {
    let mut first_words = content(text).filter_map(|(_, text)| text.split_ascii_whitespace().next());
    first_words.next() == Some("NAME") && matches!(first_words.next(), Some("C" | "ENDATA"))
}

pub(super) fn read(text: &str, assignment: &mut Assignment<'_>) -> Parsed<()> {
    for (line, text) in content(text).skip(1) {
        assignment.limits.step()?;
        if text == "ENDATA" {
            return Ok(());
        }
        match text.split_once(' ').and_then(|(kind, pair)| Some((kind, pair.rsplit_once(' ')?))) {
            Some(("C", (name, value))) => assignment.set(name.trim(), value, line)?,
            // Slacks, duals and reduced costs.
            Some(("S" | "D" | "R", _)) => {}
            _ => {
                return Err(Fault::at(
                    line,
                    format!("expected `C`, a name and a value, found {}", Quoted(text)),
                ));
            }
        }
    }
    Err(Fault::of_file("the file ends without ENDATA: it is cut off"))
}
