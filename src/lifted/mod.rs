//! The *lifted* space, which has a column for each product of two variables, and the safe calculations
//! from multipliers on its rows to a bound.
//!
//! A checker that knows the model and the node's box can repeat what is calculated here. Subsolvers and
//! separators only propose.

mod certificate;
mod cone;
mod expansion;
mod lifting;
mod origin;
mod repair;
mod row_sum;
mod rows;
mod safe;
mod split;
mod support;
mod tangent;

pub(crate) use certificate::{Certificate, Goal, anchor_of};
pub(crate) use cone::{Cone, LEAST_DEPTH, Polar};
pub(crate) use expansion::{Coordinates, Expansion};
pub(crate) use lifting::Lifting;
pub(crate) use origin::{CycleStep, Direction, Factor, Inequality, Origin};
pub(crate) use rows::LiftedRow;
pub(crate) use safe::SafeBound;
pub(crate) use split::{Split, SplitCut, SplitProver};
pub(crate) use support::Support;
pub(crate) use tangent::{ConvexPart, Curved, Tangent};
