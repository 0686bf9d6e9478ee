//! The root bounds of several strategies on one problem.

use std::time::Duration;

use crate::compare::{CompareOptions, compare_model, with_root_bound};
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::SolveError;
use crate::strategy::Strategy;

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
}

/// The root bound of each of `strategies`, in their order.
///
/// Of `options`, the time limit holds for each strategy. The cuts, the seed and the cancel token count too.
///
/// # Errors
/// If the problem or an option is invalid, or a strategy is [`Strategy::Auto`].
pub fn compare(
    problem: &Problem,
    strategies: &[Strategy],
    options: &Options,
) -> Result<Vec<RootBound>, SolveError> {
    options.validate()?;
    let strategies = strategies.iter().copied().map(with_root_bound).collect::<Result<_, _>>();
    let Options { time_limit, cuts, seed, cancel, .. } = options.clone();
    let options = Options { time_limit, cuts, seed, cancel, ..Options::default() };
    let settings = CompareOptions::new(Some(strategies.map_err(SolveError::InvalidOption)?), options, None);
    let comparison = compare_model("", problem, None, &settings)?;
    let bounds = comparison.runs.into_iter().map(|run| RootBound {
        strategy: run.strategy,
        bound: run.bound,
        best: comparison.best,
        gap_percent: run.gap_percent,
        closed_percent: run.closed_percent,
        cuts: run.cuts,
        elapsed: Duration::from_secs_f64(run.seconds),
        note: run.note,
    });
    Ok(bounds.collect())
}
