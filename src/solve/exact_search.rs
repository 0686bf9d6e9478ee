//! The second look at a point whose violation is worth more than the gap.

use std::sync::Arc;

use super::conclusion::Answer;
use super::exact_point::EXACT;
use super::phases::solve_within;
use super::progress::shown;
use super::run::Run;
use super::state::State;
use crate::model::Sense;
use crate::options::Options;
use crate::outcome::{Outcome, SolveError, Status};
use crate::reformulation::StandIn;
use crate::search::Tally;

/// The second search may take this many nodes, or twice as many as the first.
const LEAST_NODES: u64 = 1000;

/// `answer`, or the optimum under a much smaller tolerance. Warns if the point still gains too much.
pub(super) fn settle(
    run: &mut Run,
    sense: Sense,
    stand_in: Arc<StandIn>,
    answer: Answer,
) -> Result<Answer, SolveError> {
    // A proof holds the first tree, whose bound would not reach the dearer point.
    let is_worth_it = answer.gain.is_some()
        && answer.outcome.status == Status::Optimal
        && run.options.feasibility_tolerance > EXACT
        && !run.is_proved();
    let answer = if is_worth_it { search_again(run, sense, stand_in, answer)? } else { answer };
    if let Some(gain) = &answer.gain {
        log::warn!(
            "the point violates the model by {:.1e}, which is within the tolerance but worth about {:.3e} \
             of the objective, more than the gap. The exact optimum may be that much worse: lower the \
             feasibility tolerance, or scale the rows",
            gain.violation,
            gain.worth
        );
    }
    Ok(answer)
}

fn search_again(
    run: &mut Run,
    sense: Sense,
    stand_in: Arc<StandIn>,
    first: Answer,
) -> Result<Answer, SolveError> {
    log::info!("The point owes more than the gap to the tolerance. Looking for a more exact one");
    let (spent, sign) = (first.outcome.nodes, sense.sign());
    let left = run.options.node_limit.map_or(u64::MAX, |limit| limit.saturating_sub(spent));
    let options = Options {
        feasibility_tolerance: 0.5 * EXACT,
        node_limit: Some(left.min(LEAST_NODES.max(2 * spent))),
        start: Vec::new(),
        ..run.options.clone()
    };
    let tally = |outcome: &Outcome| Tally {
        nodes: outcome.nodes,
        open_nodes: 0,
        objective: outcome.objective.map_or(f64::INFINITY, |value| sign * value),
        bound: outcome.bound.map_or(f64::NEG_INFINITY, |bound| sign * bound),
    };
    let state = State::of(stand_in, &options);
    let mut second = solve_within(run, tally(&first.outcome), state, &options)?;
    let nodes = spent + second.outcome.nodes;
    let mut answer = if second.outcome.status == Status::Optimal {
        for value in [&mut second.outcome.objective, &mut second.outcome.bound] {
            *value = value.and_then(|value| shown(sense, value));
        }
        second
    } else {
        first
    };
    answer.outcome.nodes = nodes;
    run.report(&tally(&answer.outcome));
    Ok(answer)
}
