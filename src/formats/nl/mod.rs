//! AMPL's `.nl` files, in text and binary, and the `.sol` file that answers them.

mod expression;
mod header;
mod polynomial;
mod reader;
mod scanner;
pub(crate) mod sol;

pub(super) use header::recognises;
pub(super) use reader::read;

use std::path::Path;

use super::error::Warnings;
use super::{names, source};
use crate::model::Problem;

/// A model, with what a `.nl` file says beyond it.
#[derive(Debug, Default)]
pub(crate) struct Stub {
    pub problem: Problem,
    /// Pairs of variable index and value.
    pub start: Vec<(usize, f64)>,
    /// The options of the first line, which the `.sol` file repeats.
    pub options: Vec<usize>,
}

/// Takes the names from the `.col` and `.row` files beside `path`, where there are any.
pub(super) fn adopt_names(problem: &mut Problem, path: &Path, warnings: &mut Warnings) {
    if let Some(names) = names_beside(path, "col", problem.variables.len(), warnings) {
        problem.variables.iter_mut().zip(names).for_each(|(variable, name)| variable.name = name);
        names::rename_repeated_variables(problem, warnings);
    }
    if let Some(names) = names_beside(path, "row", problem.rows.len(), warnings) {
        problem.rows.iter_mut().zip(names).for_each(|(row, name)| row.name = name);
    }
}

fn names_beside(path: &Path, extension: &str, count: usize, warnings: &mut Warnings) -> Option<Vec<String>> {
    let file = source::without_gzip_extension(path).with_extension(extension);
    if matches!(path.to_str(), Some("" | "-")) || !file.is_file() {
        return None;
    }
    let text = source::load(&file).and_then(|bytes| source::decode(bytes, warnings));
    let lines =
        |text: String| text.lines().map(str::trim).filter(|n| !n.is_empty()).map(str::to_owned).collect();
    let cause = match text.map::<Vec<String>, _>(lines) {
        // The objectives' names follow the rows'.
        Ok(names) if names.len() == count || (extension == "row" && names.len() > count) => {
            return Some(names);
        }
        Ok(names) => format!("it has {} names and the model needs {count}", names.len()),
        Err(fault) => fault.to_string(),
    };
    warnings.of_file(format_args!("the names in {} are not used: {cause}", file.display()));
    None
}
