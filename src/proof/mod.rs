//! Proofs: the writer, and a checker that shares only the model and the readers with the solver.

pub(crate) mod check;
pub(crate) mod format;
mod recorder;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use format::{End, ROOT_LABEL, child_label};
pub(crate) use recorder::Recorder;
pub(crate) use writer::Writer;
