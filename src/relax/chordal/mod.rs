//! The semidefinite bound on the cliques of a chordal graph, by an interior-point method.
//!
//! Badly scaled equalities, as in AC power flow, need more digits than a first-order method reaches.
//! Where the products' graph is nearly a tree, the blocks are small and Newton's method is cheap.
//! Its multipliers become rows and squares, which go through the same safe calculation as an LP's.

mod block;
mod interior;
mod newton;
mod program;
mod relaxation;
mod rounding;

pub(crate) use relaxation::SharedChordal;
