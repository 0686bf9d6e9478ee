//! One of the paper's strategies on one problem, and how the pipeline serves it.

use std::sync::Arc;

use super::layout::Layout;
use super::relaxation::McCormick;
use super::{dc, subsolver};
use crate::analysis::propagate::Propagator;
use crate::cuts::disjunctive::DisjunctiveCuts;
use crate::cuts::{self, Schedule, Separator, Stage};
use crate::model::{Domain, Formulation};
use crate::options::{CutOptions, EtaRule, Options};
use crate::outcome::SolveError;
use crate::relax::{Engine, Profile, Propagation, Relaxation, SharedRelaxation};
use crate::stop::StopSignal;
use crate::strategy::Strategy;
use crate::structure::{Model, Structure};
use crate::turns::Once;

const WHILE_PAYING: Schedule = Schedule { rounds: 20, least_gain: 0.05, patience: 1 };

pub(crate) struct SharedMcCormick {
    problem: Arc<Formulation>,
    domain: Domain,
    strategy: Strategy,
    options: CutOptions,
    /// Made at the first node, where a stop signal is at hand.
    prepared: Once<(Arc<Layout>, Arc<Structure>)>,
    #[cfg(test)]
    pub fault: Option<super::unreliable::Fault>,
}

impl SharedMcCormick {
    /// The relaxation that `options.strategy` names, for a minimised problem.
    pub fn new(problem: &Arc<Formulation>, options: &Options) -> Result<Self, SolveError> {
        let domain = bounded_domain(problem, options)?;
        if options.strategy == Strategy::Dc {
            dc::check_size(problem)?;
        }
        Ok(Self {
            problem: Arc::clone(problem),
            domain,
            strategy: options.strategy,
            options: options.cuts.clone(),
            prepared: Once::new(),
            #[cfg(test)]
            fault: None,
        })
    }

    /// The columns that its cuts are made on.
    pub fn structure(&self, stop: &StopSignal) -> Arc<Structure> {
        Arc::clone(&self.prepared(stop).1)
    }

    /// The root's disjunctive cuts serve the whole tree. Below it, a round must promise to close the node.
    pub fn disjunctive_stage(&self, stop: &StopSignal) -> Option<Stage> {
        let Layout { squares, disjunctive, .. } = &*self.prepared(stop).0;
        disjunctive.clone().map(|generator| Stage {
            separators: vec![Box::new(DisjunctiveCuts::new(generator, squares.clone()))],
            at_root: Schedule { rounds: u32::MAX, ..WHILE_PAYING },
            in_tree: Schedule { rounds: 0, ..WHILE_PAYING },
            closes_nodes: true,
        })
    }

    fn prepared(&self, stop: &StopSignal) -> &(Arc<Layout>, Arc<Structure>) {
        self.prepared.get_or_init(|| {
            let Self { problem, domain, strategy, options, .. } = self;
            // It outlives the search, so the end of that must not cut it short.
            let stop = &stop.detached();
            let layout = match strategy {
                Strategy::Dc => dc::layout(problem, domain, options.dc_split, stop),
                _ => Layout::of_strategy(problem, domain, *strategy, options, stop),
            };
            let model = Arc::new(Model::extended(&layout.problem, domain.len()));
            let structure = Structure::on(layout.lifting.clone(), &model, stop);
            (Arc::new(layout), Arc::new(structure))
        })
    }
}

/// The box that the rows imply, if every factor of a product is bounded in it or it is empty.
fn bounded_domain(problem: &Formulation, options: &Options) -> Result<Domain, SolveError> {
    let (mut domain, stop) = (problem.domain(), StopSignal::new(options.cancel.clone(), options.time_limit));
    if domain.is_empty() || Propagator::new(problem).run(&mut domain, f64::INFINITY, &stop).is_err() {
        return Ok(Domain { lower: vec![1.0; domain.len()], upper: vec![0.0; domain.len()] });
    }
    let expressions = problem.rows.iter().map(|row| &row.expression).chain([&problem.objective]);
    let mut factors = expressions.flat_map(|expression| &expression.products).flat_map(|&(i, j, _)| [i, j]);
    match factors.find(|&j| !domain.is_bounded(j)) {
        Some(j) if !stop.has_fired() => Err(SolveError::Unsupported(format!(
            "`{}` needs finite bounds on every variable in a product, and the rows give none for {}",
            options.strategy,
            problem.variables[j].described()
        ))),
        _ => Ok(domain),
    }
}

impl SharedRelaxation for SharedMcCormick {
    fn profile(&self) -> Profile {
        Profile {
            engine: Engine::McCormick,
            propagation: Propagation::WithCutoff,
            midpoint_share: if self.options.eta == EtaRule::Midpoint { 1.0 } else { 0.5 },
            scores_decide: false,
            suggests_points: false,
            favours_dives: true,
        }
    }

    fn model(&self, stop: &StopSignal) -> Arc<Model> {
        Arc::clone(&self.prepared(stop).1.model)
    }

    fn create(&self, _seed: u64, stop: &StopSignal) -> Box<dyn Relaxation> {
        let (layout, structure) = self.prepared(stop);
        let subsolver = subsolver::for_layout(layout);
        #[cfg(test)]
        let subsolver = self.fault.map_or(subsolver, |fault| fault.subsolver(layout));
        Box::new(McCormick::new(layout, structure, subsolver))
    }

    fn stages(&self, stop: &StopSignal) -> Vec<Stage> {
        let squares =
            self.prepared(stop).0.squares.clone().map(|squares| Box::new(squares) as Box<dyn Separator>);
        let cycles = (self.strategy == Strategy::BMcPlus).then(cuts::cycles);
        let separators: Vec<_> = squares.into_iter().chain(cycles).collect();
        let cheap = (!separators.is_empty()).then_some(Stage {
            separators,
            at_root: WHILE_PAYING,
            in_tree: WHILE_PAYING,
            closes_nodes: false,
        });
        cheap.into_iter().chain(self.disjunctive_stage(stop)).collect()
    }
}
