//! Text in, `Problem` out, and back.

use std::path::Path;

use crate::model::Problem;

/// Why a file could not be read.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ReadError(String);

impl Problem {
    /// Reads a model file.
    ///
    /// # Errors
    /// With the file, line and cause.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        Err(ReadError(format!("{}: unknown format", path.as_ref().display())))
    }
}
