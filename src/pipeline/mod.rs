//! The work on a node, the same under every relaxation: propagate, relax, separate, look for points, branch.

mod alternation;
mod buckets;
mod contenders;
mod diving;
mod interface;
mod linear_box;
mod plan;
mod root;
mod rounds;
mod solver;
mod stages;
#[cfg(test)]
mod tests;
mod tightening;

pub(crate) use interface::{NodeSolver, NodeSolverFactory, Rival};
pub(crate) use plan::{factory, first_engine};
pub(crate) use root::bound_root;
