//! What bound tightening and probing ask of a relaxation that is cheap to solve again.

use crate::lifted::Certificate;
use crate::model::Domain;
use crate::node::{NodeState, Step};
use crate::stop::StopSignal;

/// Where a variable or the objective is least on the relaxation. It proves nothing.
pub(crate) struct Minimum {
    pub x: Vec<f64>,
    pub estimate: f64,
}

/// A short solve on a child's box.
pub(crate) struct Probe {
    pub estimate: f64,
    /// Only where the child seems to reach the cutoff.
    pub certificate: Option<Certificate>,
}

pub(crate) trait Reoptimizer {
    /// The effort so far, in simplex iterations or their like.
    fn iterations(&self) -> u64;

    /// Sets the relaxation up for `domain` as it was at its last conclusion, or with the model's rows alone.
    fn reload(&mut self, domain: &Domain, with_cuts: bool);

    /// Adds the row that the objective is at most the cutoff, until the next `reload`.
    fn add_cutoff_row(&mut self, state: &mut NodeState);

    /// Whether the variable is in a product that its bounds help to relax.
    fn is_factor(&self, variable: usize) -> bool;

    /// Gives the variables these bounds, and leaves the rows as they are.
    fn move_bounds(&mut self, domain: &Domain);

    /// Minimises `sign * x`. `None` if that gave no optimum within the limit.
    fn minimize(
        &mut self,
        state: &mut NodeState,
        variable: usize,
        sign: f64,
        iteration_limit: Option<usize>,
    ) -> Step<Option<Minimum>>;

    /// The certificate of the last minimum.
    fn certify(&mut self, stop: &StopSignal) -> Certificate;

    /// Minimises the objective within these bounds, from the last basis. `None` if that gave no optimum below the cutoff.
    fn descend(
        &mut self,
        domain: &Domain,
        cutoff: f64,
        iteration_limit: Option<usize>,
        stop: &StopSignal,
    ) -> Option<Minimum>;

    fn probe(&mut self, child: &Domain, cutoff: f64, stop: &StopSignal) -> Probe;
}
