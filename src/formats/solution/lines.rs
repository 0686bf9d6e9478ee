//! Lines of `name value`: our own files, and the `.sol` and `.mst` files of Gurobi and COPT.

use std::borrow::Cow;
use std::io::{self, Write};

use super::assignment::{Assignment, keys, not_a_pair};
use crate::formats::error::{Fault, Parsed, Quoted};
use crate::model::Problem;

const HEADING: &str = "# Saddlebound solution, format ";
const VERSION: &str = "1";
/// A file that has this line must have [`END`] too. The first release wrote neither, and skips both.
const PROMISE: &str = "# The file is whole if it ends with \"# End\".";
const END: &str = "# End";
/// Solvers write this in a file that lists every variable.
const OBJECTIVE: &str = "# Objective value";

pub(super) fn write(out: &mut dyn Write, problem: &Problem, point: &[f64]) -> io::Result<()> {
    writeln!(out, "{HEADING}{VERSION}")?;
    writeln!(out, "{OBJECTIVE} = {:?}\n{PROMISE}", problem.objective_value(point) + 0.0)?;
    for (name, value) in keys(problem).iter().zip(point) {
        let needs_quotes = name.is_empty()
            || name.starts_with(['#', '"'])
            || name.trim() != name
            || name.contains(char::is_control);
        if needs_quotes {
            writeln!(out, "{} {value:?}", serde_json::Value::from(&**name))?;
        } else {
            writeln!(out, "{name} {value:?}")?;
        }
    }
    writeln!(out, "{END}")
}

pub(super) fn read(text: &str, assignment: &mut Assignment<'_>) -> Parsed<()> {
    let (mut is_ours, mut lists_all, mut awaits_end, mut has_end) = (false, false, false, false);
    let mut last_line = 1;
    for (line, text) in (1..).zip(text.lines().map(str::trim)) {
        assignment.limits.step()?;
        last_line = line;
        if let Some(version) = text.strip_prefix(HEADING) {
            if version != VERSION {
                return Err(Fault::at(line, format!("format {} needs a newer Saddlebound", Quoted(version))));
            }
            is_ours = true;
        } else if text.starts_with('#') {
            lists_all |= text.starts_with(OBJECTIVE);
            awaits_end |= text == PROMISE;
            has_end |= text == END;
        } else if !text.is_empty() {
            let pair = split(text, |name| assignment.knows(&unquoted(name, assignment)));
            let (name, word) = pair.ok_or_else(|| not_a_pair(line, text))?;
            assignment.set(&unquoted(name, assignment), word, line)?;
        }
    }
    let (given, needed) = (assignment.entries, assignment.variables());
    if awaits_end && !has_end {
        return Err(Fault::at(last_line, format!("the file ends without its line `{END}`: it is cut off")));
    }
    if is_ours && !has_end && given == 0 && needed > 0 {
        return Err(Fault::at(last_line, "the file ends before its first value: it is cut off"));
    }
    if (is_ours || lists_all) && !has_end {
        if given < needed {
            let message = format_args!("the file ends after {given} of {needed} values: is it cut off?");
            assignment.warnings.at(last_line, message);
        } else if !text.ends_with('\n') {
            assignment.warnings.at(last_line, "the file stops within a line: is it cut off?");
        }
    }
    Ok(())
}

/// The name inside a JSON string, if the model has that one.
fn unquoted<'a>(name: &'a str, assignment: &Assignment<'_>) -> Cow<'a, str> {
    let inner = name.starts_with('"').then(|| serde_json::from_str::<String>(name).ok()).flatten();
    inner.filter(|inner| assignment.knows(inner)).map_or(Cow::Borrowed(name), Cow::Owned)
}

/// The value is the last word, so that names may hold spaces. A comment may follow it.
fn split(text: &str, is_known: impl Fn(&str) -> bool) -> Option<(&str, &str)> {
    fn at_last_space(text: &str) -> Option<(&str, &str)> {
        text.trim_end().rsplit_once([' ', '\t']).map(|(name, word)| (name.trim_end(), word))
    }
    let whole = at_last_space(text);
    if whole.is_some_and(|(name, word)| is_known(name) && !word.starts_with('#')) {
        return whole;
    }
    let comment = text.find(" #").or_else(|| text.find("\t#"));
    let commented = comment.and_then(|start| at_last_space(&text[..start]));
    // In `x 1 000`, the fault is the number and not the name.
    let at_first_space = || text.split_once([' ', '\t']).filter(|(name, _)| is_known(name));
    commented.or_else(at_first_space).or(whole)
}
