//! The problem and its parts. This module knows nothing of formats or solving.

mod domain;
mod editing;
mod interval;
mod locks;
mod problem;
mod quadratic;
mod squares;

pub(crate) use domain::Domain;
pub(crate) use interval::Interval;
#[allow(unused_imports)]
pub(crate) use locks::*;
pub(crate) use problem::INFINITE_BOUND;
pub use problem::{InvalidModel, Problem, Row, Sense, Variable};
pub use quadratic::Quadratic;
pub(crate) use squares::{Place, SumOfSquares};
