//! The problem and its parts. This module knows nothing of formats or solving.

mod constructs;
mod domain;
mod editing;
mod elimination;
mod evaluation;
mod expression;
mod function;
mod groups;
mod interval;
mod locks;
mod piecewise;
mod problem;
mod quadratic;
mod squares;
pub(crate) mod symmetry;
mod validation;
mod violation;

pub use constructs::SosKind;
pub(crate) use constructs::{Constraint, Constructs, Rule};
pub(crate) use domain::Domain;
pub(crate) use elimination::Elimination;
pub use expression::Expression;
pub(crate) use expression::{Exponent, Node, Operator};
pub use function::{Function, Norm};
pub(crate) use groups::Groups;
pub(crate) use interval::Interval;
pub(crate) use locks::{Locks, slopes};
pub(crate) use piecewise::range as piecewise_range;
pub(crate) use problem::INFINITE_BOUND;
pub use problem::{InvalidModel, Problem, Row, Sense, Variable};
pub use quadratic::Quadratic;
pub(crate) use squares::{Place, SumOfSquares};
pub(crate) use violation::best_window;
