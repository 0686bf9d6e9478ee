//! Rows that cut off a relaxed point: one file for each family, and one pool.

mod cones;
mod cycles;
pub(crate) mod disjunctive;
mod envelope;
mod lines;
mod multiples;
mod perspective;
mod pool;
mod rounding;
mod separation;
mod separator;
mod squares;

pub(crate) use envelope::{first_rows, tangents_at};
pub(crate) use pool::Pool;
pub(crate) use rounding::Rounding;
use separation::Family;
pub(crate) use separator::{LiftedPoint, LpView, Schedule, Separator, Stage};

/// In the order of their rows. A family with denser rows has a smaller quota.
const FAMILIES: &[Family] = &[
    Family { find: |at| at.envelopes(), quota: 10.0 },
    Family { find: |at| at.lines(), quota: f64::INFINITY },
    Family { find: |at| at.perspectives(), quota: 2.0 },
    Family { find: |at| at.cones(), quota: f64::INFINITY },
    Family { find: |at| at.block_tangents(), quota: f64::INFINITY },
    Family { find: |at| at.equality_multiples(), quota: 20.0 },
    Family { find: |at| at.inequality_multiples(), quota: 1.5 },
    Family { find: |at| at.clique_squares(), quota: 0.5 },
    Family { find: |at| at.odd_cycles(), quota: 4.0 },
    Family { find: |at| at.reserve(), quota: 0.2 },
];

/// Odd cycles, whatever rows the model has.
pub(crate) fn cycles() -> Box<dyn Separator> {
    Box::new(Family { find: |at| at.all_odd_cycles(), quota: 4.0 })
}

/// Every family that needs no setting up.
pub(crate) fn families() -> Vec<Box<dyn Separator>> {
    FAMILIES.iter().map(|&family| Box::new(family) as _).collect()
}
