//! What a `.nl` file gives. AMPL calls it a stub.

use crate::model::Problem;

/// A model, with what a `.nl` file says beyond it.
#[derive(Debug, Default)]
pub(crate) struct Stub {
    pub problem: Problem,
    /// How many rows the file has, those that became constructs included.
    pub rows: usize,
    /// The places of those that did. They are the problem's first constraints.
    pub construct_rows: Vec<usize>,
    /// Pairs of variable index and value.
    pub start: Vec<(usize, f64)>,
    /// The options of the first line, which the `.sol` file repeats.
    pub options: Vec<usize>,
    /// The objective that the caller chose, if any: counted from 1, and 0 for none.
    pub objective: Option<usize>,
}
