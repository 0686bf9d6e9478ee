//! B.Mc on one dense block `W = xy'`, by a first-order method that starts from the parent's solution.
//!
//! The box is mapped onto the cube [-1, 1]. Column 0 of the block is `x`, as its product with 1, and column
//! `j` is `x y_j`. For each pair of columns `u`, `v` there is a number `t`, the pair's link, with
//!
//! ```text
//! |u_i + v_i| <= 1 + t   and   |u_i - v_i| <= 1 - t   for every i.
//! ```
//!
//! With column 0 the link is `y_j`, and these are the McCormick rows. For any other pair it is free, and a
//! value for it exists exactly if all the pair's four-cycle cuts `|u_i + v_i| + |u_k - v_k| <= 2` hold. So
//! `b-mc-plus` keeps every such cut, on every box, in 4n rows for each pair and with no search for them.

mod absorption;
mod block;
mod common;
mod faces;
mod iterate;
mod kernels;
mod record;
mod relaxation;
mod safe;
mod scaled;
mod schedule;
mod scores;
mod shape;
mod shared;
mod steps;
#[cfg(test)]
mod tests;
mod warm;

pub(crate) use block::Block;
pub(crate) use shared::SharedFirstOrder;
