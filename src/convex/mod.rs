//! Convex problems: points and multipliers from iterative methods, and safe bounds from those.

pub(crate) mod hybrid_gradient;
mod interior;
mod lagrangian;
mod model;
mod multipliers;
mod optimality;
mod proposals;
mod root;
mod scaled;
mod stationarity;

pub(crate) use interior::InteriorPoint;
pub(crate) use lagrangian::Lagrangian;
pub(crate) use model::{ConvexModel, as_cone, moderate, weight_from_cone};
pub(crate) use multipliers::{Multipliers, multipliers};
pub(crate) use proposals::proposals;
pub(crate) use root::{Goal, solve_root};
pub(crate) use scaled::{Proposal, Scaled};
