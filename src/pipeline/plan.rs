//! From a strategy's name, or a problem's structure, to its relaxations.

use std::sync::Arc;

use super::NodeSolverFactory;
use super::contenders::{Contender, chordal, linear, narrow_block, quadratic, semidefinite};
use super::solver::{Lead, Pipeline};
use crate::branch::Priorities;
use crate::model::Formulation;
use crate::options::Options;
use crate::outcome::SolveError;
use crate::relax::Engine;
use crate::relax::cones::Cones;
use crate::relax::conic::SharedConic;
use crate::relax::first_order::{Block, SharedFirstOrder};
use crate::relax::mccormick::SharedMcCormick;
use crate::relax::sdp::{self, SharedSdp};
use crate::stop::StopSignal;
use crate::strategy::Strategy;
use crate::structure::{LARGEST_COMPONENT, Model};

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
    let pipeline = match strategy {
        Strategy::Auto => auto(&model, options).with_buckets(),
        Strategy::Sdp if sdp::Shape::of(problem).order > sdp::MOST_COLUMNS => {
            return Err(SolveError::Unsupported(format!(
                "`sdp` takes fewer than {} variables",
                sdp::MOST_COLUMNS
            )));
        }
        Strategy::Sdp => {
            let first = chordal(&model).unwrap_or_else(|| Contender::of(SharedSdp(Arc::clone(&model))));
            Pipeline::new(Strategy::Auto, vec![first, linear(&model)], Lead::Fixed(0))
        }
        Strategy::BMcPlus => plus(&model, options),
        _ if options.proof.is_some() && strategy != Strategy::BMc => {
            log::warn!("`{strategy}` gives no certificate, so `b-mc` takes its place for the proof");
            of_paper(&model, &Options { strategy: Strategy::BMc, ..options.clone() })?
        }
        _ => of_paper(&model, options)?,
    };
    Ok(Arc::new(pipeline.with_priorities(Priorities::new(&options.priorities))))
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
        None => Pipeline::new(Strategy::BMcPlus, vec![linear(model)], Lead::Fixed(0)),
    }
}

/// The LP needs many tangents for a convex block, so Clarabel is the fallback there, unless for a proof.
fn on_block(model: &Arc<Model>, block: Block, options: &Options) -> Pipeline {
    let options = Options { strategy: Strategy::BMcPlus, ..options.clone() };
    let exact = (block.has_convex_block && options.proof.is_none())
        .then(|| SharedMcCormick::new(&model.problem, &options));
    let fallback = exact.and_then(Result::ok).map_or_else(|| linear(model), Contender::of);
    let first = Contender::of(SharedFirstOrder::plus(model, block, &options));
    Pipeline::new(Strategy::BMcPlus, vec![first, fallback], Lead::Fixed(0))
}

/// One of the paper's strategies, or `dc`. The first-order engine goes first where it can.
fn of_paper(model: &Arc<Model>, options: &Options) -> Result<Pipeline, SolveError> {
    let (problem, strategy) = (&model.problem, options.strategy);
    let (last, cuts) = if strategy == Strategy::BMc && (options.proof.is_some() || !problem.is_box()) {
        (linear(model), None)
    } else {
        let paper = Arc::new(SharedMcCormick::new(problem, options)?);
        (
            Contender { relaxation: Arc::clone(&paper) as _, ..linear(model) },
            (strategy != Strategy::BMc).then_some(paper),
        )
    };
    let keeps_blocks = !matches!(strategy, Strategy::SMc | Strategy::SMcDisj | Strategy::Dc);
    let block = (keeps_blocks && (problem.is_box() || cuts.is_some())).then(|| block(problem, options));
    let first = block
        .flatten()
        .filter(|block| block.within_y.is_empty())
        .map(|block| Contender::of(SharedFirstOrder::plain(model, block, options, cuts)));
    let for_curves = (!problem.links.is_empty() && strategy != Strategy::BMc)
        .then(|| linear(&last.relaxation.model(&stop_of(options))));
    Ok(Pipeline::new(strategy, first.into_iter().chain([last]).chain(for_curves).collect(), Lead::Fixed(0)))
}

/// The linear relaxation comes last, as the fallback. The first two race, unless one solve settles the model.
fn auto(model: &Arc<Model>, options: &Options) -> Pipeline {
    let convex_lead =
        |lead: Lead, leader| if model.integers.is_empty() { lead } else { Lead::contested(leader) };
    let (first, lead) = if !model.problem.links.is_empty() {
        // Only the LP has lines for curves.
        (Vec::new(), Lead::Fixed(0))
    } else if let Some(qp) = quadratic(model) {
        match semidefinite(model) {
            Some((rival, _)) => (vec![qp, rival], Lead::contested(0)),
            None => (vec![qp], Lead::Fixed(0)),
        }
    } else if let Some(conic) = SharedConic::new(model, &stop_of(options)) {
        // Warm tangents beat cold cone programs, where the LP can take the convex blocks apart.
        (
            vec![Contender::of(conic)],
            convex_lead(Lead::Fixed(0), usize::from(model.nonlinear.len() <= LARGEST_COMPONENT)),
        )
    } else if let Some(cones) = Cones::new(model) {
        (vec![Contender::of(cones)], convex_lead(Lead::RootOnly, 0))
    } else if let Some(block) = narrow_block(model, || block(&model.problem, options)) {
        return on_block(model, block, options);
    } else if let Some((semidefinite, starts)) = semidefinite(model) {
        (vec![semidefinite], Lead::contested(usize::from(!starts)))
    } else {
        (Vec::new(), Lead::Fixed(0))
    };
    Pipeline::new(Strategy::Auto, first.into_iter().chain([linear(model)]).collect(), lead)
}
