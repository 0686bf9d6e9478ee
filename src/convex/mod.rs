//! Convex problems: points and multipliers from an interior-point method, and safe bounds from those.

mod interior;
mod lagrangian;
mod model;
mod multipliers;
mod optimality;
mod root;
mod stationarity;

pub(crate) use lagrangian::Lagrangian;
pub(crate) use model::{ConvexModel, as_cone, moderate, weight_from_cone};
pub(crate) use multipliers::{Multipliers, multipliers};
pub(crate) use root::{Goal, solve_root};
