//! The library's errors as Python's exceptions.

use std::io;
use std::path::Path;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::ReadError;
use crate::output::Refusal;

pub(super) fn value_error(cause: impl ToString) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

/// The subclass of `OSError` that fits `kind`.
pub(super) fn os_error(kind: io::ErrorKind, message: impl ToString) -> PyErr {
    io::Error::new(kind, message.to_string()).into()
}

/// An `OSError` if the file could not be opened, and else `saddlebound.ReadError`.
pub(super) fn read_error(python: Python<'_>, error: &ReadError) -> PyErr {
    if let Some(kind) = error.io_kind() {
        return os_error(kind, error);
    }
    let details = (error.to_string(), error.file().as_os_str(), error.line(), error.cause());
    let raised =
        python.import("saddlebound").and_then(|package| package.getattr("ReadError")?.call1(details));
    raised.map_or_else(|failure| failure, PyErr::from_value)
}

/// A `ValueError` if the fault lies in the path's extension or in the model.
pub(super) fn write_error(path: &Path, cause: &io::Error) -> PyErr {
    let message = format!("cannot write {}: {cause}", path.display());
    if cause.kind() == io::ErrorKind::InvalidInput {
        value_error(message)
    } else {
        os_error(cause.kind(), message)
    }
}

pub(super) fn output_error(refusal: &Refusal) -> PyErr {
    match refusal {
        Refusal::Unwritable { cause, .. } => os_error(cause.kind(), refusal),
        Refusal::Clash { .. } => value_error(refusal),
    }
}
