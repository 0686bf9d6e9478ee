//! Several strategies on one model.

use std::time::Duration;

use super::results::{Comparison, RootBound};
use super::root;
use super::shape::Shape;
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::SolveError;
use crate::reformulation::StandIn;
use crate::strategy::Strategy;

/// Below this share of the best value, B.Mc leaves no gap to close.
const CLOSED_GAP: f64 = 1e-7;
const SEARCH_TIME: Duration = Duration::from_secs(10);

#[derive(Clone, Debug)]
pub(crate) struct CompareOptions {
    pub(super) strategies: Vec<Strategy>,
    /// The time limit of each strategy, the cut options, the seed and the cancel token count.
    pub(super) options: Options,
    /// The longest search for a best point. It also keeps to the strategies' time limit.
    search_time: Duration,
}

impl CompareOptions {
    /// `None` leaves a default.
    pub fn new(strategies: Option<Vec<Strategy>>, options: Options, search_time: Option<Duration>) -> Self {
        Self {
            strategies: strategies.unwrap_or_else(|| Strategy::NAMED.into()),
            options: Options { threads: 1, ..options },
            search_time: search_time.unwrap_or(SEARCH_TIME),
        }
    }
}

/// A strategy that has a root bound of its own.
pub(crate) fn named_strategy(text: &str) -> Result<Strategy, String> {
    with_root_bound(text.trim().parse::<Strategy>().map_err(|error| error.to_string())?)
}

pub(crate) fn with_root_bound(strategy: Strategy) -> Result<Strategy, String> {
    match strategy {
        Strategy::Auto => Err("`auto` is only for `solve`; `inspect` shows what it picks".to_owned()),
        _ => Ok(strategy),
    }
}

/// The root bound of each strategy. One that cannot take the problem has a note in place of a bound.
///
/// Without a `reference`, the best known value, a search looks for one.
pub(crate) fn compare_model(
    instance: &str,
    problem: &Problem,
    reference: Option<f64>,
    settings: &CompareOptions,
) -> Result<Comparison, SolveError> {
    problem.validate()?;
    let (sign, minimized) =
        (problem.sense.sign(), StandIn::of(problem, settings.options.feasibility_tolerance).formulation);
    let run = |strategy| root::run(&minimized, sign, &Options { strategy, ..settings.options.clone() });
    let mut runs: Vec<RootBound> = settings.strategies.iter().copied().map(run).collect();
    let best = reference.or_else(|| search(problem, settings));
    let listed = runs.iter().find(|run| run.strategy == Strategy::BMc).map(|run| run.bound);
    let base = listed.unwrap_or_else(|| best.and_then(|_| run(Strategy::BMc).bound));
    for run in &mut runs {
        run.best = best;
        let (Some(best), Some(bound)) = (best, run.bound) else { continue };
        run.gap_percent = Some(100.0 * sign * (best - bound) / best.abs()).filter(|gap| gap.is_finite());
        let base = base.filter(|base| sign * (best - base) > CLOSED_GAP * best.abs().max(1.0));
        run.closed_percent = base.map(|base| 100.0 * (bound - base) / (best - base) + 0.0);
        if reference.is_some() && sign * (bound - best) > 1e-5 * best.abs().max(1.0) {
            log::warn!(
                "{instance}: no point reaches the reference value {best}, as `{}` proves {bound}",
                run.strategy
            );
        }
    }
    let shape = Shape::of(&minimized, &root::stop_signal(&settings.options));
    Ok(Comparison { instance: instance.to_owned(), shape, best, runs })
}

fn search(problem: &Problem, settings: &CompareOptions) -> Option<f64> {
    let time_limit = Some(settings.search_time.min(settings.options.time_limit.unwrap_or(Duration::MAX)));
    let options = Options { time_limit, strategy: Strategy::Auto, ..settings.options.clone() };
    crate::solve(problem, &options).ok()?.objective
}
