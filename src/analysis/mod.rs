//! What is true of a formulation. Nothing here changes one.

pub(crate) mod blocks;
pub(crate) mod buckets;
pub(crate) mod components;
pub(crate) mod convexity;
mod definitions;
mod elimination;
#[cfg(test)]
pub(crate) mod fault;
mod groups;
mod locks;
pub(crate) mod propagate;
pub(crate) mod symmetry;

pub(crate) use definitions::Definitions;
pub(crate) use elimination::Elimination;
pub(crate) use groups::Groups;
pub(crate) use locks::{Locks, slopes};
