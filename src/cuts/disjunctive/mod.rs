//! Disjunctive cuts after Fampa and Lee, and after Saxena, Bonami and Lee.
//!
//! A direction in which the lifted products differ from the true ones gives a disjunction. The
//! cut-generating LP (CGLP) proposes multipliers for each piece, and a safe calculation makes the cut.

mod cglp;
mod disjunction;
mod generator;
mod pattern;
mod ranges;
mod relaxed;
mod separators;
#[cfg(test)]
mod tests;

pub(crate) use disjunction::Family;
pub(crate) use generator::Generator;
pub(crate) use pattern::Pattern;
use relaxed::Relaxed;
pub(crate) use separators::{DisjunctiveCuts, PatternSquares};
