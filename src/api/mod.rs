//! What the commands other than `solve` do, as functions of the library.

mod check;
mod compare;
mod inspect;

pub use check::{PointCheck, ProofCheck, Violation, check_point, check_proof};
pub use compare::compare;
pub use inspect::{Inspection, inspect};
