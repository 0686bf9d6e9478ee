//! `saddlebound convert`.

use std::path::{Path, PathBuf};

use super::console::{self, Exit, Failure};
use crate::Problem;
use crate::formats::{Format, without_compression_extension};

const EXAMPLES: &str = "\
Examples:
  saddlebound convert model.nl model.lp
  saddlebound convert model.lp model.mps.gz
  saddlebound convert model.mps model.nl";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The model: LP, MPS, QPLIB, .nl or BoxQP, plain or compressed; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write: .lp, .mps, .qps, .qplib or .nl, and .gz after it to compress
    #[arg(value_name = "OUT")]
    output: PathBuf,
}

pub(super) fn run(Arguments { input, output }: &Arguments) -> Result<Exit, Failure> {
    console::start_log(true);
    check_target(input, output)?;
    let problem = Problem::read(input).map_err(Failure::bad_input)?;
    problem.write(output).map_err(|error| Failure::unwritable(output.display(), error))?;
    Ok(Exit::Success)
}

/// Refuses a name under which no model can be written, or which would cost `input` its names.
pub(super) fn check_target(input: &Path, output: &Path) -> Result<(), Failure> {
    Format::for_writing(output)
        .map_err(|cause| Failure::bad_input(format!("{}: {cause}", output.display())))?;
    let [read, written] =
        [input, output].map(|path| std::path::absolute(without_compression_extension(path)).ok());
    if Format::of_path(output) == Some(Format::Nl)
        && read == written
        && input.extension() != output.extension()
    {
        let cause = "its .col and .row files would replace those of the input, whose order may differ";
        return Err(Failure::bad_input(format!("{}: {cause}; choose another name", output.display())));
    }
    Ok(())
}
