//! Factorisations, and what they prove.

mod definite;
mod dense;
mod exact;
mod exact_simplex;
mod lanczos;
mod lattice;
mod ldl;
mod quasi_definite;
mod refinement;
mod solution;
mod symmetric;
mod vector;

pub(crate) use definite::{Definiteness, SymmetricEntry, convexifying_diagonal};
pub(crate) use dense::{cholesky_in_place, pivoted_cholesky};
pub(crate) use exact::{Equation, are_zero_sums, exact, is_semidefinite, solve_exactly};
pub(crate) use exact_simplex::{ExactSolution, minimize_exactly};
pub(crate) use lanczos::least_eigenvalue;
pub(crate) use lattice::nearest_combination;
pub(crate) use ldl::{FactorSize, Ldl, affordable_work};
pub(crate) use quasi_definite::{QuasiDefinite, Refinement};
pub(crate) use solution::{Product, enclose_multipliers};
pub(crate) use symmetric::Symmetric;
pub(crate) use vector::{dot, greater, largest, lesser, power_of_two_near};
