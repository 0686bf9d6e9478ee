//! What is worked out once about a minimised problem, for every node to use.

mod chordal;
mod complements;
mod cones;
mod convex;
mod convex_part;
mod costless;
mod extension;
mod forms;
mod model;
mod products;
mod switches;

pub(crate) use chordal::{Chordal, least_degree_order};
pub(crate) use complements::Complement;
pub(crate) use cones::Conic;
pub(crate) use convex::LARGEST_COMPONENT;
pub(crate) use convex_part::convex_part;
pub(crate) use costless::Distances;
pub(crate) use forms::Form;
pub(crate) use model::{FARTHEST_SPLIT, INTEGRALITY, Model};
pub(crate) use products::Structure;
pub(crate) use switches::{Switch, switches};
