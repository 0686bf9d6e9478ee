//! From a strategy's name, or a problem's structure, to its relaxations.

use std::sync::Arc;

use super::NodeSolverFactory;
use super::forecast::{chordal, contenders, narrow_block};
use super::selector::Selector;
use super::solver::Pipeline;
use crate::model::Formulation;
use crate::options::Options;
use crate::outcome::SolveError;
use crate::relax::chordal::SharedChordal;
use crate::relax::cones::Cones;
use crate::relax::conic::SharedConic;
use crate::relax::first_order::{Block, SharedFirstOrder};
use crate::relax::lp::SharedLp;
use crate::relax::mccormick::SharedMcCormick;
use crate::relax::sdp::{self, SharedSdp};
use crate::relax::{Engine, SharedRelaxation};
use crate::stop::StopSignal;
use crate::strategy::Strategy;
use crate::structure::Model;

/// The engine that `auto` begins with on this minimised problem.
pub(crate) fn first_engine(model: &Arc<Model>) -> Engine {
    auto(model, &Options::default()).engine()
}

/// The work on nodes that `options.strategy` names, for a minimised problem.
pub(crate) fn factory(
    problem: &Arc<Formulation>,
    options: &Options,
) -> Result<Arc<dyn NodeSolverFactory>, SolveError> {
    let (model, strategy) = (Arc::new(Model::new(problem)), options.strategy);
    Ok(Arc::new(match strategy {
        Strategy::Auto => auto(&model, options),
        Strategy::Sdp if sdp::Shape::of(problem).order > sdp::MOST_COLUMNS => {
            return Err(SolveError::Unsupported(format!(
                "`sdp` takes fewer than {} variables",
                sdp::MOST_COLUMNS
            )));
        }
        Strategy::Sdp => semidefinite(&model, chordal(&model), Selector::fixed()),
        Strategy::BMcPlus => plus(&model, options),
        _ if options.proof.is_some() && strategy != Strategy::BMc => {
            log::warn!("`{strategy}` gives no certificate, so `b-mc` takes its place for the proof");
            of_paper(&model, &Options { strategy: Strategy::BMc, ..options.clone() })?
        }
        _ => of_paper(&model, options)?,
    }))
}

pub(super) fn block(problem: &Formulation, options: &Options) -> Option<Block> {
    Block::find(problem, &stop_of(options))
}

fn stop_of(options: &Options) -> StopSignal {
    StopSignal::new(options.cancel.clone(), options.time_limit)
}

/// The first-order engine where the model has a block for it, and else the LP, which has cycles too.
fn plus(model: &Arc<Model>, options: &Options) -> Pipeline {
    match block(&model.problem, options) {
        Some(block) => on_block(model, block, options),
        None => Pipeline::new(Strategy::BMcPlus, vec![Arc::new(SharedLp::new(model))], Selector::fixed()),
    }
}

/// The LP needs many tangents for a convex block, so Clarabel is the fallback there, unless for a proof.
fn on_block(model: &Arc<Model>, block: Block, options: &Options) -> Pipeline {
    let options = Options { strategy: Strategy::BMcPlus, ..options.clone() };
    let exact = (block.has_convex_block && options.proof.is_none())
        .then(|| SharedMcCormick::new(&model.problem, &options));
    let fallback: Arc<dyn SharedRelaxation> = match exact {
        Some(Ok(exact)) => Arc::new(exact),
        _ => Arc::new(SharedLp::new(model)),
    };
    let first = Arc::new(SharedFirstOrder::plus(model, block, &options));
    Pipeline::new(Strategy::BMcPlus, vec![first, fallback], Selector::fixed())
}

/// One of the paper's strategies, or `dc`. The first-order engine goes first where it can.
fn of_paper(model: &Arc<Model>, options: &Options) -> Result<Pipeline, SolveError> {
    let (problem, strategy) = (&model.problem, options.strategy);
    let (last, cuts): (Arc<dyn SharedRelaxation>, _) =
        if strategy == Strategy::BMc && (options.proof.is_some() || !problem.is_box()) {
            (Arc::new(SharedLp::new(model)), None)
        } else {
            let paper = Arc::new(SharedMcCormick::new(problem, options)?);
            (Arc::clone(&paper) as _, (strategy != Strategy::BMc).then_some(paper))
        };
    let keeps_blocks = !matches!(strategy, Strategy::SMc | Strategy::SMcDisj | Strategy::Dc);
    let block = (keeps_blocks && (problem.is_box() || cuts.is_some())).then(|| block(problem, options));
    let first = block
        .flatten()
        .filter(|block| block.within_y.is_empty())
        .map(|block| Arc::new(SharedFirstOrder::plain(model, block, options, cuts)) as _);
    Ok(Pipeline::new(strategy, first.into_iter().chain([last]).collect(), Selector::fixed()))
}

fn auto(model: &Arc<Model>, options: &Options) -> Pipeline {
    if let Some(conic) = SharedConic::new(model, &stop_of(options)) {
        before_lp(conic, model, Selector::fixed())
    } else if let Some(cones) = Cones::new(model) {
        before_lp(cones, model, Selector::for_one_node())
    } else if let Some(block) = narrow_block(model, || block(&model.problem, options)) {
        on_block(model, block, options)
    } else if let chordal = chordal(model)
        && let Some(contenders) = contenders(model, chordal.as_ref())
    {
        semidefinite(model, chordal, Selector::between(contenders))
    } else {
        Pipeline::new(Strategy::Auto, vec![Arc::new(SharedLp::new(model))], Selector::fixed())
    }
}

fn semidefinite(model: &Arc<Model>, chordal: Option<SharedChordal>, selector: Selector) -> Pipeline {
    match chordal {
        Some(chordal) => before_lp(chordal, model, selector),
        None => before_lp(SharedSdp(Arc::clone(model)), model, selector),
    }
}

/// `first`, with the linear relaxation as its fallback.
fn before_lp(first: impl SharedRelaxation + 'static, model: &Arc<Model>, selector: Selector) -> Pipeline {
    Pipeline::new(Strategy::Auto, vec![Arc::new(first), Arc::new(SharedLp::new(model))], selector)
}
