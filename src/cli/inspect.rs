//! `saddlebound inspect`.

use super::console::{Exit, Failure};

#[derive(clap::Args)]
pub(super) struct Arguments {}

pub(super) fn run(_arguments: &Arguments) -> Result<Exit, Failure> {
    Err(Failure::bad_input("`inspect` is not available yet"))
}
