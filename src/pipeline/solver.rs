//! Hands each node to the leading relaxation, or to the fallback.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::buckets::Plan;
use super::contenders::Contender;
use super::stages::{Common, Inheritance, Stages};
use super::{NodeSolver, NodeSolverFactory, Rival};
use crate::branch::Priorities;
use crate::node::{Context, Node, NodeState, Step, Verdict, warm_as};
use crate::relax::{Engine, Profile};
use crate::strategy::Strategy;
use crate::turns::{self, Once};

/// The operations that the first leader gets alone, so that an easy model never pays for a race.
const HEAD_START: f64 = 3e7;
/// The operations that any node takes.
const NODE_WORK: usize = 5000;

/// Which relaxation gets a node first.
#[derive(Clone, Copy)]
pub(super) enum Lead {
    Fixed(usize),
    /// The first gets the root, and the fallback every other node.
    RootOnly,
    /// One of the first two. The other starts to race it after `head_start` operations.
    Contested {
        leader: usize,
        head_start: f64,
    },
}

impl Lead {
    pub fn contested(leader: usize) -> Self {
        Self::Contested { leader, head_start: HEAD_START }
    }
}

/// The relaxations of one strategy on one problem.
pub(super) struct Pipeline {
    /// With `Auto`, a result names the leading engine's strategy.
    strategy: Strategy,
    /// The last is the fallback: it takes every node that another cannot.
    contenders: Vec<Contender>,
    lead: Mutex<Lead>,
    priorities: Priorities,
    /// Whether dynamic programming may end the root.
    has_buckets: bool,
    /// Made by the first worker, which has the stop signal.
    common: Once<Arc<Common>>,
}

impl Pipeline {
    pub fn new(strategy: Strategy, contenders: Vec<Contender>, lead: Lead) -> Self {
        Self {
            strategy,
            contenders,
            lead: Mutex::new(lead),
            priorities: Priorities::default(),
            has_buckets: false,
            common: Once::new(),
        }
    }

    pub fn with_priorities(self, priorities: Priorities) -> Self {
        Self { priorities, ..self }
    }

    pub fn with_buckets(self) -> Self {
        Self { has_buckets: true, ..self }
    }

    fn lead(&self) -> MutexGuard<'_, Lead> {
        self.lead.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn leader_at(&self, depth: u32) -> usize {
        match *self.lead() {
            Lead::Fixed(leader) | Lead::Contested { leader, .. } => leader,
            Lead::RootOnly if depth == 0 => 0,
            Lead::RootOnly => self.contenders.len() - 1,
        }
    }

    fn profile_at(&self, depth: u32) -> Profile {
        self.contenders[self.leader_at(depth)].relaxation.profile()
    }
}

impl NodeSolverFactory for Pipeline {
    fn create(self: Arc<Self>, seed: u64) -> Box<dyn NodeSolver> {
        let stages = self.contenders.iter().map(|_| None).collect();
        Box::new(Worker { pipeline: self, stages, seed })
    }

    fn strategy(&self) -> Strategy {
        if self.strategy == Strategy::Auto { self.engine().strategy() } else { self.strategy }
    }

    fn engine(&self) -> Engine {
        self.profile_at(0).engine
    }

    fn favours_dives(&self) -> bool {
        self.profile_at(1).favours_dives
    }

    fn rival(&self) -> Option<Rival> {
        let Lead::Contested { leader, head_start } = *self.lead() else { return None };
        let rival = Self::new(self.strategy, self.contenders.clone(), Lead::Fixed(1 - leader));
        let factory = Arc::new(rival.with_priorities(self.priorities.clone()));
        let Contender { first_step, shares, .. } = self.contenders[1 - leader];
        Some(Rival { factory, first_step, shares, head_start })
    }

    fn concede(&self, head_start: f64) {
        let leader = 1 - self.leader_at(0);
        *self.lead() = Lead::Contested { leader, head_start };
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
        let (Pipeline { common, contenders, priorities, .. }, leader) =
            (&*self.pipeline, self.pipeline.leader_at(node.depth));
        let common = Arc::clone(common.get_or_init(|| {
            Arc::new(Common::new(contenders[0].relaxation.model(context.stop()), priorities.clone()))
        }));
        turns::tick(NODE_WORK);
        let parent = warm_as::<Inheritance>(&node.warm);
        let mut state = NodeState::new(&common.model, node, context);
        let plan = (self.pipeline.has_buckets && state.is_root()).then(|| Plan::new(&state)).flatten();
        let mut work = || {
            plan.iter().try_for_each(|plan| plan.before_root(&mut state))?;
            let inheritance = self.run(leader, &common, &mut state, parent.as_deref())?;
            plan.iter().try_for_each(|plan| plan.after_root(&mut state)).map(|()| inheritance)
        };
        match work() {
            Ok(inheritance) => {
                let split = inheritance.decision.split;
                node.warm = Some(Arc::new(inheritance));
                Verdict::Split(split)
            }
            Err(verdict) => verdict,
        }
    }
}

impl Worker {
    fn run(
        &mut self,
        index: usize,
        common: &Arc<Common>,
        state: &mut NodeState,
        parent: Option<&Inheritance>,
    ) -> Step<Inheritance> {
        let (shared, fallback) = (&*self.pipeline.contenders[index].relaxation, self.stages.len() - 1);
        let new = || Stages::new(common, shared, index < fallback, self.seed, state.stop());
        match self.stages[index].get_or_insert_with(new).run(state, parent) {
            Err(Verdict::Stuck(_)) if index < fallback => self.run(fallback, common, state, parent),
            outcome => outcome,
        }
    }
}
