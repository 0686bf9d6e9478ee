//! Keeps the library's warnings until Python asks for them, so that logging never needs the GIL.

use std::sync::{Mutex, PoisonError};

use log::{Level, LevelFilter, Log, Metadata, Record};
use pyo3::prelude::*;

static COLLECTOR: Collector = Collector(Mutex::new(Vec::new()));

struct Collector(Mutex<Vec<String>>);

impl Log for Collector {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.level() <= Level::Warn
    }

    fn log(&self, record: &Record<'_>) {
        if self.enabled(record.metadata()) {
            self.0.lock().unwrap_or_else(PoisonError::into_inner).push(record.args().to_string());
        }
    }

    fn flush(&self) {}
}

/// Not done on import, since the command installs a logger of its own.
pub(super) fn start_collecting() {
    if log::set_logger(&COLLECTOR).is_ok() {
        log::set_max_level(LevelFilter::Warn);
    }
}

#[pyfunction]
pub(super) fn take_warnings() -> Vec<String> {
    std::mem::take(&mut COLLECTOR.0.lock().unwrap_or_else(PoisonError::into_inner))
}
