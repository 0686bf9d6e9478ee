//! `saddlebound check`.

mod proof;

use std::path::PathBuf;

use serde_json::{Value, json};

use super::console::{self, Exit, Failure};
use crate::formats::solution::{self, Audit};
use crate::{Options, Problem};

const MOST_LISTED: usize = 10;

const EXAMPLES: &str = "\
Examples:
  saddlebound check model.lp --solution best.sol
  saddlebound check model.lp --solution best.sol --feasibility-tolerance 1e-9 --json
  saddlebound check model.lp --proof model.proof

The exit code is 0 if the point or proof is accepted, and 1 if it is rejected.";

#[derive(clap::Args)]
#[command(allow_negative_numbers = true, after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The model: LP, MPS, QPLIB, .nl or BoxQP, plain or gzipped; - is standard input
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
    let path = match (&arguments.solution, &arguments.proof) {
        (Some(path), _) => path,
        (None, Some(path)) => {
            return proof::run(&problem, path, arguments.feasibility_tolerance, arguments.json);
        }
        (None, None) => return Err(Failure::bad_input("`check` needs --solution or --proof")),
    };
    let values = solution::read(path, &problem).map_err(Failure::bad_input)?;
    let audit = Audit::new(&problem, &values, feasibility_tolerance);
    if arguments.json {
        console::print(as_json(&audit))?;
    } else {
        console::print(as_text(&audit))?;
    }
    Ok(if audit.is_feasible() { Exit::Success } else { Exit::Failed })
}

fn status(audit: &Audit<'_>) -> &'static str {
    match (audit.is_feasible(), audit.missing.is_empty()) {
        (true, _) => "feasible",
        (false, true) => "infeasible",
        (false, false) => "incomplete",
    }
}

fn as_json(audit: &Audit<'_>) -> Value {
    let violations = audit.violations.iter().map(|violation| {
        json!({"kind": violation.kind, "name": violation.name, "violation": violation.size, "value": violation.value})
    });
    json!({
        "status": status(audit),
        "feasible": audit.is_feasible(),
        "objective": audit.objective,
        "worst_violation": audit.worst.map(|worst| worst.size).or(audit.objective.and(Some(0.0))),
        "violations": violations.collect::<Vec<_>>(),
        "missing": audit.missing,
    })
}

fn as_text(audit: &Audit<'_>) -> String {
    let mut lines = vec![format!("status     {}", status(audit))];
    if let Some(objective) = audit.objective {
        lines.push(format!("objective  {objective:?}"));
        lines
            .push(format!("worst      {}", audit.worst.map_or("no violation".to_owned(), |v| v.to_string())));
    }
    lines.extend(listed("violations", &audit.violations));
    lines.extend(listed("missing", &audit.missing));
    lines.join("\n")
}

fn listed(heading: &str, items: &[impl std::fmt::Display]) -> Vec<String> {
    let count = (!items.is_empty()).then(|| format!("{heading:10} {}", items.len()));
    let first = items.iter().take(MOST_LISTED).map(|item| format!("  {item}"));
    let rest = (items.len() > MOST_LISTED).then(|| "  ... (--json lists them all)".to_owned());
    count.into_iter().chain(first).chain(rest).collect()
}
