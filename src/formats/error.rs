//! What readers say about a file: errors and warnings, each with its line.

use std::fmt::{self, Display};
use std::panic::Location;
use std::path::{Path, PathBuf};

use crate::outcome::Status;
use crate::stop::StopReason;

/// Why a file could not be read.
#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", shown(file))]
pub struct ReadError {
    file: PathBuf,
    fault: Fault,
}

impl ReadError {
    /// The path as it was given. `-` is standard input, and a model in memory has an empty path.
    pub fn file(&self) -> &Path {
        &self.file
    }

    /// The line, counted from 1. `None` if the fault has no line, as in a missing or binary file.
    pub fn line(&self) -> Option<usize> {
        self.fault.0.line
    }

    /// What is wrong, without the file and the line.
    pub fn cause(&self) -> &str {
        &self.fault.0.cause
    }

    /// The kind of the operating system's error, if that is what stopped the reading.
    pub fn io_kind(&self) -> Option<std::io::ErrorKind> {
        self.fault.0.io_kind
    }

    /// The status of a run whose time limit or cancellation ended the reading. The file itself may be sound.
    pub fn stopped(&self) -> Option<Status> {
        self.fault.0.stopped
    }
}

fn shown(file: &Path) -> impl Display + '_ {
    match file.to_str() {
        Some("-") => Path::new("standard input").display(),
        Some("") => Path::new("model text").display(),
        _ => file.display(),
    }
}

/// A [`ReadError`] that does not know its file yet. Boxed, to keep the readers' results small.
#[derive(Debug)]
pub(super) struct Fault(Box<Details>);

#[derive(Debug, Default)]
struct Details {
    line: Option<usize>,
    cause: String,
    io_kind: Option<std::io::ErrorKind>,
    stopped: Option<Status>,
}

pub(super) type Parsed<T> = Result<T, Fault>;

impl Fault {
    #[cold]
    pub fn at(line: usize, cause: impl Display) -> Self {
        Self(Box::new(Details { line: Some(line), cause: cause.to_string(), ..Details::default() }))
    }

    #[cold]
    pub fn of_file(cause: impl Display) -> Self {
        Self(Box::new(Details { cause: cause.to_string(), ..Details::default() }))
    }

    #[cold]
    pub fn stopped(reason: &StopReason) -> Self {
        let (status, _) = reason.clone().into_status();
        let cause = format!("reading was stopped ({status})");
        Self(Box::new(Details { cause, stopped: Some(status), ..Details::default() }))
    }

    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    pub fn is_stop(&self) -> bool {
        self.0.stopped.is_some()
    }

    pub fn in_file(self, file: &Path) -> ReadError {
        ReadError { file: file.to_owned(), fault: self }
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        Self(Box::new(Details {
            cause: error.to_string(),
            io_kind: Some(error.kind()),
            ..Details::default()
        }))
    }
}

impl Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.0.line {
            write!(formatter, "line {line}: ")?;
        }
        formatter.write_str(&self.0.cause)
    }
}

/// A piece of the user's file inside a message: in backticks, shortened, with no control characters.
pub(super) struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_SHOWN: usize = 60;
        let mut characters = self.0.chars().map(|c| if c.is_control() { '\u{fffd}' } else { c });
        let start: String = characters.by_ref().take(MOST_SHOWN).collect();
        write!(formatter, "`{start}{}`", if characters.next().is_some() { "..." } else { "" })
    }
}

/// The warnings of one file. Each kind is spelled out once and then counted, so none floods the log.
#[derive(Default)]
pub(super) struct Warnings(Vec<Warning>);

struct Warning {
    /// The place in our code that raised it tells the kinds apart.
    kind: &'static Location<'static>,
    first: Fault,
    repeats: usize,
}

impl Warnings {
    #[track_caller]
    pub fn at(&mut self, line: usize, message: impl Display) {
        self.add(Location::caller(), || Fault::at(line, message));
    }

    #[track_caller]
    pub fn of_file(&mut self, message: impl Display) {
        self.add(Location::caller(), || Fault::of_file(message));
    }

    fn add(&mut self, kind: &'static Location<'static>, first: impl FnOnce() -> Fault) {
        match self.0.iter_mut().find(|warning| warning.kind == kind) {
            Some(warning) => warning.repeats += 1,
            None => self.0.push(Warning { kind, first: first(), repeats: 0 }),
        }
    }

    /// Takes over the warnings of a part that has kinds of its own.
    pub fn append(&mut self, part: Self) {
        self.0.extend(part.0);
    }

    pub fn messages(&self) -> impl Iterator<Item = String> + '_ {
        self.0.iter().map(|warning| match warning.repeats {
            0 => warning.first.to_string(),
            repeats => format!("{} (and {repeats} more like it)", warning.first),
        })
    }

    pub fn log(&self, file: &Path) {
        for message in self.messages() {
            log::warn!("{}: {message}", shown(file));
        }
    }
}

/// Runs a reader, and puts the file's name on its fault or its warnings.
pub(super) fn reporting<T>(
    path: &Path,
    read: impl FnOnce(&mut Warnings) -> Parsed<T>,
) -> Result<T, ReadError> {
    let mut warnings = Warnings::default();
    let contents = read(&mut warnings).map_err(|fault| fault.in_file(path))?;
    warnings.log(path);
    Ok(contents)
}
