//! SCIP's solution files, and MIPLIB's, which SCIP reads too. Both leave out the zeros.

use super::assignment::{Assignment, not_a_pair};
use crate::formats::error::{Fault, Parsed};

const HEADINGS: [&str; 3] = ["solution status:", "objective value:", "=obj="];
const COST: &str = "(obj:";

fn is_heading(line: &str) -> bool {
    HEADINGS.iter().any(|heading| line.starts_with(heading))
}

pub(super) fn recognises(text: &str) -> bool {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty()).unwrap_or_default();
    is_heading(first) || (first.contains(COST) && first.ends_with(')') && !first.starts_with('#'))
}

pub(super) fn read(text: &str, assignment: &mut Assignment<'_>) -> Parsed<()> {
    let (mut has_heading, mut is_partial) = (false, false);
    let mut last_line = 1;
    for (line, text) in (1..).zip(text.lines().map(str::trim)) {
        assignment.limits.step()?;
        last_line = line;
        if text == "no solution available" {
            return Err(Fault::at(line, "this SCIP file holds no solution"));
        }
        has_heading |= is_heading(text);
        if text.is_empty() || text.starts_with('#') || is_heading(text) {
            continue;
        }
        let pair = text.rsplit_once(COST).map_or(text, |(pair, _)| pair.trim_end());
        match pair.rsplit_once([' ', '\t']) {
            Some((_, "unknown")) => is_partial = true,
            Some((name, value)) => assignment.set(name.trim_end(), value, line)?,
            None => return Err(not_a_pair(line, text)),
        }
    }
    if !text.ends_with('\n') {
        assignment.warnings.at(last_line, "the file stops within a line: is it cut off?");
    }
    // `write mipstart` has the heading of a solution, but leaves out the continuous variables.
    if has_heading && !is_partial && !assignment.gives_only_the_integers() {
        assignment.set_the_rest_to_zero();
    }
    Ok(())
}
