//! Hands each node to the leading relaxation, to a challenger on trial, or to the fallback.

use std::sync::{Arc, OnceLock};

use super::selector::Selector;
use super::stages::{Common, Inheritance, Stages};
use super::{NodeSolver, NodeSolverFactory};
use crate::node::{Context, Node, NodeState, Split, Step, Verdict, warm_as};
use crate::relax::{Engine, Profile, SharedRelaxation};
use crate::strategy::Strategy;

/// The relaxations of one strategy on one problem.
pub(super) struct Pipeline {
    /// With `Auto`, a result names the leading engine's strategy.
    strategy: Strategy,
    /// The last is the fallback: it takes every node that another cannot.
    relaxations: Vec<Arc<dyn SharedRelaxation>>,
    selector: Selector,
    /// Made by the first worker, which has the stop signal.
    common: OnceLock<Arc<Common>>,
}

impl Pipeline {
    pub fn new(strategy: Strategy, relaxations: Vec<Arc<dyn SharedRelaxation>>, selector: Selector) -> Self {
        Self { strategy, relaxations, selector, common: OnceLock::new() }
    }

    fn leader(&self) -> Profile {
        self.relaxations[self.selector.leader()].profile()
    }
}

impl NodeSolverFactory for Pipeline {
    fn create(self: Arc<Self>, seed: u64) -> Box<dyn NodeSolver> {
        let stages = self.relaxations.iter().map(|_| None).collect();
        Box::new(Worker { pipeline: self, stages, seed })
    }

    fn strategy(&self) -> Strategy {
        if self.strategy == Strategy::Auto { self.engine().strategy() } else { self.strategy }
    }

    fn engine(&self) -> Engine {
        self.leader().engine
    }

    fn favours_dives(&self) -> bool {
        self.leader().favours_dives
    }
}

struct Worker {
    pipeline: Arc<Pipeline>,
    /// For each relaxation, made on first use.
    stages: Vec<Option<Stages>>,
    seed: u64,
}

impl NodeSolver for Worker {
    fn bound(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict {
        self.settle(node, context, Self::work)
    }

    fn explore(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict {
        let leader = self.pipeline.selector.leader();
        self.settle(node, context, |worker, common, state, parent| worker.run(leader, common, state, parent))
    }
}

impl Worker {
    fn settle(
        &mut self,
        node: &mut Node,
        context: &mut dyn Context,
        work: impl FnOnce(&mut Self, &Arc<Common>, &mut NodeState, Option<&Inheritance>) -> Step<Inheritance>,
    ) -> Verdict {
        let Pipeline { common, relaxations, .. } = &*self.pipeline;
        let common =
            Arc::clone(common.get_or_init(|| Arc::new(Common::new(relaxations[0].model(context.stop())))));
        let parent = warm_as::<Inheritance>(&node.warm);
        let mut state = NodeState::new(&common.model, node, context);
        match work(self, &common, &mut state, parent.as_deref()) {
            Ok(inheritance) => {
                let split = inheritance.decision.split;
                node.warm = Some(Arc::new(inheritance));
                Verdict::Split(split)
            }
            Err(verdict) => verdict,
        }
    }

    fn work(
        &mut self,
        common: &Arc<Common>,
        state: &mut NodeState,
        parent: Option<&Inheritance>,
    ) -> Step<Inheritance> {
        let pipeline = Arc::clone(&self.pipeline);
        let (selector, leader) = (&pipeline.selector, pipeline.selector.leader());
        let (first, work, closed) = self.measure(leader, common, state, parent);
        selector.record(work, closed);
        let first = first?;
        let has_gap = state.bound().is_finite();
        let Some(challenger) = has_gap.then(|| selector.claim_trial(leader)).flatten() else {
            return Ok(first);
        };
        let (second, work, closed) = self.measure(challenger, common, state, None);
        let convinces = selector.judge(challenger, work, closed);
        let Split { variable, down, up, .. } = first.decision.split;
        let range = state.domain().interval(variable);
        let still_splits = range.lo <= down && down < range.hi && range.lo < up && up <= range.hi;
        if still_splits && !convinces { Ok(first) } else { second }
    }

    /// Also gives the operations that the node took, and the share of its gap that they closed.
    fn measure(
        &mut self,
        index: usize,
        common: &Arc<Common>,
        state: &mut NodeState,
        parent: Option<&Inheritance>,
    ) -> (Step<Inheritance>, f64, f64) {
        let operations = |worker: &Self| worker.stages.iter().flatten().map(Stages::operations).sum::<f64>();
        let (start, before) = (operations(self), state.bound());
        let outcome = self.run(index, common, state, parent);
        let closed = if state.bound() >= state.cutoff() {
            1.0
        } else {
            ((state.bound() - before) / state.gap(before)).min(1.0)
        };
        (outcome, operations(self) - start, closed)
    }

    fn run(
        &mut self,
        index: usize,
        common: &Arc<Common>,
        state: &mut NodeState,
        parent: Option<&Inheritance>,
    ) -> Step<Inheritance> {
        let (shared, fallback) = (&*self.pipeline.relaxations[index], self.stages.len() - 1);
        let new = || Stages::new(common, shared, index < fallback, self.seed, state.stop());
        match self.stages[index].get_or_insert_with(new).run(state, parent) {
            Err(Verdict::Stuck(_)) if index < fallback => self.run(fallback, common, state, parent),
            outcome => outcome,
        }
    }
}
