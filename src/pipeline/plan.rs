//! From a strategy's name, or a problem's structure, to its relaxations.

use std::sync::Arc;

use super::NodeSolverFactory;
use super::forecast::contenders;
use super::selector::Selector;
use super::solver::Pipeline;
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::SolveError;
use crate::relax::conic::SharedConic;
use crate::relax::lp::SharedLp;
use crate::relax::mccormick::SharedMcCormick;
use crate::relax::sdp::{self, SharedSdp};
use crate::relax::{Engine, SharedRelaxation};
use crate::strategy::Strategy;
use crate::structure::Model;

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
    } else if let Some(selector) = contenders(&model.problem).map(Selector::between) {
        before_lp(SharedSdp(Arc::clone(model)), model, selector)
    } else {
        Pipeline::new(Strategy::Auto, vec![Arc::new(SharedLp::new(model))], Selector::fixed())
    }
}

/// `first`, with the linear relaxation as its fallback.
fn before_lp(first: impl SharedRelaxation + 'static, model: &Arc<Model>, selector: Selector) -> Pipeline {
    Pipeline::new(Strategy::Auto, vec![Arc::new(first), Arc::new(SharedLp::new(model))], selector)
}
