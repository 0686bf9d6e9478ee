//! From a strategy's name, or a problem's structure, to a relaxation.

use std::sync::Arc;

use super::hybrid::{Hybrid, Plan};
use super::{Engine, RelaxationFactory, Strategy, convex, dc, linear, mccormick, semidefinite};
use crate::model::{Problem, Quadratic};
use crate::options::Options;
use crate::outcome::SolveError;

/// Up to this order, dense matrices are cheap whatever the number of products.
const SMALL_ORDER: usize = 300;

/// `None` if the semidefinite bound is not worth a trial.
fn plan(problem: &Problem) -> Option<Plan> {
    let order = semidefinite::order(problem);
    let mixed_products =
        |expression: &Quadratic| expression.products.iter().filter(|term| term.0 != term.1).count();
    let in_objective = mixed_products(&problem.objective);
    let in_all = in_objective + problem.rows.iter().map(|row| mixed_products(&row.expression)).sum::<usize>();
    if problem.rows.is_empty() {
        let is_dense = order <= SMALL_ORDER || 100 * in_all >= order * order;
        // On a box the linear bound wins only where a small model is badly scaled.
        let first_trial = if in_all <= 300 { 8 + in_all as u64 } else { u64::MAX };
        let plan = Plan { semidefinite_leads: true, first_trial };
        return (in_all > 0 && is_dense && order <= semidefinite::MOST_COLUMNS).then_some(plan);
    }
    if order > SMALL_ORDER || in_all < 8 || 3 * in_all < order {
        return None;
    }
    let semidefinite_leads = (in_objective >= 20 && 2 * in_objective >= 3 * order) || in_all >= 8 * order;
    // A trial costs a root: for the linear bound that grows with the products, for the other with the order.
    let first_trial = if semidefinite_leads { 1 + in_all / 100 } else { 2 + order * order / 100 };
    Some(Plan { semidefinite_leads, first_trial: first_trial as u64 })
}

/// The engine that `auto` begins with on this minimised problem.
pub(crate) fn first_engine(problem: &Problem) -> Engine {
    if convex::factory(&Arc::new(problem.clone()), &Options::default()).is_ok() {
        Engine::Conic
    } else if plan(problem).is_some_and(|plan| plan.semidefinite_leads) {
        Engine::Sdp
    } else {
        Engine::Lp
    }
}

/// The strategy that `auto` begins with on this minimised problem.
pub(crate) fn choose(problem: &Problem) -> Strategy {
    first_engine(problem).strategy()
}

/// The relaxation that `options.strategy` names, for a minimised problem.
pub(crate) fn factory(
    problem: &Arc<Problem>,
    options: &Options,
) -> Result<Arc<dyn RelaxationFactory>, SolveError> {
    let proving = options.proof.is_some();
    let linear = || linear::factory(problem, options);
    let hybrid = |plan: Plan| Ok(Arc::new(Hybrid::new(problem, linear()?, plan)) as _);
    match options.strategy {
        Strategy::Auto => match (!proving).then(|| convex::factory(problem, options)) {
            Some(Ok(convex)) => Ok(convex),
            _ => plan(problem).map_or_else(linear, hybrid),
        },
        Strategy::Sdp if semidefinite::order(problem) > semidefinite::MOST_COLUMNS => {
            Err(SolveError::Unsupported(format!(
                "`sdp` works on dense matrices, and takes fewer than {} variables and linear inequalities in all",
                semidefinite::MOST_COLUMNS
            )))
        }
        Strategy::Sdp => hybrid(Plan::SEMIDEFINITE),
        _ if proving => linear(),
        Strategy::BMc if !problem.rows.is_empty() => linear(),
        Strategy::Dc => dc::factory(problem, options),
        _ => mccormick::factory(problem, options),
    }
}
