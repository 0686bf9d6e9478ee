//! The semidefinite bound's steps in a proof.

use super::multipliers::Multipliers;
use super::safe::SafeBound;
use super::scaled::ScaledNode;
use crate::proof::Recorder;

/// `safe` is loaded from these multipliers, and gave `bound` at `shift`. An infinite bound says that
/// it passed the objective's largest value on the box.
pub(super) fn bound(
    _proof: &mut Recorder,
    _node: &ScaledNode,
    _multipliers: &Multipliers,
    _safe: &SafeBound,
    (_shift, _bound): (f64, f64),
) {
}

/// A variable in no row was fixed at its lower end if the objective is `rising` in it, else at its upper.
pub(super) fn monotone(_proof: &mut Recorder, _variable: usize, _rising: bool) {}

/// The variable was confined to `[0.5 * lower + 0.5 * upper, upper]`, or to `upper` if it is two-valued,
/// on the untouched root of a symmetric model.
pub(super) fn reflection(_proof: &mut Recorder, _variable: usize) {}
