//! The difference-of-convex bound.

use std::sync::Arc;

use super::RelaxationFactory;
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::SolveError;

pub(crate) fn factory(
    _problem: &Arc<Problem>,
    _options: &Options,
) -> Result<Arc<dyn RelaxationFactory>, SolveError> {
    Err(SolveError::Unsupported("this bound is not available yet".to_owned()))
}
