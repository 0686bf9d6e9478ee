//! The semidefinite and the linear bound together. The linear one takes the nodes that the other
//! cannot, and where it is in doubt which is faster, it goes first.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use super::semidefinite::{self, Semidefinite};
use super::{Context, Node, Relaxation, RelaxationFactory, Strategy, Verdict};
use crate::model::Problem;
use crate::presolve::propagate::Propagator;

/// The semidefinite bound gets a trial after this many linear nodes, and again at each fourfold count.
const FIRST_TRIAL: u64 = 256;
/// It takes over if it closes this share of the gap that the linear bound leaves.
const CONVINCING_SHARE: f64 = 0.8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lead {
    Semidefinite,
    Linear,
}

pub(super) struct Hybrid {
    structure: Arc<semidefinite::Structure>,
    linear: Arc<dyn RelaxationFactory>,
    /// `None` without rows.
    propagator: Option<Propagator>,
    semidefinite_leads: AtomicBool,
    linear_nodes: AtomicU64,
    next_trial: AtomicU64,
}

impl Hybrid {
    pub fn new(problem: &Arc<Problem>, linear: Arc<dyn RelaxationFactory>, lead: Lead) -> Self {
        Self {
            structure: Arc::new(semidefinite::Structure::new(problem)),
            linear,
            propagator: (!problem.rows.is_empty()).then(|| Propagator::new(problem)),
            semidefinite_leads: AtomicBool::new(lead == Lead::Semidefinite),
            linear_nodes: AtomicU64::new(0),
            next_trial: AtomicU64::new(FIRST_TRIAL),
        }
    }

    fn semidefinite_leads(&self) -> bool {
        self.semidefinite_leads.load(Ordering::Relaxed)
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
        if self.shared.semidefinite_leads() {
            return match self.bound_semidefinite(node, context) {
                None | Some(Verdict::Stuck(_)) => self.linear.bound(node, context),
                Some(verdict) => verdict,
            };
        }
        let verdict = self.linear.bound(node, context);
        let count = self.shared.linear_nodes.fetch_add(1, Ordering::Relaxed);
        let has_gap = matches!(verdict, Verdict::Split(_)) && (context.cutoff() - node.bound).is_finite();
        if has_gap && count >= self.shared.next_trial.load(Ordering::Relaxed) {
            self.shared.next_trial.store(4 * count, Ordering::Relaxed);
            return self.trial(verdict, node, context);
        }
        verdict
    }
}

impl Worker {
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

    /// Bounds a node again that the linear bound has left open with `verdict`.
    fn trial(&mut self, verdict: Verdict, node: &mut Node, context: &mut dyn Context) -> Verdict {
        let (linear_bound, linear_warm, linear_domain) = (node.bound, node.warm.clone(), node.domain.clone());
        let Some(second_verdict) = self.bound_semidefinite(node, context) else { return verdict };
        if node.bound - linear_bound >= CONVINCING_SHARE * (context.cutoff() - linear_bound) {
            self.shared.semidefinite_leads.store(true, Ordering::Relaxed);
        } else if node.domain == linear_domain {
            node.warm = linear_warm;
            return verdict;
        }
        second_verdict
    }
}
