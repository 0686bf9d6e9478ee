//! Log lines, tables, JSON and plots.

pub(crate) mod progress_log;
pub(crate) mod result;
