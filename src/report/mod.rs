//! Log lines, tables, JSON and plots.

pub(crate) mod comparison;
pub(crate) mod comparison_page;
mod escaping;
pub(crate) mod explanation;
pub(crate) mod history;
mod html;
pub(crate) mod inspection;
pub(crate) mod outputs;
mod overview;
mod piecewise;
mod plot;
pub(crate) mod point_check;
pub(crate) mod progress_log;
pub(crate) mod proof_check;
pub(crate) mod result;
mod solve_page;
mod table;
