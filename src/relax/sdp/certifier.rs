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
/// Of a refit.
const SWEEPS: usize = 24;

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
}

impl Default for Certifier {
    fn default() -> Self {
        Self { safe: SafeBound::default(), shift: 1e-2 }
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
        for _ in 0..3 {
            let Some(bound) = self.safe.at(shift.min(LARGEST_SHIFT)) else { return };
            if bound >= target {
                return self.raise(proposal, (shift.min(LARGEST_SHIFT), bound), state);
            }
            // The loss is nearly proportional to the shift.
            shift *= (0.9 * (estimate - target) / (estimate - bound)).min(0.9);
        }
    }

    /// Raises the bound as far as the multipliers allow, with this many halvings of the shift's bracket.
    pub fn settle(&mut self, proposal: Proposal, refinements: usize, state: &mut NodeState) {
        self.load(proposal, state.stop());
        let (mut too_small, mut shift) = (1e-12, 0.5 * self.shift);
        let mut best = loop {
            match self.safe.at(shift) {
                Some(bound) => break bound,
                None if shift < LARGEST_SHIFT && self.effort().is_finite() => {
                    (too_small, shift) = (shift, 3.0 * shift)
                }
                None => return,
            }
        };
        for _ in 0..refinements {
            let between = (too_small * shift).sqrt();
            match self.safe.at(between).filter(|&bound| bound > best) {
                Some(bound) => (best, shift) = (bound, between),
                None => too_small = between,
            }
        }
        self.shift = shift.clamp(1e-6, 1.0);
        self.raise(proposal, (shift, best), state);
    }

    fn load(&mut self, proposal: Proposal, stop: &StopSignal) {
        self.safe.load(proposal.scaled, proposal.subspace, proposal.multipliers, stop);
        if proposal.scaled.wants_refit && !stop.has_fired() {
            self.safe.refit(proposal.scaled, proposal.factor, SWEEPS);
        }
    }

    /// The operations of a bound like the last.
    pub fn effort(&self) -> f64 {
        3.0 * self.safe.hessian.effort() + SWEEPS as f64 * self.safe.refit.effort()
    }

    fn raise(&self, proposal: Proposal, (shift, bound): (f64, f64), state: &mut NodeState) {
        let bound = if bound >= proposal.scaled.ceiling() { f64::INFINITY } else { bound };
        let step = || record::step(proposal.scaled, proposal.multipliers, &self.safe, (shift, bound));
        state.accept(Evidence::Convex { bound, step: &step });
    }
}
