//! The second look at a cutoff that was reached without any point. A bound holds for exact points, so if the model
//! has none, one within the tolerance could still beat the cutoff.

use std::sync::Arc;

use super::within_tolerance::{self, stop_of, widened};
use crate::options::Options;
use crate::outcome::{SolveError, Status};
use crate::reformulation::StandIn;
use crate::solve::phases::solve_within;
use crate::solve::run::Run;
use crate::solve::state::State;
use crate::solve::verdict::Conclusion;
use crate::strategy::Strategy;

pub(super) fn confirm(run: &mut Run, state: &mut State) -> Result<Conclusion, SolveError> {
    let (tolerance, total) = (run.options.feasibility_tolerance, state.total(None));
    if tolerance == 0.0 || total.objective.is_finite() {
        return Ok(Conclusion::CutOff);
    }
    // Any point answers either question.
    let any_point = |run: &mut Run, state: &mut State, stand_in: Arc<StandIn>, cutoff: f64| {
        let (node_limit, strategy) = (state.nodes_left(run.options), Strategy::Auto);
        let options =
            Options { node_limit, strategy, abs_gap: f64::MAX, start: Vec::new(), ..run.options.clone() };
        let inner = State { cutoff, ..State::of(stand_in, &options) };
        solve_within(run, state, inner, &options).map(|answer| answer.outcome)
    };
    let wide = widened(&state.points.referee.written().as_minimization(), tolerance);
    let status = any_point(run, state, Arc::new(StandIn::of(&wide, tolerance)), state.cutoff)?.status;
    if matches!(status, Status::Cutoff | Status::Infeasible) {
        return Ok(Conclusion::CutOff);
    }
    let exact = any_point(run, state, Arc::clone(&state.points.referee.stand_in), f64::INFINITY)?;
    if exact.solution.is_some_and(|point| state.points.best.offer(&point)) {
        return Ok(if state.points.best.value() < state.cutoff {
            Conclusion::OptimalAsWhole
        } else {
            Conclusion::CutOff
        });
    }
    if exact.status != Status::Infeasible {
        let unproven = || Conclusion::Unproven(exact.reason.unwrap_or_default());
        return Ok(stop_of(exact.status).map_or_else(unproven, Conclusion::Stopped));
    }
    let conclusion = within_tolerance::search(run, state)?;
    // A proof holds only the first trees, which show no more than this.
    state.bound = total.bound;
    Ok(if matches!(conclusion, Conclusion::Infeasible) { Conclusion::CutOff } else { conclusion })
}
