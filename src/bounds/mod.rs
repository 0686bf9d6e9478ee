//! Node bounds. A subsolver only proposes multipliers; a safe calculation turns them into a bound.

mod auto;
pub(crate) mod convex;
pub(crate) mod dc;
pub(crate) mod disjunctive;
mod engine;
mod hybrid;
pub(crate) mod lifted;
pub(crate) mod linear;
pub(crate) mod mccormick;
mod relaxation;
mod semidefinite;

pub(crate) use crate::options::CutOptions;
pub(crate) use crate::strategy::Strategy;
pub(crate) use auto::{choose, factory, first_engine};
pub(crate) use engine::Engine;
pub(crate) use relaxation::{Context, Node, Relaxation, RelaxationFactory, Split, Verdict, WarmState};
