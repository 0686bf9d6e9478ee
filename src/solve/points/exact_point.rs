//! The last look at the best point: what does it owe to the feasibility tolerance?

use std::cell::LazyCell;
use std::fmt;

use crate::heuristics::{self, Candidate};
use crate::reformulation::StandIn;
use crate::solve::gap::{allowance, is_closed};
use crate::solve::run::Run;
use crate::solve::state::State;
use crate::stop::StopSignal;

/// A point that violates nothing by more than this is as exact as the local solver makes them.
pub(in crate::solve) const EXACT: f64 = 2e-9;

/// What a point gains from the tolerance, where that is more than the gap.
pub(in crate::solve) struct Gain {
    pub violation: f64,
    pub worth: f64,
}

impl fmt::Display for Gain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "the point violates the model by {:.1e}, which is within the tolerance but worth about {:.3e} \
             of the objective, more than the gap. The exact optimum may be that much worse: lower the \
             feasibility tolerance, or scale the rows",
            self.violation, self.worth
        )
    }
}

/// `best`, or a more exact point beside it that is as good within the gap and still closes it against
/// `bound`, if that is given.
pub(in crate::solve) fn most_exact(
    run: &Run,
    state: &State,
    best: Candidate,
    bound: Option<f64>,
) -> (Candidate, Option<Gain>) {
    let (referee, allowed) = (&state.points.referee, allowance(run.options, best.value));
    // After a stop it is seldom needed, and a large model has no time for it.
    let violation = LazyCell::new(|| referee.stand_in.violation(&best.point));
    let nearby = (!run.stop.has_fired() && *violation > EXACT)
        .then(|| onto_rows(&referee.stand_in, &best.point, &run.stop))
        .flatten()
        .filter(|point| referee.stand_in.violation(point) <= 0.1 * *violation)
        .and_then(|point| Some(Candidate { value: referee.value(&point)?, point }));
    // A safe bound holds for exact points, so a point below it has gained that much at least.
    let exact_value = nearby.as_ref().map_or(f64::NEG_INFINITY, |nearby| nearby.value);
    let proved = Some(state.bound).filter(|bound| bound.is_finite()).unwrap_or(exact_value);
    let worth = exact_value.max(proved) - best.value;
    if worth > allowed {
        let gain = Gain { violation: *violation, worth };
        return (best, Some(gain));
    }
    let closes = |nearby: &Candidate| bound.is_none_or(|bound| is_closed(run.options, nearby.value, bound));
    let is_sought = |nearby: &Candidate| nearby.value < state.cutoff;
    (nearby.filter(is_sought).filter(closes).unwrap_or(best), None)
}

/// The rows are those that were written, without their slack.
fn onto_rows(stand_in: &StandIn, point: &[f64], stop: &StopSignal) -> Option<Vec<f64>> {
    let Some(written) = stand_in.written() else {
        return heuristics::onto_rows(&stand_in.formulation, point, stop);
    };
    let tight = StandIn::of(written, 0.0);
    let moved = heuristics::onto_rows(&tight.formulation, &tight.extended(stand_in.visible(point)), stop)?;
    Some(stand_in.extended(&moved))
}
