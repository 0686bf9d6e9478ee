//! Seeded instance families. The same shape and seed give the same model on every machine.

mod bilinear;
mod boxqp;
mod pseudo_inverse;
mod random;

pub(crate) use bilinear::Bilinear;
pub(crate) use boxqp::BoxQp;
pub(crate) use pseudo_inverse::PseudoInverse;
