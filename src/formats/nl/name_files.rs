//! The names in the `.col` and `.row` files beside a `.nl` file.

use std::path::{Path, PathBuf};

use super::header::Header;
use crate::formats::compression::without_compression_extension;
use crate::formats::error::{Parsed, Warnings};
use crate::formats::file;
use crate::stop::StopSignal;

/// A list is empty if its file is missing or does not fit.
pub(super) struct Names {
    variables: Vec<String>,
    rows: Vec<String>,
}

impl Names {
    pub fn beside(path: &Path, header: &Header, stop: &StopSignal, warnings: &mut Warnings) -> Parsed<Self> {
        Ok(Self {
            variables: list(path, "col", header.variables, stop, warnings)?,
            rows: list(path, "row", header.rows, stop, warnings)?,
        })
    }

    pub fn may_repeat(&self) -> bool {
        !self.variables.is_empty()
    }

    pub fn variable(&self, j: usize) -> String {
        self.variables.get(j).cloned().unwrap_or_else(|| format!("x{}", j + 1))
    }

    pub fn row(&self, i: usize) -> String {
        self.rows.get(i).cloned().unwrap_or_else(|| format!("c{}", i + 1))
    }
}

/// Of the name file with this extension.
pub(super) fn path(model: &Path, extension: &str) -> PathBuf {
    without_compression_extension(model).with_extension(extension)
}

fn list(
    model: &Path,
    extension: &str,
    count: usize,
    stop: &StopSignal,
    warnings: &mut Warnings,
) -> Parsed<Vec<String>> {
    let path = path(model, extension);
    if matches!(model.to_str(), Some("" | "-")) || !path.is_file() {
        return Ok(Vec::new());
    }
    let cause = match file::load_text(&path, stop, warnings) {
        Ok((text, _)) => {
            let names = text.lines().map(str::trim).filter(|name| !name.is_empty());
            let found = names.clone().count();
            // The objectives' names follow the rows'.
            if found == count || (extension == "row" && found > count) {
                return Ok(names.take(count).map(str::to_owned).collect());
            }
            format!("it has {found} names and the model needs {count}")
        }
        Err(fault) if fault.is_stop() => return Err(fault),
        Err(fault) => fault.to_string(),
    };
    warnings.of_file(format_args!("the names in {} are not used: {cause}", path.display()));
    Ok(Vec::new())
}
