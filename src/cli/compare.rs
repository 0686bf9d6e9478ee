//! `saddlebound compare`.

use super::console::{Exit, Failure};

#[derive(clap::Args)]
pub(super) struct Arguments {}

pub(super) fn run(_arguments: &Arguments) -> Result<Exit, Failure> {
    Err(Failure::bad_input("`compare` is not available yet"))
}
