//! The McCormick relaxations of Fampa and Lee: S.Mc, B.Mc, and each with disjunctive cuts.

mod branching;
mod cutting;
mod layout;
mod node;
mod program;
mod reduction;
mod subsolver;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

pub(crate) use layout::Layout;

use super::{Engine, Relaxation, RelaxationFactory, Strategy};
use crate::model::{Domain, Problem};
use crate::options::Options;
use crate::outcome::SolveError;
use crate::presolve::propagate::Propagator;
use crate::stop::StopSignal;

pub(crate) fn factory(
    problem: &Arc<Problem>,
    options: &Options,
) -> Result<Arc<dyn RelaxationFactory>, SolveError> {
    Ok(Arc::new(prepare(problem, options)?))
}

/// The relaxation that `options.strategy` names, for a minimised problem.
pub(crate) fn prepare(problem: &Arc<Problem>, options: &Options) -> Result<McCormick, SolveError> {
    let domain = bounded_domain(problem, options)?;
    let (problem, strategy, cuts) = (Arc::clone(problem), options.strategy, options.cuts.clone());
    Ok(McCormick::new(strategy, move |stop| Layout::of_strategy(&problem, &domain, strategy, &cuts, stop)))
}

/// The box that the rows imply, if every factor of a product is bounded in it or it is empty.
pub(crate) fn bounded_domain(problem: &Problem, options: &Options) -> Result<Domain, SolveError> {
    let (mut domain, stop) = (problem.domain(), StopSignal::new(options.cancel.clone(), options.time_limit));
    if domain.is_empty() || Propagator::new(problem).run(&mut domain, f64::INFINITY, &stop).is_err() {
        return Ok(Domain { lower: vec![1.0; domain.len()], upper: vec![0.0; domain.len()] });
    }
    let expressions = problem.rows.iter().map(|row| &row.expression).chain([&problem.objective]);
    let mut factors = expressions.flat_map(|expression| &expression.products).flat_map(|&(i, j, _)| [i, j]);
    match factors.find(|&j| !domain.is_bounded(j)) {
        Some(j) if !stop.has_fired() => Err(SolveError::Unsupported(format!(
            "`{}` needs finite bounds on every variable in a product, and the rows give none for `{}`",
            options.strategy, problem.variables[j].name
        ))),
        _ => Ok(domain),
    }
}

type Builder = Box<dyn Fn(&StopSignal) -> Layout + Send + Sync>;

/// One strategy on one problem. Its layout is made at the first node, where a stop signal is at hand.
pub(crate) struct McCormick {
    strategy: Strategy,
    build: Builder,
    layout: OnceLock<Layout>,
}

impl McCormick {
    pub fn new(strategy: Strategy, build: impl Fn(&StopSignal) -> Layout + Send + Sync + 'static) -> Self {
        Self { strategy, build: Box::new(build), layout: OnceLock::new() }
    }

    fn layout(&self, stop: &StopSignal) -> &Layout {
        self.layout.get_or_init(|| (self.build)(stop))
    }

    /// The paper's experiment: the root's cutting planes with no reduction and no cutoff. `watch` gets the
    /// number of disjunctive cuts and the safe bound after each solve.
    pub fn bound_root(&self, stop: &StopSignal, watch: &mut dyn FnMut(usize, f64)) {
        let layout = self.layout(stop);
        if layout.domain.is_empty() {
            return watch(0, f64::INFINITY);
        }
        cutting::bound_root(layout, &mut *subsolver::for_layout(layout), stop, watch);
    }
}

impl RelaxationFactory for McCormick {
    fn create(self: Arc<Self>, _seed: u64) -> Box<dyn Relaxation> {
        Box::new(node::NodeBound { shared: self, subsolver: None })
    }

    fn strategy(&self) -> Strategy {
        self.strategy
    }

    fn engine(&self) -> Engine {
        Engine::McCormick
    }

    fn favours_dives(&self) -> bool {
        true
    }
}
