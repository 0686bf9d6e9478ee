//! Every way in which a solve starts again once its search has ended. None of them gives a status.

mod cut_off;
mod exact_search;
mod singular;
mod within_tolerance;

use super::run::Run;
use super::state::State;
use super::verdict::Conclusion;
use crate::outcome::SolveError;

/// In turn, each with its budget. The user's limits hold for all of them together.
pub(super) fn run(run: &mut Run, state: &mut State, mut now: Conclusion) -> Result<Conclusion, SolveError> {
    // The cutoff may have hidden that no point is exactly feasible. One solve of the widened model mostly tells.
    if matches!(now, Conclusion::CutOff) {
        now = cut_off::confirm(run, state)?;
    }
    // No point is exactly feasible. Up to seven solves of the widened model look for one within the tolerance.
    if matches!(now, Conclusion::Infeasible) {
        now = within_tolerance::search(run, state)?;
    }
    // A convex root has found no proof. Up to three nodes of a tree may.
    if matches!(now, Conclusion::NumericallyOptimal(_)) {
        now = singular::bound_by_tree(run, state)?.unwrap_or(now);
    }
    // The point may owe more than the gap to the tolerance. A search under a smaller one gets twice the nodes.
    if matches!(now, Conclusion::Optimal | Conclusion::OptimalAsWhole) {
        now = exact_search::search(run, state)?.unwrap_or(now);
    }
    Ok(now)
}
