//! What every node of one model starts from.

use std::sync::Arc;

use super::Block;
use super::absorption::Convex;
use crate::structure::Model;
use crate::turns::Replicated;

pub(super) struct Common {
    pub model: Arc<Model>,
    pub block: Block,
    /// With four-cycles and the absorbed part.
    pub is_plus: bool,
    /// `Q` and `R` alone.
    pub sides: Convex,
    /// Set by the first node that ends its ascent: the root, unless the search was resumed or is a rank's.
    pub absorbed: Replicated<Option<Arc<Convex>>>,
}

impl Common {
    /// Makes this the absorbed part, unless there is one.
    pub fn propose(&self, convex: Convex) -> Arc<Convex> {
        let convex = Arc::new(convex);
        let own = Arc::clone(&convex);
        self.absorbed.update(move |absorbed| _ = absorbed.get_or_insert_with(|| Arc::clone(&convex)));
        own
    }

    /// Every relaxed point is then feasible.
    pub fn is_plain_box(&self) -> bool {
        self.model.problem.is_box() && self.model.integers.is_empty()
    }
}
