//! What a comparison finds.

use std::time::Duration;

use super::shape::Shape;
use crate::strategy::Strategy;

/// Every strategy on one model. Values are in the model's own sense.
#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub instance: String,
    pub shape: Shape,
    pub best: Option<f64>,
    pub runs: Vec<RootBound>,
}

/// One strategy's bound before any branching. Values are in the problem's own sense.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RootBound {
    /// Whose bound this is.
    pub strategy: Strategy,
    /// The safe bound, with integers relaxed.
    pub bound: Option<f64>,
    /// The value of the best point that a search of up to ten seconds found.
    pub best: Option<f64>,
    /// `100 |best - bound| / |best|`.
    pub gap_percent: Option<f64>,
    /// The share of the gap of [`Strategy::BMc`] that this bound closes.
    pub closed_percent: Option<f64>,
    /// The number of disjunctive cuts.
    pub cuts: usize,
    /// Wall-clock time of this strategy.
    pub elapsed: Duration,
    /// Why there is no bound, or what stopped the work on it.
    pub note: Option<String>,
    pub(crate) trace: Vec<Step>,
}

/// The bound after one solve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Step {
    pub cuts: usize,
    pub seconds: f64,
    pub bound: f64,
}
