//! The problem and its parts. This module knows nothing of formats or solving.

mod algebra;
mod constructs;
mod curve;
mod domain;
mod editing;
mod elementary;
mod evaluation;
mod exact;
mod expansion;
mod expression;
mod formulation;
mod frozen;
mod function;
mod interval;
mod link;
mod lowering;
mod piecewise;
mod problem;
mod quadratic;
mod relation;
mod slack;
mod source;
mod subset;
#[cfg(test)]
mod tests;
mod validation;
mod violation;

pub use algebra::Var;
pub use constructs::SosKind;
pub(crate) use constructs::{Constraint, Constructs, Rule};
#[cfg(test)]
pub(crate) use curve::samples;
pub(crate) use curve::{Curve, Kind};
pub(crate) use domain::Domain;
pub(crate) use exact::WrittenRow;
#[cfg(feature = "python")]
pub(crate) use expansion::Expansion;
pub use expression::Expression;
pub(crate) use expression::{Exponent, Node, Operator};
pub(crate) use formulation::{Constraints, Formulation};
pub(crate) use frozen::{FrozenReading, Place, SumOfSquares};
pub use function::{Function, Norm};
pub(crate) use interval::Interval;
pub(crate) use link::Link;
pub(crate) use piecewise::range as piecewise_range;
pub(crate) use problem::INFINITE_BOUND;
#[cfg(feature = "python")]
pub(crate) use problem::widened;
pub use problem::{InvalidModel, Problem, Row, Sense, Variable};
pub use quadratic::Quadratic;
pub use relation::Relation;
pub(crate) use slack::{Slack, cancels, doubt, loosened_sides, most_slack};
pub(crate) use source::{Enclosure, FACTOR_ROUNDING, NEGLIGIBLE, Source};
pub use subset::Side;
pub(crate) use subset::{Member, Subset};
pub(crate) use violation::best_window;
