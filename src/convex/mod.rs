//! Convex problems: the cone program, and safe bounds from its solution.

mod lagrangian;
mod model;
mod stationarity;

pub(crate) use lagrangian::Lagrangian;
pub(crate) use model::{ConvexModel, moderate};
