//! The subsolvers: the only callers of HiGHS and Clarabel, and a simplex method for the tree.

pub(crate) mod clarabel;
mod data;
pub(crate) mod highs;
pub(crate) mod simplex;

pub(crate) use data::{Basis, BasisStatus, Columns, LpSolution, LpStatus, Rows};
