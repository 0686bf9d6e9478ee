//! The semidefinite bound, by an augmented Lagrangian on a low-rank factor.
//!
//! It needs only matrix products, starts warm from the parent, and is valid at any iterate, because
//! `safe` turns whatever multipliers it is given into a bound.

mod certifier;
mod clique;
mod cuts;
mod kernels;
mod lagrangian;
mod lbfgs;
mod matrix;
mod multipliers;
mod preconditioner;
mod record;
mod relaxation;
mod roles;
mod rounds;
mod safe;
mod scaled;
mod schedule;
mod scores;
mod separation;
mod subspace;
#[cfg(test)]
mod tests;
mod warm;

pub(crate) use relaxation::{MOST_COLUMNS, SharedSdp, order};
