//! The second look at a point whose violation is worth more than the gap.

use std::sync::Arc;

use crate::heuristics::Candidate;
use crate::options::Options;
use crate::outcome::{SolveError, Status};
use crate::solve::phases::solve_within;
use crate::solve::points::exact_point::{EXACT, most_exact};
use crate::solve::run::Run;
use crate::solve::state::State;
use crate::solve::verdict::Conclusion;

/// The second search may take this many nodes, or twice as many as the first.
const LEAST_NODES: u64 = 1000;

/// The optimum under a much smaller tolerance, if the best point gains that much and a search finds it.
pub(super) fn search(run: &mut Run, state: &mut State) -> Result<Option<Conclusion>, SolveError> {
    // A proof holds the first tree, whose bound would not reach the dearer point.
    if run.options.feasibility_tolerance <= EXACT || run.is_proved() {
        return Ok(None);
    }
    state.points.gather();
    if state.points.best.best().is_none_or(|best| most_exact(run, state, best, None).1.is_none()) {
        return Ok(None);
    }
    log::info!("The point owes more than the gap to the tolerance. Looking for a more exact one");
    let nodes = LEAST_NODES.max(2 * state.total(None).nodes);
    let node_limit = Some(nodes.min(state.nodes_left(run.options).unwrap_or(nodes)));
    let options =
        Options { feasibility_tolerance: 0.5 * EXACT, node_limit, start: Vec::new(), ..run.options.clone() };
    let inner = State::of(Arc::clone(&state.points.referee.stand_in), &options);
    let second = solve_within(run, state, inner, &options)?.outcome;
    let best = second.objective.zip(second.solution).map(|(value, point)| Candidate { value, point });
    let proved = best.zip(second.bound).filter(|_| second.status == Status::Optimal);
    Ok(proved.map(|(best, bound)| Conclusion::OptimalAt(best, bound)))
}
