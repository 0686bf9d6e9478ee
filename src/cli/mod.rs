//! The command line. One file a command, and no mathematics.

mod compare;
mod console;
mod generate;
mod inspect;
mod solve;

use std::ffi::OsString;

use clap::{Parser, Subcommand};

use console::Failure;

#[derive(Parser)]
#[command(name = "saddlebound", version, about)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Find and prove the global optimum
    Solve(solve::Arguments),
    /// Set the root bounds of several strategies side by side
    Compare(compare::Arguments),
    /// Show a model's size, class, convex blocks and coefficient ranges
    Inspect(inspect::Arguments),
    /// Write seeded instances
    Generate(generate::Arguments),
}

/// Runs the command line, program name first, and returns the exit code.
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = match Arguments::try_parse_from(words) {
        Ok(arguments) => arguments,
        Err(error) => {
            let _ = error.print();
            return error.exit_code() as u8;
        }
    };
    let result = match arguments.command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Generate(arguments) => generate::run(&arguments),
    };
    result.unwrap_or_else(Failure::report) as u8
}
