//! Proofs: the writer, and a checker that shares only the model and the readers with the solver.

/// Collects the steps of one node.
#[derive(Default)]
pub(crate) struct Recorder {}
