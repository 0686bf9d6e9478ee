//! Relaxations. A subsolver only proposes multipliers; a safe calculation turns them into a bound.

pub(crate) mod chordal;
pub(crate) mod cones;
pub(crate) mod conic;
mod engine;
pub(crate) mod first_order;
pub(crate) mod lp;
pub(crate) mod mccormick;
mod relaxation;
mod reoptimizer;
pub(crate) mod sdp;

pub(crate) use engine::Engine;
pub(crate) use relaxation::{Profile, Propagation, Relaxation, Relaxed, Score, SharedRelaxation};
pub(crate) use reoptimizer::{Minimum, Probe, Reoptimizer};
