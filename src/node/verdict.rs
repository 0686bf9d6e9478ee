//! How the work on a node ends.

use super::Split;
use crate::model::{Domain, Formulation};

/// `Err` ends the work on a node.
pub(crate) type Step<T = ()> = Result<T, Verdict>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    /// The node's bound has reached the cutoff.
    Closed,
    Split(Split),
    /// The stop signal fired. The node stays open.
    Interrupted,
    /// Splitting cannot raise the bound. The node's bound stays in the global one.
    Stuck(Impasse),
}

/// Why splitting cannot raise a node's bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Impasse {
    /// This variable's interval is infinite, and the bound depends on it.
    Unbounded(usize),
    /// The relaxation is exact but for rounding, or is at the limit of its precision.
    Rounding,
    /// No answer of the subsolver could be verified.
    Subsolver,
}

impl Impasse {
    /// The message for the user. Whatever the cause, it names a variable that the node's box leaves
    /// unbounded, since a bound on that is the likeliest cure.
    pub fn describe(self, problem: &Formulation, domain: &Domain) -> String {
        let no_bound_on = |j: usize| {
            let side = if domain.upper[j].is_infinite() { "upper" } else { "lower" };
            format!("{} has no finite {side} bound", problem.variables[j].described())
        };
        let cause = match self {
            Self::Unbounded(j) if j < problem.variables.len() => return no_bound_on(j),
            Self::Unbounded(_) => "a direction of the objective has no finite bound",
            Self::Rounding => "rounding error leaves a gap on a box that splitting cannot improve",
            Self::Subsolver => {
                "the subsolver gave no verifiable answer on a box that splitting cannot improve"
            }
        };
        match (0..problem.variables.len()).find(|&j| !domain.is_bounded(j)) {
            Some(j) => format!("{cause}; {}", no_bound_on(j)),
            None => cause.to_owned(),
        }
    }
}
