//! The rows and the cutoff, one at a time, from the variables that have moved.

use super::Propagator;
use crate::node::{Evidence, NodeState, Step};

pub(super) struct Rows;

impl Propagator for Rows {
    fn on_box(&self, state: &mut NodeState, cutoff: f64) -> Step {
        let (problem, moved) = (&state.model().problem, state.take_moved());
        if problem.is_box() && cutoff == f64::INFINITY {
            return Ok(());
        }
        let (rows, stop) = (state.model().propagator(), state.stop().clone());
        let outcome = rows.run_from(moved, state, cutoff, &stop);
        // The run has followed up its own changes.
        state.take_moved();
        outcome.or_else(|empty| state.raise(Evidence::Propagation(empty)))
    }
}
