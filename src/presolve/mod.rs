//! Changes to a problem that keep its optimum.

pub(crate) mod blocks;
pub(crate) mod propagate;
