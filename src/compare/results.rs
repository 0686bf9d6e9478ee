//! What a comparison finds.

use super::shape::Shape;
use crate::strategy::Strategy;

/// Every strategy on one model. Values are in the model's own sense.
#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub instance: String,
    pub shape: Shape,
    pub best: Option<f64>,
    pub runs: Vec<Run>,
}

#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub strategy: Strategy,
    pub bound: Option<f64>,
    pub gap_percent: Option<f64>,
    /// The share of B.Mc's gap that is closed.
    pub closed_percent: Option<f64>,
    /// The number of disjunctive cuts.
    pub cuts: usize,
    pub seconds: f64,
    /// Why there is no bound, or what stopped the work on it.
    pub note: Option<String>,
    pub trace: Vec<Step>,
}

/// The bound after one solve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub cuts: usize,
    pub seconds: f64,
    pub bound: f64,
}
