//! The root bounds of several strategies on one problem.

use crate::compare::{CompareOptions, RootBound, compare_model, with_root_bound};
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::SolveError;
use crate::strategy::Strategy;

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
    Ok(compare_model("", problem, None, &settings)?.runs)
}
