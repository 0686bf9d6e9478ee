//! Bounds from minimising and maximising a variable over the relaxation.

use crate::analysis::propagate::worthwhile;
use crate::lifted::{Certificate, Goal};
use crate::model::Interval;
use crate::node::{NodeState, Reason, Step};
use crate::relax::Reoptimizer;

/// A side is optimised if the variable could lose this share of its width there.
const LEAST_ROOM: f64 = 0.1;
/// A solve that needs more than this ends the round, since a split would then be cheaper.
const ITERATIONS_PER_BOUND: usize = 35;
const ITERATIONS_PER_ROUND: u64 = 3000;

/// The interval that `sign * x >= bound` leaves.
pub(super) fn half_line(sign: f64, bound: f64) -> Interval {
    if sign > 0.0 { Interval::new(bound, f64::INFINITY) } else { Interval::new(f64::NEG_INFINITY, -bound) }
}

/// One round on `variables`. `point` is a solution of the relaxation.
pub(crate) fn tighten_by_optimization(
    relaxation: &mut dyn Reoptimizer,
    state: &mut NodeState,
    variables: &[usize],
    point: &[f64],
) -> Step {
    let budget = relaxation.iterations() + ITERATIONS_PER_ROUND;
    relaxation.reload(state.domain(), true);
    relaxation.add_cutoff_row(state);
    // The range of each variable over the relaxed points seen, which no bound can cut into.
    let mut seen: Vec<Interval> = point.iter().map(|&x| x.into()).collect();
    for &j in variables {
        for sign in [1.0, -1.0] {
            let (old, integer) = (state.domain().interval(j), state.model().is_integer(j));
            let room = if sign > 0.0 { seen[j].lo - old.lo } else { old.hi - seen[j].hi };
            if room <= LEAST_ROOM * (old.hi - old.lo).min(f64::MAX) || relaxation.iterations() > budget {
                continue;
            }
            let Some(minimum) = relaxation.minimize(state, j, sign, Some(ITERATIONS_PER_BOUND))? else {
                return Ok(());
            };
            for (range, x) in seen.iter_mut().zip(minimum.x) {
                *range = Interval::new(range.lo.min(x), range.hi.max(x));
            }
            if worthwhile(old, half_line(sign, minimum.estimate - 1e-7 * f64::from(integer)), integer)
                .is_some()
            {
                let certificate = relaxation.certify(state.stop());
                apply(relaxation, state, &certificate)?;
            }
        }
    }
    Ok(())
}

/// Narrows the variable that is the certificate's goal.
pub(super) fn apply(
    relaxation: &mut dyn Reoptimizer,
    state: &mut NodeState,
    certificate: &Certificate,
) -> Step {
    let Goal::Variable { variable, sign } = certificate.goal else { return Ok(()) };
    state.narrow_leniently(
        variable,
        half_line(sign, certificate.bound),
        Reason::Optimization(certificate),
    )?;
    relaxation.move_bounds(state.domain());
    Ok(())
}
