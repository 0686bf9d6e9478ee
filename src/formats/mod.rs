//! Text in, `Problem` out, and back.

mod boxqp;
mod builder;
mod error;
mod limits;
mod lp;
mod number;
mod source;

use std::path::Path;

pub use error::ReadError;
use error::{Parsed, Warnings};

use crate::model::Problem;

impl Problem {
    /// Reads a model file.
    ///
    /// # Errors
    /// With the file, line and cause.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let path = path.as_ref();
        let mut warnings = Warnings::default();
        let problem = parse(path, &mut warnings).map_err(|fault| fault.in_file(path))?;
        warnings.log(path);
        Ok(problem)
    }
}

fn parse(path: &Path, warnings: &mut Warnings) -> Parsed<Problem> {
    let text = source::decode(source::load(path)?, warnings)?;
    if path.extension().is_some_and(|extension| extension == "in") {
        boxqp::read(&text)
    } else {
        lp::read(&text, warnings)
    }
}
