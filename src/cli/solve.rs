//! `saddlebound solve`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::console::{self, Exit, Failure};
use super::flags::{self, OptionFlags, Selection};
use super::watchdog::{self, Job};
use super::{process, ranks};
use crate::formats::solution;
use crate::output::{self, Contents, Role, RunFile};
use crate::report::history::History;
use crate::report::outputs::Outputs;
use crate::report::result;
use crate::{Options, Outcome, Problem};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
#[command(mut_arg("checkpoint-interval", |flag| flag.requires("checkpoint")))]
pub(super) struct Arguments {
    /// The model: LP, MPS, QPLIB, .nl or BoxQP, plain or compressed; - is standard input
    file: PathBuf,
    #[command(flatten)]
    options: OptionFlags<Arguments>,
    /// Read a starting point, possibly partial, as lines of `name value`
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    /// Read branching priorities, as lines of `name number`; higher ones are split first
    #[arg(long, value_name = "FILE")]
    priorities: Option<PathBuf>,
    #[command(flatten)]
    outputs: Outputs,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Print no progress log
    #[arg(long, short)]
    quiet: bool,
}

impl Selection for Arguments {}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Failure> {
    let started = Instant::now();
    ranks::join()?;
    console::start_log(arguments.quiet);
    let failure = match arguments.checked_options() {
        Ok(options) => watchdog::run(arguments, options, started),
        Err(failure) => failure,
    };
    ranks::leave(failure.report())
}

impl Arguments {
    fn checked_options(&self) -> Result<Options, Failure> {
        let defaults = Options::default();
        let threads = ranks::default_threads(defaults.threads);
        let options = self.options.applied_to(Options { threads, ..defaults });
        // It could be meant as no limit.
        if options.memory_limit == Some(0) {
            return Err(Failure::bad_input("--memory-limit: expected a number of megabytes, above 0"));
        }
        let mut files = vec![RunFile::model(&self.file)];
        files.extend(self.outputs.files(self.start.as_deref(), "--"));
        let role = Role::Reads(Contents::Priorities);
        files.extend(self.priorities.as_deref().map(|path| RunFile::new("--priorities", path, role)));
        files.extend(options.files(flags::spelling));
        output::check(&files).map_err(Failure::bad_input)?;
        Ok(Options { cancel: process::cancel_on_signal(), ..options })
    }
}

impl Job for Arguments {
    fn file(&self) -> &Path {
        &self.file
    }

    fn read(&self, options: &mut Options) -> Result<Problem, Failure> {
        let problem = Problem::read(&self.file).map_err(Failure::bad_input)?;
        if let Some(path) = &self.start {
            options.start = solution::read(path, &problem).map_err(Failure::bad_input)?;
        }
        if let Some(path) = &self.priorities {
            options.priorities = solution::read_priorities(path, &problem).map_err(Failure::bad_input)?;
        }
        Ok(problem)
    }

    /// One output's failure never costs another.
    fn deliver(&self, problem: Option<&Problem>, outcome: &Outcome, history: &History) -> Exit {
        let unread = Problem::new();
        let known = problem.unwrap_or(&unread);
        let unwritten = self.outputs.write(Some(&self.file), known, outcome, history);
        // Last, because a reader of the pipe may never come, or may end this process once it has the result.
        let text =
            if self.json { result::as_json(problem, outcome) } else { result::as_text(known, outcome) };
        console::exit_after(outcome, unwritten, console::print(text))
    }
}
