//! The rows and the cutoff, one at a time, from the variables that have moved.

use super::Propagator;
use crate::analysis::propagate;
use crate::node::{Evidence, NodeState, Step};
use crate::turns::Once;

/// Built on first use, which a box without rows may never make.
#[derive(Default)]
pub(super) struct Rows(Once<propagate::Propagator>);

impl Propagator for Rows {
    fn on_box(&self, state: &mut NodeState, cutoff: f64) -> Step {
        let (problem, moved) = (&state.model().problem, state.take_moved());
        if problem.is_box() && cutoff == f64::INFINITY {
            return Ok(());
        }
        let (rows, stop) = (self.0.get_or_init(|| propagate::Propagator::new(problem)), state.stop().clone());
        let outcome = rows.run_from(moved, state, cutoff, &stop);
        // The run has followed up its own changes.
        state.take_moved();
        outcome.or_else(|empty| state.raise(Evidence::Propagation(empty)))
    }
}
