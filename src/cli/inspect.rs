//! `saddlebound inspect`.

use std::path::PathBuf;

use super::console::{self, Exit, Failure};
use crate::Problem;
use crate::report::inspection::Inspection;

const EXAMPLES: &str = "\
Examples:
  saddlebound inspect model.lp
  saddlebound inspect model.mps.gz --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The model: LP, MPS, QPLIB, .nl or BoxQP, plain or compressed; - is standard input
    file: PathBuf,
    /// Print one JSON object, with every block's variables
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    console::start_log(true);
    let problem = Problem::read(&arguments.file).map_err(Failure::bad_input)?;
    let inspection = Inspection::of(&problem);
    console::print(if arguments.json { inspection.as_json().to_string() } else { inspection.as_text() })?;
    Ok(Exit::Success)
}
