//! Seeded instance families. The same shape and seed give the same model on every machine.

mod bilinear;
mod boxqp;
mod family;
mod pseudo_inverse;
mod random;

pub(crate) use bilinear::Bilinear;
pub(crate) use boxqp::BoxQp;
pub use family::{Family, generate};
pub(crate) use family::{LARGEST_BOX, LARGEST_MATRIX, LONGEST_SIDE};
pub(crate) use pseudo_inverse::PseudoInverse;
