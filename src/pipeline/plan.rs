//! From a strategy's name, or a problem's structure, to its relaxations.

use std::sync::Arc;

use super::NodeSolverFactory;
use super::selector::Selector;
use super::solver::Pipeline;
use crate::model::{Problem, Quadratic};
use crate::options::Options;
use crate::outcome::SolveError;
use crate::relax::conic::SharedConic;
use crate::relax::lp::SharedLp;
use crate::relax::mccormick::SharedMcCormick;
use crate::relax::sdp::{self, SharedSdp};
use crate::relax::{Engine, SharedRelaxation};
use crate::strategy::Strategy;
use crate::structure::Model;

/// Up to this order, dense matrices are cheap whatever the number of products.
const SMALL_ORDER: usize = 300;

/// `None` if the semidefinite bound is not worth a trial.
fn contest(problem: &Problem) -> Option<Selector> {
    let order = sdp::order(problem);
    let mixed_products =
        |expression: &Quadratic| expression.products.iter().filter(|term| term.0 != term.1).count();
    let in_objective = mixed_products(&problem.objective);
    let in_all = in_objective + problem.rows.iter().map(|row| mixed_products(&row.expression)).sum::<usize>();
    if problem.rows.is_empty() {
        let is_dense = order <= SMALL_ORDER || 100 * in_all >= order * order;
        // On a box the linear bound wins only where a small model is badly scaled.
        let first_trial = if in_all <= 300 { 8 + in_all as u64 } else { u64::MAX };
        let plan = Selector::new(0, first_trial);
        return (in_all > 0 && is_dense && order <= sdp::MOST_COLUMNS).then_some(plan);
    }
    if order > SMALL_ORDER || in_all < 8 || 3 * in_all < order {
        return None;
    }
    let semidefinite_leads = (in_objective >= 20 && 2 * in_objective >= 3 * order) || in_all >= 8 * order;
    // A trial costs a root: for the linear bound that grows with the products, for the other with the order.
    let first_trial = if semidefinite_leads { 1 + in_all / 100 } else { 2 + order * order / 100 };
    Some(Selector::new(usize::from(!semidefinite_leads), first_trial as u64))
}

/// The engine that `auto` begins with on this minimised problem.
pub(crate) fn first_engine(problem: &Problem) -> Engine {
    auto(&Arc::new(Model::new(&Arc::new(problem.clone())))).engine()
}

/// The work on nodes that `options.strategy` names, for a minimised problem.
pub(crate) fn factory(
    problem: &Arc<Problem>,
    options: &Options,
) -> Result<Arc<dyn NodeSolverFactory>, SolveError> {
    let (model, strategy, proving) =
        (Arc::new(Model::new(problem)), options.strategy, options.proof.is_some());
    let alone =
        |relaxation: Arc<dyn SharedRelaxation>| Pipeline::new(strategy, vec![relaxation], Selector::fixed());
    Ok(Arc::new(match strategy {
        Strategy::Auto => auto(&model),
        Strategy::Sdp if sdp::order(problem) > sdp::MOST_COLUMNS => {
            return Err(SolveError::Unsupported(format!(
                "`sdp` works on dense matrices, and takes fewer than {} variables and linear inequalities in all",
                sdp::MOST_COLUMNS
            )));
        }
        Strategy::Sdp => before_lp(SharedSdp(Arc::clone(&model)), &model, Selector::fixed()),
        Strategy::BMc if proving || !problem.rows.is_empty() => alone(Arc::new(SharedLp::new(&model))),
        _ if proving => {
            log::warn!("`{strategy}` gives no certificate, so `b-mc` takes its place for the proof");
            alone(Arc::new(SharedLp::new(&model)))
        }
        _ => alone(Arc::new(SharedMcCormick::new(problem, options)?)),
    }))
}

fn auto(model: &Arc<Model>) -> Pipeline {
    if let Some(conic) = SharedConic::new(model) {
        before_lp(conic, model, Selector::fixed())
    } else if let Some(selector) = contest(&model.problem) {
        before_lp(SharedSdp(Arc::clone(model)), model, selector)
    } else {
        Pipeline::new(Strategy::Auto, vec![Arc::new(SharedLp::new(model))], Selector::fixed())
    }
}

/// `first`, with the linear relaxation as its fallback.
fn before_lp(first: impl SharedRelaxation + 'static, model: &Arc<Model>, selector: Selector) -> Pipeline {
    Pipeline::new(Strategy::Auto, vec![Arc::new(first), Arc::new(SharedLp::new(model))], selector)
}
