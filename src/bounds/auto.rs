//! From a strategy's name, or a problem's structure, to a relaxation.

use std::sync::Arc;

use super::hybrid::{Hybrid, Lead};
use super::{RelaxationFactory, Strategy, convex, dc, linear, mccormick, semidefinite};
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::SolveError;

/// Up to this order, dense matrices are cheap whatever the number of products.
const SMALL_ORDER: usize = 300;

/// The bound to begin with, or `None` if the semidefinite one is not worth a trial.
fn lead(problem: &Problem) -> Option<Lead> {
    let order = semidefinite::order(problem);
    let expressions =
        || [&problem.objective].into_iter().chain(problem.rows.iter().map(|row| &row.expression));
    let products = expressions().map(|expression| expression.products.len()).sum::<usize>();
    let per_column = products as f64 / order as f64;
    if order > semidefinite::MOST_COLUMNS {
        None
    } else if problem.rows.is_empty() {
        let is_dense = products > 0 && (order <= SMALL_ORDER || per_column >= order as f64 / 100.0);
        is_dense.then_some(Lead::Semidefinite)
    } else if order > SMALL_ORDER || per_column < 1.0 {
        None
    } else {
        Some(if per_column >= 3.0 && products >= 100 { Lead::Semidefinite } else { Lead::Linear })
    }
}

/// The strategy that `auto` begins with on this minimised problem.
pub(crate) fn choose(problem: &Problem) -> Strategy {
    let is_convex = || convex::factory(&Arc::new(problem.clone()), &Options::default()).is_ok();
    if lead(problem) == Some(Lead::Semidefinite) && !is_convex() { Strategy::Sdp } else { Strategy::BMc }
}

/// The relaxation that `options.strategy` names, for a minimised problem.
pub(crate) fn factory(
    problem: &Arc<Problem>,
    options: &Options,
) -> Result<Arc<dyn RelaxationFactory>, SolveError> {
    let proving = options.proof.is_some();
    let linear = || linear::factory(problem, options);
    let hybrid = |lead: Lead| Ok(Arc::new(Hybrid::new(problem, linear()?, lead)) as _);
    match options.strategy {
        Strategy::Auto => match (!proving).then(|| convex::factory(problem, options)) {
            Some(Ok(convex)) => Ok(convex),
            _ => lead(problem).map_or_else(linear, hybrid),
        },
        Strategy::Sdp if semidefinite::order(problem) > semidefinite::MOST_COLUMNS => {
            Err(SolveError::Unsupported(format!(
                "`sdp` works on dense matrices, and takes fewer than {} variables and linear inequalities in all",
                semidefinite::MOST_COLUMNS
            )))
        }
        Strategy::Sdp => hybrid(Lead::Semidefinite),
        _ if proving => linear(),
        Strategy::BMc if !problem.rows.is_empty() => linear(),
        Strategy::Dc => dc::factory(problem, options),
        _ => mccormick::factory(problem, options),
    }
}
