//! The `saddlebound` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(saddlebound::cli::run(std::env::args_os()))
}
