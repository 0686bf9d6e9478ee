//! The semidefinite and the linear bound together. One leads, and the other gets a trial now and then,
//! in which it may take over. The linear one also takes every node that the other cannot.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use super::semidefinite::{self, Semidefinite};
use super::{Context, Engine, Node, Relaxation, RelaxationFactory, Strategy, Verdict};
use crate::model::Problem;
use crate::presolve::propagate::Propagator;

/// Each trial comes after this many times the nodes of the one before.
const TRIAL_SPACING: u64 = 8;
/// The semidefinite bound costs more, so it must close this share of the gap that the linear one leaves.
const CONVINCING_SHARE: f64 = 0.8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Plan {
    pub semidefinite_leads: bool,
    /// The number of nodes before the other bound's first trial.
    pub first_trial: u64,
}

impl Plan {
    pub const SEMIDEFINITE: Self = Self { semidefinite_leads: true, first_trial: u64::MAX };
}

pub(super) struct Hybrid {
    structure: Arc<semidefinite::Structure>,
    linear: Arc<dyn RelaxationFactory>,
    /// `None` without rows.
    propagator: Option<Propagator>,
    semidefinite_leads: AtomicBool,
    nodes: AtomicU64,
    next_trial: AtomicU64,
}

impl Hybrid {
    pub fn new(problem: &Arc<Problem>, linear: Arc<dyn RelaxationFactory>, plan: Plan) -> Self {
        Self {
            structure: Arc::new(semidefinite::Structure::new(problem)),
            linear,
            propagator: (!problem.rows.is_empty()).then(|| Propagator::new(problem)),
            semidefinite_leads: AtomicBool::new(plan.semidefinite_leads),
            nodes: AtomicU64::new(0),
            next_trial: AtomicU64::new(plan.first_trial),
        }
    }

    fn semidefinite_leads(&self) -> bool {
        self.semidefinite_leads.load(Ordering::Relaxed)
    }

    /// Counts a node that was split, and says whether it is time for a trial.
    fn claims_trial(&self) -> bool {
        let count = self.nodes.fetch_add(1, Ordering::Relaxed) + 1;
        let postponed = |due: u64| (count >= due).then_some(TRIAL_SPACING * count.max(2));
        self.next_trial.fetch_update(Ordering::Relaxed, Ordering::Relaxed, postponed).is_ok()
    }
}

impl RelaxationFactory for Hybrid {
    fn create(self: Arc<Self>, seed: u64) -> Box<dyn Relaxation> {
        let semidefinite = Semidefinite::new(Arc::clone(&self.structure), seed);
        Box::new(Worker { semidefinite, linear: Arc::clone(&self.linear).create(seed), shared: self })
    }

    fn strategy(&self) -> Strategy {
        if self.semidefinite_leads() { Strategy::Sdp } else { self.linear.strategy() }
    }

    fn engine(&self) -> Engine {
        if self.semidefinite_leads() { Engine::Sdp } else { Engine::Lp }
    }

    fn favours_dives(&self) -> bool {
        !self.semidefinite_leads()
    }
}

struct Worker {
    shared: Arc<Hybrid>,
    semidefinite: Semidefinite,
    linear: Box<dyn Relaxation>,
}

impl Relaxation for Worker {
    fn bound(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict {
        let semidefinite_leads = self.shared.semidefinite_leads();
        let verdict = self.bound_with(semidefinite_leads, node, context);
        let has_gap = matches!(verdict, Verdict::Split(_)) && (context.cutoff() - node.bound).is_finite();
        if has_gap && self.shared.claims_trial() {
            self.trial(!semidefinite_leads, verdict, node, context)
        } else {
            verdict
        }
    }
}

impl Worker {
    fn bound_with(&mut self, semidefinite: bool, node: &mut Node, context: &mut dyn Context) -> Verdict {
        match semidefinite.then(|| self.bound_semidefinite(node, context)).flatten() {
            None | Some(Verdict::Stuck(_)) => self.linear.bound(node, context),
            Some(verdict) => verdict,
        }
    }

    /// `None` if the node is not one for this bound.
    fn bound_semidefinite(&mut self, node: &mut Node, context: &mut dyn Context) -> Option<Verdict> {
        if let Some(propagator) = &self.shared.propagator
            && context.proof().is_none()
            && propagator.run(&mut node.domain, f64::INFINITY, context.stop()).is_err()
        {
            node.raise(f64::INFINITY);
            return Some(Verdict::Closed);
        }
        self.semidefinite.can_take(&node.domain).then(|| self.semidefinite.bound(node, context))
    }

    /// Bounds a node again that the leader has left open with `verdict`.
    fn trial(
        &mut self,
        semidefinite: bool,
        verdict: Verdict,
        node: &mut Node,
        context: &mut dyn Context,
    ) -> Verdict {
        let before = node.clone();
        node.warm = None;
        let second_verdict = self.bound_with(semidefinite, node, context);
        let needed_share = if semidefinite { CONVINCING_SHARE } else { 0.0 };
        if node.bound - before.bound > needed_share * (context.cutoff() - before.bound) {
            self.shared.semidefinite_leads.store(semidefinite, Ordering::Relaxed);
            return second_verdict;
        }
        node.warm = before.warm;
        let still_splits = |split: &super::Split| {
            let range = node.domain.interval(split.variable);
            range.lo <= split.down && split.down < range.hi && range.lo < split.up && split.up <= range.hi
        };
        if matches!(&verdict, Verdict::Split(split) if still_splits(split)) {
            verdict
        } else {
            second_verdict
        }
    }
}
