//! Removes the values at which a variable's residual alone lifts the bound to the cutoff.

use super::Propagator;
use crate::analysis::propagate::worthwhile;
use crate::lifted::Certificate;
use crate::node::{NodeState, Reason, Step};

pub(super) struct ReducedCosts;

impl Propagator for ReducedCosts {
    fn on_certificate(&self, state: &mut NodeState, certificate: &Certificate) -> Step {
        if !(certificate.bound.is_finite() && state.cutoff().is_finite()) {
            return Ok(());
        }
        let cutoff = state.cutoff_for_reduction();
        for j in 0..state.domain().len() {
            let old = state.domain().interval(j);
            if old.lo < old.hi
                && certificate.may_narrow(j, cutoff)
                && let Some(range) = certificate.range_within(j, cutoff)
                && let Some(range) = worthwhile(old, range, state.model().is_integer(j))
            {
                state.narrow(j, range, Reason::ReducedCost { certificate, cutoff })?;
            }
        }
        Ok(())
    }
}
