//! Root bounds side by side.

mod batch;
mod model;
mod reference;
mod results;
mod root;
mod shape;
pub(crate) mod summary;

pub(crate) use batch::{Batch, CompareError};
pub(crate) use model::{CompareOptions, compare_model, named_strategy, with_root_bound};
pub use results::RootBound;
pub(crate) use results::{Comparison, Step};
