//! The choice of a split: one brancher, one table of pseudocosts and one rule for η.

mod brancher;
mod eta;
mod priorities;
mod pseudocost;
mod unguided;

pub(crate) use brancher::{Brancher, Decision, History};
pub(crate) use priorities::Priorities;
