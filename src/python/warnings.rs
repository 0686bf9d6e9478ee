//! Keeps the library's log until Python asks for it, so that logging never needs the GIL.

use std::sync::{Mutex, MutexGuard, PoisonError};

use log::{Level, LevelFilter, Log, Metadata, Record};
use pyo3::prelude::*;

static COLLECTOR: Collector =
    Collector(Mutex::new(Kept { warnings: Vec::new(), lines: Vec::new(), readers: 0 }));

struct Collector(Mutex<Kept>);

struct Kept {
    warnings: Vec<String>,
    lines: Vec<String>,
    /// The running solves that show the lines.
    readers: usize,
}

fn kept() -> MutexGuard<'static, Kept> {
    COLLECTOR.0.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Log for Collector {
    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &Record<'_>) {
        let (text, mut kept) = (record.args().to_string(), kept());
        if record.level() <= Level::Warn {
            kept.warnings.push(text);
        } else if kept.readers > 0 {
            kept.lines.push(text);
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
    std::mem::take(&mut kept().warnings)
}

/// While one lives, the lines below the warnings are kept too. The log is the whole process's.
pub(super) struct Verbose(());

impl Verbose {
    /// 1 is the command's log, and 2 its debug log.
    pub fn at(level: u8) -> Option<Self> {
        (level > 0).then(|| {
            let mut kept = kept();
            kept.readers += 1;
            let wanted = if level == 1 { LevelFilter::Info } else { LevelFilter::Debug };
            log::set_max_level(log::max_level().max(wanted));
            Self(())
        })
    }

    pub fn take_lines(&self) -> Vec<String> {
        std::mem::take(&mut kept().lines)
    }

    /// Writes the new lines to Python's `sys.stderr`, which a notebook shows.
    pub fn show(&self, python: Python<'_>) -> PyResult<()> {
        let lines = self.take_lines();
        let stream = python.import("sys")?.getattr("stderr")?;
        if !lines.is_empty() && !stream.is_none() {
            stream.call_method1("write", (lines.join("\n") + "\n",))?;
            stream.call_method0("flush")?;
        }
        Ok(())
    }
}

impl Drop for Verbose {
    fn drop(&mut self) {
        let mut kept = kept();
        kept.readers -= 1;
        if kept.readers == 0 {
            kept.lines.clear();
            log::set_max_level(LevelFilter::Warn);
        }
    }
}
