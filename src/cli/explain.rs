//! `saddlebound explain`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::console::{self, Exit, Failure};
use super::flags::{OptionFlags, Selection};
use super::{convert, process};
use crate::explain::unless_late;
use crate::options::Setting;
use crate::output::{self, Contents, Role, RunFile};
use crate::report::explanation;
use crate::stop::StopSignal;
use crate::{Explanation, Options, Problem};

const EXAMPLES: &str = "\
Examples:
  saddlebound explain model.lp
  saddlebound explain model.mps.gz --time-limit 60 --json
  saddlebound explain model.nl --output conflict.nl";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
#[command(mut_arg("node-limit", |flag| flag.help("The most nodes for each solve [default: by the first proof's]")))]
pub(super) struct Arguments {
    /// The model: LP, MPS, QPLIB, .nl or BoxQP, plain or compressed; - is standard input
    file: PathBuf,
    #[command(flatten)]
    options: OptionFlags<Arguments>,
    /// Write the conflict as a model: .lp, .mps, .qps, .qplib or .nl, and .gz after it to compress
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Print no progress log
    #[arg(long, short)]
    quiet: bool,
}

impl Selection for Arguments {
    fn takes(setting: &Setting) -> bool {
        ["time-limit", "node-limit", "feasibility-tolerance", "threads", "seed"].contains(&setting.name)
    }
}

/// It comes back only where there is no result.
pub(super) fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    let started = Instant::now();
    console::start_log_of(Some("saddlebound::explain"), arguments.quiet);
    if let Some(path) = &arguments.output {
        convert::check_target(&arguments.file, path)?;
        let written = RunFile::new("--output", path, Role::Writes(Contents::Report));
        output::check(&[RunFile::model(&arguments.file), written]).map_err(Failure::bad_input)?;
    }
    let cancel = process::cancel_on_signal();
    let mut options = arguments.options.applied_to(Options { cancel: cancel.clone(), ..Options::default() });
    options.spend(started.elapsed());
    let found = read_and_explain(&arguments.file, options)?;

    let written = match (&arguments.output, &found.conflict) {
        (Some(path), Some(conflict)) => {
            conflict.write(path).map_err(|error| Failure::unwritable(path.display(), error))
        }
        (Some(path), None) => {
            log::warn!("{} is not written, as there is no conflict", path.display());
            Ok(())
        }
        (None, _) => Ok(()),
    };
    let printed =
        console::print(if arguments.json { explanation::as_json(&found) } else { found.to_string() });
    let unharmed = if cancel.is_cancelled() { Exit::Interrupted } else { Exit::Success };
    let failures = written.err().into_iter().chain(printed.err());
    // A solve that was late may still be at work.
    process::exit(failures.fold(unharmed, |_, failure| failure.report()) as u8)
}

fn read_and_explain(file: &Path, mut options: Options) -> Result<Explanation, Failure> {
    let (stop, path) = (StopSignal::new(options.cancel.clone(), options.time_limit), file.to_owned());
    // A pipe may keep the reader waiting.
    match unless_late(&stop, move || Problem::read_within(path, &mut options).map(|read| (read, options))) {
        Ok(Ok((problem, options))) => crate::explain(&problem, &options)
            .map_err(|error| Failure::bad_input(format!("{}: {error}", file.display()))),
        Ok(Err(error)) => error.stopped().map(Explanation::unread).ok_or_else(|| Failure::bad_input(error)),
        Err(reason) => Ok(Explanation::unread(reason.into_status().0)),
    }
}
