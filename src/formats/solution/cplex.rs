//! CPLEX's `.sol` and `.mst` files, which are XML.

use roxmltree::{Document, Node};

use super::assignment::Assignment;
use crate::formats::error::{Fault, Parsed};

pub(super) fn recognises(text: &str) -> bool {
    ["<?xml", "<CPLEXSolution"].iter().any(|start| text.trim_start().starts_with(start))
}

pub(super) fn read(text: &str, assignment: &mut Assignment<'_>) -> Parsed<()> {
    let document = Document::parse(text.trim_start())
        .map_err(|error| Fault::of_file(format!("the XML is damaged or cut off ({error})")))?;
    let mut solutions = document.descendants().filter(|node| node.has_tag_name("CPLEXSolution"));
    let first = solutions.next().ok_or_else(|| Fault::of_file("the XML holds no `CPLEXSolution`"))?;
    if let others @ 1.. = solutions.count() {
        assignment.warnings.of_file(format_args!("of {} solutions, only the first is used", others + 1));
    }
    // Counted as we go, since the parser would count from the top for each.
    let (mut offset, mut line) = (0, 1);
    let skipped = text.len() - text.trim_start().len();
    for variable in first.descendants().filter(|node: &Node<'_, '_>| node.has_tag_name("variable")) {
        let start = skipped + variable.range().start;
        line += text[std::mem::replace(&mut offset, start)..start].matches('\n').count();
        match (variable.attribute("name"), variable.attribute("value")) {
            (Some(name), Some(value)) => assignment.set(name, value, line)?,
            _ => return Err(Fault::at(line, "a `variable` needs a `name` and a `value`")),
        }
    }
    Ok(())
}
