//! What every node of one model starts from.

use std::sync::{Arc, OnceLock};

use super::Block;
use super::absorption::Convex;
use crate::structure::Model;

pub(super) struct Common {
    pub model: Arc<Model>,
    pub block: Block,
    /// With four-cycles and the absorbed part.
    pub is_plus: bool,
    /// `Q` and `R` alone.
    pub sides: Convex,
    /// Set by the first node that ends its ascent: the root, unless the search was resumed or is a rank's.
    pub absorbed: OnceLock<Convex>,
}

impl Common {
    /// Every relaxed point is then feasible.
    pub fn is_plain_box(&self) -> bool {
        self.model.problem.is_box() && self.model.integers.is_empty()
    }
}
