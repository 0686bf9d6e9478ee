//! HiGHS's solution files, in its default style and its sparse one.

use super::assignment::{Assignment, not_a_pair};
use crate::formats::error::{Fault, Parsed, Quoted};

const COLUMNS: &str = "# Columns ";

pub(super) fn recognises(text: &str) -> bool {
    text.lines().next().is_some_and(|line| line.trim() == "Model status")
}

pub(super) fn read(text: &str, assignment: &mut Assignment<'_>) -> Parsed<()> {
    let lines = (1..).zip(text.lines().map(str::trim));
    let mut primal = lines.take_while(|(_, text)| !text.starts_with("# Dual"));
    let (mut line, heading) = primal
        .find(|(_, text)| text.starts_with(COLUMNS))
        .ok_or_else(|| Fault::of_file("this HiGHS file holds no primal solution"))?;
    // A negative count marks the sparse style, which leaves out the zeros and ends each line with an index.
    let count = heading[COLUMNS.len()..].split_ascii_whitespace().next().unwrap_or_default();
    let (is_sparse, count) = count.strip_prefix('-').map_or((false, count), |count| (true, count));
    let count: usize =
        count.parse().map_err(|_| Fault::at(line, format!("expected a count, found {}", Quoted(heading))))?;
    for _ in 0..count {
        let Some((next_line, text)) = primal.next() else {
            return Err(Fault::at(line, format!("the file ends within its {count} columns: it is cut off")));
        };
        line = next_line;
        let pair = if is_sparse { text.rsplit_once(' ').map_or("", |(pair, _)| pair) } else { text };
        let (name, value) = pair.rsplit_once(' ').ok_or_else(|| not_a_pair(line, text))?;
        assignment.set(name, value, line)?;
    }
    if primal.next().is_none() && !text.ends_with('\n') {
        assignment.warnings.at(line, "the file stops within a line: is it cut off?");
    }
    if is_sparse || count == 0 {
        assignment.set_the_rest_to_zero();
    }
    Ok(())
}
