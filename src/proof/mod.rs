//! Proofs: the writer, and a checker that shares only the model and the readers with the solver.

mod recorder;
mod writer;

pub(crate) use recorder::{End, ROOT_LABEL, Recorder, child_label};
pub(crate) use writer::Writer;
