//! The command line. One file a command, and no mathematics.

mod ampl;
mod check;
mod compare;
mod completions;
mod console;
mod convert;
mod explain;
mod flags;
mod generate;
mod inspect;
mod process;
mod ranks;
mod solve;
mod watchdog;

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::{ArgAction, Parser, Subcommand};

#[cfg(feature = "python")]
pub(crate) use ampl::embedded::Embedded;
use console::{Exit, Failure};

const EXAMPLES: &str = "\
Examples:
  saddlebound model.lp                        The same as `saddlebound solve model.lp`
  saddlebound solve model.mps.gz --time-limit 60 --json
  saddlebound check model.lp --solution best.sol
  saddlebound check model.lp --proof model.proof
  saddlebound explain model.lp                Why it is infeasible, and what would mend it
  RUST_LOG=debug saddlebound model.lp         With a debug log
  saddlebound convert model.nl model.lp
  saddlebound STUB -AMPL time_limit=60        As AMPL and Pyomo call it; `saddlebound -=` lists the options

Exit codes: 0 a result was printed, 1 a check failed or an output could not be written,
2 bad usage or bad input, 130 interrupted.";

const SOLVE_EXAMPLES: &str = "\
Examples:
  saddlebound solve model.lp
  saddlebound solve model.mps.gz --time-limit 60 --gap 1e-3 --solution best.sol
  saddlebound solve model.lp --start guess.sol --report result.html --proof model.proof
  saddlebound solve model.lp --memory-limit 4000 --checkpoint run.ckpt
  saddlebound solve model.lp --resume run.ckpt --checkpoint run.ckpt
  saddlebound solve - --json --quiet < model.qplib";

#[derive(Parser)]
#[command(name = "saddlebound", bin_name = "saddlebound", version, about, after_help = EXAMPLES)]
#[command(disable_version_flag = true, arg_required_else_help = true)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print the version
    #[arg(short = 'v', short_alias = 'V', long, action = ArgAction::Version)]
    version: (),
}

#[derive(Subcommand)]
enum Command {
    /// Find and prove the global optimum
    #[command(after_help = SOLVE_EXAMPLES)]
    Solve(solve::Arguments),
    /// Set the root bounds of several strategies side by side
    Compare(compare::Arguments),
    /// Show a model's size, class, convex blocks and coefficient ranges
    Inspect(inspect::Arguments),
    /// Write seeded instances
    Generate(generate::Arguments),
    /// Rewrite a model in the format of the output's extension
    Convert(convert::Arguments),
    /// Verify a point or a proof against a model, without solving
    Check(check::Arguments),
    /// Show why a model is infeasible, and the least change that mends it
    Explain(explain::Arguments),
    /// Print a shell's completion script
    Completions(completions::Arguments),
}

/// Runs the command line, program name first, and returns the exit code.
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    process::survive_file_size_limit();
    let mut words: Vec<OsString> = words.into_iter().collect();
    let given = words.get(1..).unwrap_or_default();
    if ampl::is_called(given, Command::has_subcommand) {
        return ampl::run(given).unwrap_or_else(Failure::report) as u8;
    }
    if implies_solve(given) {
        words.insert(1, "solve".into());
    }
    match Arguments::try_parse_from(words) {
        Ok(arguments) => dispatch(arguments.command).unwrap_or_else(Failure::report) as u8,
        // Rank 0 of an MPI job gives the message and the exit code.
        Err(_) if ranks::is_later_rank() => Exit::Success as u8,
        Err(error) => {
            let _ = error.print();
            error.exit_code() as u8
        }
    }
}

fn dispatch(command: Command) -> Result<Exit, Failure> {
    match command {
        Command::Solve(arguments) => solve::run(arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Generate(arguments) => generate::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Completions(arguments) => completions::run::<Arguments>(&arguments),
    }
}

/// `saddlebound FILE` means `solve`. A bare word that is no file is left to be reported as a mistyped command.
fn implies_solve(words: &[OsString]) -> bool {
    let is_file = |word: &OsStr| {
        let text = word.to_string_lossy();
        text == "-" || text.contains(['.', '/', '\\']) || Path::new(word).is_file()
    };
    let Some(first) = words.first() else { return false };
    match &*first.to_string_lossy() {
        "help" | "-h" | "--help" | "-v" | "-V" | "--version" => false,
        command if Command::has_subcommand(command) => false,
        option if option.starts_with('-') => words.iter().any(|word| is_file(word)),
        _ => is_file(first),
    }
}
