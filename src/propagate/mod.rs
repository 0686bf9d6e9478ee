//! Ways to shrink a node's box. Each narrows through the `NodeState`, with a reason.

mod derivative;
mod open_sides;
mod optimization;
mod propagator;
mod reduced_costs;
mod reflection;
mod rows;

pub(crate) use open_sides::close_open_sides;
pub(crate) use optimization::tighten_by_optimization;
pub(crate) use propagator::Propagator;

use crate::structure::Model;

/// Every propagator, in the order in which they run.
pub(crate) fn propagators(model: &Model) -> Vec<Box<dyn Propagator>> {
    vec![
        Box::new(reflection::Reflection),
        Box::new(rows::Rows),
        Box::new(derivative::Derivatives::new(model)),
        Box::new(reduced_costs::ReducedCosts),
    ]
}
