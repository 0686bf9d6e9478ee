//! Proofs: the writer, and a checker that shares only the model and the readers with the solver.

pub(crate) mod check;
pub(crate) mod format;
mod recorder;
mod tangent;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use format::{End, ROOT_LABEL, child_label};
pub(crate) use recorder::{Recorder, eased, tree_heading};
pub(crate) use tangent::{Tangents, elimination_order};
pub(crate) use writer::{Mark, Writer};
