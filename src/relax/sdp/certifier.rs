//! The search for a good shift, and the only place where this relaxation raises a node's bound.

use super::matrix::Matrix;
use super::multipliers::Multipliers;
use super::record;
use super::safe::SafeBound;
use super::scaled::ScaledNode;
use super::subspace::Subspace;
use crate::node::{Evidence, NodeState};
use crate::stop::StopSignal;

const LARGEST_SHIFT: f64 = 1e6;
/// Of a refit. Along a long and thin graph the noise takes more of them to die down.
const LEAST_SWEEPS: usize = 24;
const MOST_SWEEPS: usize = 192;
/// They grow only until they take this many operations for each column.
const SWEEPING_PER_COLUMN: f64 = 1e4;
/// Where a factorisation takes more operations than this, the shift is estimated and not sought.
const DEAR: f64 = 2e8;

/// Multipliers, with the node that they are for.
#[derive(Clone, Copy)]
pub(super) struct Proposal<'a> {
    pub scaled: &'a ScaledNode,
    pub subspace: &'a Subspace,
    /// Without pairs.
    pub multipliers: &'a Multipliers,
    pub factor: &'a Matrix<f32>,
}

pub(super) struct Certifier {
    safe: SafeBound,
    /// The last shift that made a Lagrangian convex.
    shift: f64,
    sweeps: usize,
}

impl Default for Certifier {
    fn default() -> Self {
        Self { safe: SafeBound::default(), shift: 1e-2, sweeps: LEAST_SWEEPS }
    }
}

impl Certifier {
    /// Tries the shifts that the estimate's surplus over `target` can pay for.
    pub fn try_to_reach(
        &mut self,
        proposal: Proposal,
        (estimate, target): (f64, f64),
        state: &mut NodeState,
    ) {
        self.load(proposal, state.stop());
        // A shift usually costs far less than it can.
        let mut shift = 4.5 * (estimate - target) / self.safe.cost_of_shift().max(f64::MIN_POSITIVE);
        let least = self.least_shift().unwrap_or(0.0);
        for _ in 0..3 {
            if shift < least {
                break;
            }
            let Some(bound) = self.safe.at(shift.min(LARGEST_SHIFT)) else { break };
            if bound >= target {
                self.sweeps = LEAST_SWEEPS;
                return self.raise(proposal, (shift.min(LARGEST_SHIFT), bound), state);
            }
            // The loss is nearly proportional to the shift.
            shift *= (0.9 * (estimate - target) / (estimate - bound)).min(0.9);
        }
        let sweeping = self.safe.refit.effort() * self.sweeps as f64;
        if proposal.scaled.is_sparse && sweeping < SWEEPING_PER_COLUMN * proposal.scaled.order() as f64 {
            self.sweeps = MOST_SWEEPS.min(2 * self.sweeps);
        }
    }

    /// Raises the bound as far as the multipliers allow, with this many halvings of the shift's bracket.
    pub fn settle(&mut self, proposal: Proposal, refinements: usize, state: &mut NodeState) {
        self.load(proposal, state.stop());
        // The estimate errs on the small side.
        let estimated = self.least_shift().map(|least| 1.3 * least.max(0.0) + 1e-3);
        let (mut too_small, mut shift) = (1e-12, estimated.unwrap_or(0.5 * self.shift));
        let mut best = loop {
            match self.safe.at(shift) {
                Some(bound) => break bound,
                None if shift < LARGEST_SHIFT && self.effort().is_finite() => {
                    (too_small, shift) = (shift, 3.0 * shift)
                }
                None => return,
            }
        };
        for _ in (0..refinements).filter(|_| estimated.is_none()) {
            let between = (too_small * shift).sqrt();
            match self.safe.at(between).filter(|&bound| bound > best) {
                Some(bound) => (best, shift) = (bound, between),
                None => too_small = between,
            }
        }
        self.shift = shift.clamp(1e-6, 1.0);
        self.raise(proposal, (shift, best), state);
    }

    /// An estimate, if factorisations are too dear to find it by trial.
    fn least_shift(&self) -> Option<f64> {
        (self.safe.hessian.effort() > DEAR).then(|| self.safe.least_shift())?
    }

    fn load(&mut self, proposal: Proposal, stop: &StopSignal) {
        self.safe.load(proposal.scaled, proposal.subspace, proposal.multipliers, stop);
        if proposal.scaled.wants_refit && !stop.has_fired() {
            self.safe.refit(proposal.scaled, proposal.factor, self.sweeps);
        }
    }

    /// The operations of a bound like the last.
    pub fn effort(&self) -> f64 {
        3.0 * self.safe.hessian.effort() + self.sweeps as f64 * self.safe.refit.effort()
    }

    fn raise(&self, proposal: Proposal, (shift, bound): (f64, f64), state: &mut NodeState) {
        let bound = if bound >= proposal.scaled.ceiling() { f64::INFINITY } else { bound };
        let step = || record::step(proposal.scaled, proposal.multipliers, &self.safe, (shift, bound));
        state.accept(Evidence::Convex { bound, step: &step });
    }
}
