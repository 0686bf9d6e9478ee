//! The semidefinite bound, by an augmented Lagrangian on a low-rank factor.
//!
//! It needs only matrix products, starts warm from the parent, and is valid at any iterate, because
//! `safe` turns whatever multipliers it is given into a bound.

mod certifier;
mod clique;
mod column;
mod constraints;
mod cuts;
mod form;
mod gram;
mod hessian;
mod inequality;
mod kernels;
mod lagrangian;
mod layout;
mod lbfgs;
mod matrix;
mod multiples;
mod multipliers;
mod pairs;
mod preconditioner;
mod record;
mod refit;
mod relaxation;
mod roles;
mod rounds;
mod safe;
mod scaled;
mod schedule;
mod scores;
mod separation;
mod serialized;
mod shape;
mod subspace;
#[cfg(test)]
mod tests;
mod warm;

pub(crate) use relaxation::{ORDER_TO_FILL, SharedSdp};
pub(crate) use shape::{MOST_COLUMNS, Shape};
