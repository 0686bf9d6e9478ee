//! Every way in which a solve starts again once its search has ended. None of them gives a status.

mod exact_search;
mod singular;
mod within_tolerance;

use super::run::Run;
use super::state::State;
use super::verdict::Conclusion;
use crate::outcome::SolveError;

struct Retry {
    is_due: fn(&Conclusion) -> bool,
    /// A new conclusion, if it reaches one.
    run: fn(&mut Run, &mut State) -> Result<Option<Conclusion>, SolveError>,
}

/// In turn, each with its budget. The user's limits hold for all of them together.
const RETRIES: [Retry; 3] = [
    // No point is exactly feasible. Up to seven solves of the widened model look for one within the tolerance.
    Retry {
        is_due: |it| matches!(it, Conclusion::Infeasible),
        run: |run, state| within_tolerance::search(run, state).map(Some),
    },
    // A convex root has found no proof. Up to three nodes of a tree may.
    Retry { is_due: |it| matches!(it, Conclusion::NumericallyOptimal(_)), run: singular::bound_by_tree },
    // The point may owe more than the gap to the tolerance. A search under a smaller one gets twice the nodes.
    Retry {
        is_due: |it| matches!(it, Conclusion::Optimal | Conclusion::OptimalAside),
        run: exact_search::search,
    },
];

pub(super) fn run(
    run: &mut Run,
    state: &mut State,
    mut conclusion: Conclusion,
) -> Result<Conclusion, SolveError> {
    for retry in RETRIES {
        if (retry.is_due)(&conclusion) {
            conclusion = (retry.run)(run, state)?.unwrap_or(conclusion);
        }
    }
    Ok(conclusion)
}
