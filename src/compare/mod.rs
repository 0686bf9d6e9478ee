//! Root bounds side by side.

pub(crate) mod reference;
mod root;
mod shape;
pub(crate) mod summary;

use std::sync::Arc;
use std::time::Duration;

pub(crate) use shape::Shape;

use crate::model::Problem;
use crate::options::Options;
use crate::outcome::SolveError;
use crate::strategy::Strategy;

/// Below this share of the best value, B.Mc leaves no gap to close.
const CLOSED_GAP: f64 = 1e-7;

#[derive(Clone, Debug)]
pub(crate) struct CompareOptions {
    pub strategies: Vec<Strategy>,
    /// The time limit of each strategy, the cut options, the seed and the cancel token count.
    pub options: Options,
    /// The best known value. Without one, a search looks for it.
    pub best: Option<f64>,
    /// The longest that this search may take. It also keeps to the strategies' time limit.
    pub search_time: Duration,
}

impl Default for CompareOptions {
    fn default() -> Self {
        let options = Options { threads: 1, ..Options::default() };
        Self { strategies: Strategy::NAMED.into(), options, best: None, search_time: Duration::from_secs(10) }
    }
}

/// Every strategy on one model. Values are in the model's own sense.
#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub instance: String,
    pub shape: Shape,
    pub best: Option<f64>,
    pub runs: Vec<Run>,
}

#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub strategy: Strategy,
    pub bound: Option<f64>,
    pub gap_percent: Option<f64>,
    /// The share of B.Mc's gap that is closed.
    pub closed_percent: Option<f64>,
    /// The number of disjunctive cuts.
    pub cuts: usize,
    pub seconds: f64,
    /// Why there is no bound, or what stopped the work on it.
    pub note: Option<String>,
    pub trace: Vec<Step>,
}

/// The bound after one solve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub cuts: usize,
    pub seconds: f64,
    pub bound: f64,
}

/// The root bound of each strategy. One that cannot take the problem has a note in place of a bound.
pub(crate) fn compare(
    instance: &str,
    problem: &Problem,
    settings: &CompareOptions,
) -> Result<Comparison, SolveError> {
    settings.options.validate()?;
    problem.validate()?;
    if settings.strategies.contains(&Strategy::Auto) {
        return Err(SolveError::InvalidOption(
            "`compare` takes named strategies, and `auto` is only for `solve`".to_owned(),
        ));
    }
    if settings.options.cuts.cuts_per_round == 0 {
        return Err(SolveError::InvalidOption("the cuts per round must be at least 1".to_owned()));
    }
    let (sign, minimized) = (problem.sense.sign(), Arc::new(problem.minimized()));
    let run = |strategy| root::run(&minimized, sign, &Options { strategy, ..settings.options.clone() });
    let mut runs: Vec<Run> = settings.strategies.iter().copied().map(run).collect();
    let best = settings.best.or_else(|| search(problem, settings));
    let listed = runs.iter().find(|run| run.strategy == Strategy::BMc).map(|run| run.bound);
    let base = listed.unwrap_or_else(|| best.and_then(|_| run(Strategy::BMc).bound));
    for run in &mut runs {
        let (Some(best), Some(bound)) = (best, run.bound) else { continue };
        run.gap_percent = Some(100.0 * sign * (best - bound) / best.abs()).filter(|gap| gap.is_finite());
        let base = base.filter(|base| sign * (best - base) > CLOSED_GAP * best.abs().max(1.0));
        run.closed_percent = base.map(|base| 100.0 * (bound - base) / (best - base) + 0.0);
        if settings.best.is_some() && sign * (bound - best) > 1e-5 * best.abs().max(1.0) {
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
