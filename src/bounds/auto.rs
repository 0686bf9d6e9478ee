//! From a strategy's name to its relaxation.

use std::sync::Arc;

use super::{RelaxationFactory, Strategy, convex, dc, linear, mccormick, semidefinite};
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::SolveError;

/// The strategy that `auto` stands for on this minimised problem.
pub(crate) fn choose(problem: &Problem) -> Strategy {
    if problem.rows.is_empty() { Strategy::Sdp } else { Strategy::BMc }
}

/// The relaxation that `options.strategy` names, for a minimised problem.
pub(crate) fn factory(
    problem: &Arc<Problem>,
    options: &Options,
) -> Result<Arc<dyn RelaxationFactory>, SolveError> {
    match options.strategy {
        Strategy::Auto => convex::factory(problem, options).or_else(|_| match choose(problem) {
            Strategy::Sdp => {
                semidefinite::factory(problem, options).or_else(|_| linear::factory(problem, options))
            }
            _ => linear::factory(problem, options),
        }),
        Strategy::Sdp => semidefinite::factory(problem, options),
        Strategy::Dc => dc::factory(problem, options),
        Strategy::BMc if !problem.rows.is_empty() => linear::factory(problem, options),
        _ => mccormick::factory(problem, options),
    }
}
