//! `saddlebound solve`.

mod outputs;
mod process;
mod ranks;
mod watchdog;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::compare::CutArguments;
use super::console::{self, Exit, Failure};
use crate::formats::solution;
use crate::output::{self, Contents, Role, RunFile};
use crate::report::progress_log::{self, ProgressLog};
use crate::{Options, Outcome, Problem, Progress, SolveError, Strategy, solve};
use outputs::Outputs;
pub(super) use ranks::is_later_rank;
use watchdog::Desk;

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
    /// Keep the process under this much memory, and stop if that cannot be done
    #[arg(long, value_name = "MB", value_parser = parse_megabytes)]
    memory_limit: Option<usize>,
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
    /// Read a starting point, possibly partial, as lines of `name value`
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    /// Write the best point, as lines of `name value`
    #[arg(long, value_name = "FILE")]
    solution: Option<PathBuf>,
    /// Write a proof of the bound, for `saddlebound check`
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
    /// Save the search at intervals and at any stop
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// The time between two checkpoints
    #[arg(long, value_name = "SECONDS", default_value = "60", requires = "checkpoint")]
    #[arg(value_parser = console::parse_seconds)]
    checkpoint_interval: Duration,
    /// Go on from a checkpoint of the same model
    #[arg(long, value_name = "FILE")]
    resume: Option<PathBuf>,
    /// Write one self-contained page with the result and its plots
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Print no progress log
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    cuts: CutArguments,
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
            threads: self.threads.unwrap_or_else(|| ranks::default_threads(defaults.threads)),
            strategy: self.bound,
            seed: self.seed,
            memory_limit: self.memory_limit,
            cuts: self.cuts.options(),
            proof: self.proof.clone(),
            checkpoint: self.checkpoint.clone(),
            checkpoint_interval: self.checkpoint_interval,
            resume: self.resume.clone(),
            ..defaults
        }
    }

    fn outputs(&self) -> Outputs {
        Outputs { json: self.json, solution: self.solution.clone(), report: self.report.clone() }
    }

    fn check_files(&self) -> Result<(), Failure> {
        let named = [
            ("--start", &self.start, Role::Reads(Contents::Point)),
            ("--resume", &self.resume, Role::Reads(Contents::Checkpoint)),
            ("--solution", &self.solution, Role::Writes(Contents::Point)),
            ("--report", &self.report, Role::Writes(Contents::Report)),
            ("--proof", &self.proof, Role::Writes(Contents::Proof)),
            ("--checkpoint", &self.checkpoint, Role::Writes(Contents::Checkpoint)),
        ];
        let mut files = vec![RunFile::model(&self.file)];
        files.extend(
            named.iter().filter_map(|&(flag, path, role)| Some(RunFile::new(flag, path.as_ref()?, role))),
        );
        output::check(&files).map_err(Failure::bad_input)
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    let started = Instant::now();
    ranks::join()?;
    ranks::leave(run_on_first_rank(arguments, started).unwrap_or_else(Failure::report))
}

fn run_on_first_rank(arguments: &Arguments, started: Instant) -> Result<Exit, Failure> {
    console::start_log(arguments.quiet);
    let options = arguments.options();
    options.validate().map_err(Failure::bad_input)?;
    arguments.check_files()?;
    console::cancel_on_signal(&options.cancel);
    let desk = Desk::watched(started, arguments.outputs(), &options);
    let solved = read_and_solve(arguments, options, &desk);
    let history = desk.history().take().unwrap_or_default();
    let outcome = Outcome { elapsed: started.elapsed(), ..solved? };
    ranks::leave(desk.outputs.deliver(desk.problem.get(), &outcome, &history))
}

fn read_and_solve(arguments: &Arguments, mut options: Options, desk: &Desk) -> Result<Outcome, Failure> {
    let problem = Problem::read(&arguments.file).map_err(Failure::bad_input)?;
    let problem = desk.problem.get_or_init(|| problem);
    if let Some(path) = &arguments.start {
        options.start = solution::read(path, problem).map_err(Failure::bad_input)?;
    }
    progress_log::log_size(problem);
    if let Some(link) = ranks::link() {
        log::info!("{} ranks, with {} threads in all", link.size(), link.size() * options.threads);
    }

    let reading = desk.started.elapsed();
    options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(reading));
    let mut log = ProgressLog::default();
    let mut watch = |progress: &Progress| {
        let progress = Progress { elapsed: progress.elapsed + reading, ..*progress };
        desk.history().iter_mut().for_each(|history| history.record(progress));
        log.observe(&progress);
    };
    let solved = solve::solve_on(ranks::link(), problem, &options, &desk.standby, &mut watch);
    log.finish();
    solved.map_err(|error| match error {
        SolveError::File(cause) => Failure::bad_input(cause),
        error => Failure::bad_input(format!("{}: {error}", arguments.file.display())),
    })
}

fn parse_megabytes(text: &str) -> Result<usize, String> {
    match text.parse::<f64>() {
        Ok(megabytes) if megabytes > 0.0 => Ok((megabytes * f64::from(1 << 20)) as usize),
        _ => Err("expected a number of megabytes, above 0".to_owned()),
    }
}
