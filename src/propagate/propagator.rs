//! What a propagator may read.

use crate::lifted::Certificate;
use crate::node::{NodeState, Step};

/// One serves all workers and every relaxation.
pub(crate) trait Propagator: Send + Sync {
    /// Before each relaxation. A reason may assume that the objective is below `cutoff`, which may be infinite.
    fn on_box(&self, _state: &mut NodeState, _cutoff: f64) -> Step {
        Ok(())
    }

    /// After a relaxation, with the certificate of its bound.
    fn on_certificate(&self, _state: &mut NodeState, _certificate: &Certificate) -> Step {
        Ok(())
    }
}
