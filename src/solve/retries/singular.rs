//! The second look at a convex model whose root found no proof. Bounds on one side and equalities may
//! still keep a small tree away from the flat directions.

use std::sync::Arc;

use crate::options::Options;
use crate::outcome::SolveError;
use crate::solve::gap::is_closed;
use crate::solve::phases::solve_within;
use crate::solve::run::Run;
use crate::solve::state::State;
use crate::solve::verdict::Conclusion;

const MOST_NODES: usize = 3;
/// The nodes times the terms of the model, which keeps the look to a moment.
const MOST_WORK: usize = 200;

/// Only the tree's bound is taken: its points may lie far out along a direction that rounding has bent.
pub(super) fn bound_by_tree(run: &mut Run, state: &mut State) -> Result<Option<Conclusion>, SolveError> {
    let whole = &state.whole;
    let has_bounds = whole.variables.iter().any(|x| x.lower.is_finite() || x.upper.is_finite());
    let nodes = if has_bounds { MOST_NODES.min(MOST_WORK / whole.term_count().max(1)) as u64 } else { 0 };
    let nodes = nodes.min(state.nodes_left(run.options).unwrap_or(nodes));
    // The proof would not hold the inner tree.
    let Some(best) = state.points.best.best().filter(|_| nodes > 0 && !run.is_proved()) else {
        return Ok(None);
    };
    let start = best.point.into_iter().enumerate().collect();
    let options = Options { node_limit: Some(nodes), threads: 1, start, ..run.options.clone() };
    let inner = State { is_singular: true, ..State::new(Arc::clone(whole), &options) };
    let outcome = solve_within(run, state, inner, &options)?.outcome;
    state.bound = state.bound.max(outcome.bound.unwrap_or(f64::NEG_INFINITY));
    Ok(is_closed(run.options, best.value, state.bound).then_some(Conclusion::OptimalAsWhole))
}
