//! A node of the tree, and the one way to change it: through [`NodeState`], with a reason.

mod context;
mod reason;
mod record;
mod state;
mod tree;
mod verdict;

pub(crate) use context::{Context, FixedCutoff};
pub(crate) use reason::{Evidence, Reason};
pub(crate) use state::NodeState;
pub(crate) use tree::{Node, Serialized, Split, Warm, WarmState, warm_as};
pub(crate) use verdict::{Impasse, Step, Verdict};
