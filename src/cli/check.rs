//! `saddlebound check`.

use std::path::PathBuf;

use super::console::{self, Exit, Failure};
use crate::{Options, Problem, check_point, check_proof};

const EXAMPLES: &str = "\
Examples:
  saddlebound check model.lp --solution best.sol
  saddlebound check model.lp --solution best.sol --feasibility-tolerance 1e-9 --json
  saddlebound check model.lp --proof model.proof

The exit code is 0 if the point or proof is accepted, and 1 if it is rejected.";

#[derive(clap::Args)]
#[command(allow_negative_numbers = true, after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The model: LP, MPS, QPLIB, .nl or BoxQP, plain or compressed; - is standard input
    file: PathBuf,
    /// The point: a line of `name value` for every variable
    #[arg(long, value_name = "FILE", required_unless_present = "proof", conflicts_with = "proof")]
    solution: Option<PathBuf>,
    /// The proof that `solve --proof` wrote
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
    /// The absolute violation allowed on rows, bounds and integers [default: 1e-6, or the proof's own]
    #[arg(long, value_name = "T")]
    feasibility_tolerance: Option<f64>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    console::start_log(true);
    let feasibility_tolerance =
        arguments.feasibility_tolerance.unwrap_or(Options::default().feasibility_tolerance);
    Options { feasibility_tolerance, ..Options::default() }.validate().map_err(Failure::bad_input)?;
    let problem = Problem::read(&arguments.file).map_err(Failure::bad_input)?;
    let (accepted, json, text) = match (&arguments.solution, &arguments.proof) {
        (Some(path), _) => {
            let point = problem.read_point(path).map_err(Failure::bad_input)?;
            let check = check_point(&problem, &point, feasibility_tolerance).map_err(Failure::bad_input)?;
            (check.feasible, check.json.to_string(), check.to_string())
        }
        (None, Some(path)) => {
            let check =
                check_proof(&problem, path, arguments.feasibility_tolerance).map_err(Failure::bad_input)?;
            (check.verified, check.json.to_string(), check.to_string())
        }
        (None, None) => return Err(Failure::bad_input("`check` needs --solution or --proof")),
    };
    console::print(if arguments.json { json } else { text })?;
    Ok(if accepted { Exit::Success } else { Exit::Failed })
}
