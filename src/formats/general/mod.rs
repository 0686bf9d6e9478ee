//! The constructs of LP and MPS files, apart from how each of the two spells them.

pub(super) mod disguise;
mod reading;
mod tree;
mod writing;

pub(super) use reading::{Collected, KEYWORDS, Point, function, with_slopes};
pub(super) use tree::Tree;
pub(super) use writing::{Call, Plan, with_one_objective};
