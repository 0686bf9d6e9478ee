//! Text in, `Problem` out, and back.

mod boxqp;
mod builder;
mod compression;
mod encoding;
mod equivalents;
mod error;
mod file;
mod format;
mod general;
mod graph;
mod limits;
mod lp;
mod mps;
mod name_table;
mod names;
pub(crate) mod nl;
mod number;
mod origin;
mod qplib;
mod sides;
pub(crate) mod solution;
#[cfg(test)]
mod tests;

use std::io::{self, ErrorKind, Write};
use std::path::Path;

pub(crate) use compression::without_compression_extension;
pub use error::ReadError;
use error::{Fault, Parsed, Warnings, reporting};
pub(crate) use format::Format;
use limits::Limits;
use nl::Stub;

use crate::model::Problem;
use crate::stop::StopSignal;

impl Problem {
    /// Reads an LP, MPS, QPLIB, AMPL `.nl` or BoxQP file, plain or packed with gzip, bzip2 or xz.
    ///
    /// The path `-` is standard input. The format is told from the contents and the extension. Warnings go to
    /// the [`log`] crate.
    ///
    /// # Errors
    /// With the file, line and cause.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        read_problem(path.as_ref(), &StopSignal::default())
    }

    /// Reads the contents of a model file from memory, as [`read`](Self::read) does from a path.
    ///
    /// ```
    /// let problem = saddlebound::Problem::parse("max\n [ 2 x * y ] / 2\nst\n x + y <= 1\nend")?;
    /// assert_eq!(problem.rows().len(), 1);
    /// # Ok::<(), saddlebound::ReadError>(())
    /// ```
    ///
    /// # Errors
    /// With the line and cause.
    pub fn parse(contents: impl Into<Vec<u8>>) -> Result<Self, ReadError> {
        let (path, stop) = (Path::new(""), StopSignal::default());
        reporting(path, |warnings| Ok(parse(contents.into(), path, None, &stop, warnings)?.problem))
    }

    /// Writes an `.lp`, `.mps`, `.qplib` or `.nl` file, as the extension says, packed if `.gz`, `.bz2` or `.xz`
    /// follows it.
    ///
    /// Reading it gives back every number exactly. Names that another solver would not read change, and squares
    /// that a `.nl` file wrote are multiplied out in the other formats, each with a warning. A `.nl` file has its
    /// own order of variables and rows, and their names go to a `.col` and a `.row` file beside it.
    ///
    /// # Errors
    /// [`ErrorKind::InvalidInput`] for another extension, an invalid problem or a construct that the format
    /// cannot hold, or the file system's error.
    pub fn write(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        let format = Format::for_writing(path).map_err(invalid_input)?;
        self.validate().map_err(invalid_input)?;
        let mut warnings = Warnings::default();
        if format == Format::Nl {
            nl::write(self, path, &mut warnings)?;
        } else {
            file::create(path, |out| write(self, format, out, &mut warnings))?;
        }
        warnings.log(path);
        Ok(())
    }
}

fn invalid_input(cause: impl ToString) -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, cause.to_string())
}

fn write(problem: &Problem, format: Format, out: &mut dyn Write, warnings: &mut Warnings) -> io::Result<()> {
    let domain = problem.domain();
    if !problem.sources().all(|(source, terms)| source.is_close_to(terms, &domain)) {
        warnings.of_file(format_args!(
            "{format} holds products of sums only multiplied out; their rounded coefficients may change the optimum"
        ));
    }
    let problem = &*general::with_one_objective(problem);
    let problem = &*general::disguise::without_spanned_jumps(problem);
    match format {
        Format::Qplib if problem.has_constructs() => {
            Err(invalid_input("a QPLIB file cannot hold choices or nonlinear terms; write LP, MPS or .nl"))
        }
        Format::Lp => lp::write(problem, out, warnings),
        Format::Mps => mps::write(problem, out, warnings),
        Format::Qplib => qplib::write(problem, out, warnings),
        Format::Nl | Format::BoxQp => Err(invalid_input(format::WRITABLE)),
    }
}

/// As [`Problem::read`], until `stop` fires. [`ReadError::stopped`] tells that from a bad file.
pub(crate) fn read_problem(path: &Path, stop: &StopSignal) -> Result<Problem, ReadError> {
    read_ampl_stub(path, None, stop).map(|stub| stub.problem)
}

/// As [`read_problem`], with the starting point and options that a `.nl` file holds.
///
/// `objective` chooses among the objectives of a `.nl` file as AMPL's `objno` does: from 1, and 0 for none.
pub(crate) fn read_ampl_stub(
    path: &Path,
    objective: Option<usize>,
    stop: &StopSignal,
) -> Result<Stub, ReadError> {
    reporting(path, |warnings| parse(file::load(path, stop)?, path, objective, stop, warnings))
}

fn parse(
    stored: Vec<u8>,
    path: &Path,
    objective: Option<usize>,
    stop: &StopSignal,
    warnings: &mut Warnings,
) -> Parsed<Stub> {
    let limits = &Limits::new(stop, stored.len());
    let bytes = compression::unpacked(stored, limits)?;
    if nl::recognises(&bytes) == Some(true) {
        return nl::read(&bytes, path, objective, limits, warnings);
    }
    let text = encoding::decode(bytes, limits, warnings)?;
    let problem = match choose_format(&text, path, warnings)? {
        Format::Nl => return nl::read(text.as_bytes(), path, objective, limits, warnings),
        Format::Lp => lp::read(&text, limits, warnings)?,
        Format::Mps => mps::read(&text, limits, warnings)?,
        Format::Qplib => qplib::read(&text, limits, warnings)?,
        Format::BoxQp => boxqp::read(&text, limits)?,
    };
    Ok(Stub { frame: nl::sol::Frame::of(&problem), problem, start: Vec::new() })
}

fn choose_format(text: &str, path: &Path, warnings: &mut Warnings) -> Parsed<Format> {
    if text.trim_start().is_empty() {
        return Err(Fault::at(1, "the file is empty"));
    }
    match (Format::of_path(path), Format::of_text(text)) {
        // A leading number is too weak a sign to overrule an extension.
        (Some(named), None | Some(Format::BoxQp)) => Ok(named),
        (named, Some(found)) => {
            if let Some(named) = named.filter(|&named| named != found) {
                warnings.of_file(format_args!("the name says {named}, but the contents are read as {found}"));
            }
            Ok(found)
        }
        (None, None) => Err(Fault::at(1, "unknown format: this is not LP, MPS, QPLIB, AMPL .nl or BoxQP")),
    }
}
