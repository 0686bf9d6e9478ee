//! The user's gap, for values that are not one tree's.

use crate::options::Options;

/// How far below `objective` a bound may lie.
pub(super) fn allowance(options: &Options, objective: f64) -> f64 {
    options.abs_gap.max(options.gap.min(1.0) * objective.abs())
}

/// The margin covers the rounding in the sum of the parts' values.
pub(crate) fn is_closed(options: &Options, objective: f64, bound: f64) -> bool {
    objective.is_finite() && objective - bound <= (1.0 - 1e-7) * allowance(options, objective)
}
