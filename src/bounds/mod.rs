//! Node bounds. A subsolver only proposes multipliers; a safe calculation turns them into a bound.

mod auto;
pub(crate) mod convex;
pub(crate) mod dc;
pub(crate) mod disjunctive;
mod hybrid;
pub(crate) mod lifted;
pub(crate) mod linear;
pub(crate) mod mccormick;
mod relaxation;
mod semidefinite;
mod strategy;

pub(crate) use auto::{choose, factory};
pub use disjunctive::{CglpMethod, CutOptions, DcSplit, EtaRule, RangeRule};
pub(crate) use relaxation::{Context, Node, Relaxation, RelaxationFactory, Split, Verdict, WarmState};
pub use strategy::{Strategy, UnknownStrategy};
