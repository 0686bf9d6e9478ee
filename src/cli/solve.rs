//! `saddlebound solve`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::console::{self, Exit, Failure};
use crate::report::progress_log::{self, ProgressLog};
use crate::report::result;
use crate::{Options, Problem, Progress, Status, Strategy};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Arguments {
    /// The model: LP, MPS, QPLIB, .nl or BoxQP, plain or gzipped; - is standard input
    file: PathBuf,
    /// Stop after this much wall-clock time, reading included
    #[arg(long, value_name = "SECONDS", value_parser = console::parse_seconds)]
    time_limit: Option<Duration>,
    /// Stop after this many nodes
    #[arg(long, value_name = "N")]
    node_limit: Option<u64>,
    /// Stop at this relative gap
    #[arg(long, value_name = "G", default_value = "1e-4")]
    gap: f64,
    /// Stop at this absolute gap
    #[arg(long, value_name = "G", default_value = "1e-6")]
    abs_gap: f64,
    /// The absolute violation allowed on rows, bounds and integers
    #[arg(long, value_name = "T", default_value = "1e-6")]
    feasibility_tolerance: f64,
    /// Worker threads [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// The node bound: auto, s-mc, s-mc-disj, b-mc, b-mc-disj, b-mc-ext-disj, b-mc-mixed, dc or sdp
    #[arg(long, value_name = "NAME", default_value = "auto")]
    bound: Strategy,
    /// One thread with the same seed repeats a run exactly
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Print no progress log
    #[arg(long, short)]
    quiet: bool,
}

impl Arguments {
    fn options(&self) -> Options {
        let defaults = Options::default();
        Options {
            time_limit: self.time_limit,
            node_limit: self.node_limit,
            gap: self.gap,
            abs_gap: self.abs_gap,
            feasibility_tolerance: self.feasibility_tolerance,
            threads: self.threads.unwrap_or(defaults.threads),
            strategy: self.bound,
            seed: self.seed,
            ..defaults
        }
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    let started = Instant::now();
    console::start_log(arguments.quiet);
    let mut options = arguments.options();
    options.validate().map_err(Failure::bad_input)?;
    let problem = Problem::read(&arguments.file).map_err(Failure::bad_input)?;
    console::cancel_on_signal(&options.cancel);
    progress_log::log_size(&problem);

    let reading = started.elapsed();
    options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(reading));
    let mut log = ProgressLog::default();
    let watch =
        |progress: &Progress| log.observe(&Progress { elapsed: progress.elapsed + reading, ..*progress });
    let mut outcome = crate::solve_with_progress(&problem, &options, watch)
        .map_err(|error| Failure::bad_input(format!("{}: {error}", arguments.file.display())))?;
    log.finish();
    outcome.elapsed = started.elapsed();

    if arguments.json {
        console::print(result::as_json(&problem, &outcome))?;
    } else {
        console::print(result::as_text(&problem, &outcome))?;
    }
    Ok(if outcome.status == Status::Interrupted { Exit::Interrupted } else { Exit::Success })
}
