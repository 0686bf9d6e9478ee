//! `saddlebound compare`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::console::{self, Exit, Failure};
use super::flags::{OptionFlags, Selection};
use super::process;
use crate::compare::{self, Batch, CompareError, CompareOptions};
use crate::options::{Scope, Setting, kinds};
use crate::report::{comparison, comparison_page};
use crate::{Options, Strategy, output};

const EXAMPLES: &str = "\
Examples:
  saddlebound compare model.lp
  saddlebound compare models --bounds s-mc,b-mc,b-mc-ext-disj --report bounds.html
  saddlebound compare a.lp b.lp --bounds b-mc-disj --max-cuts 200 --time-limit 30 --csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
#[command(mut_arg("time-limit", |flag| flag.help("The most wall-clock time for each strategy on each file")))]
#[command(mut_arg("seed", |flag| flag.help("The seed of the search for the best point [default: 0]")))]
pub(super) struct Arguments {
    /// Models, or folders of models
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The strategies [default: s-mc,s-mc-disj,b-mc,b-mc-disj,b-mc-ext-disj,b-mc-mixed,dc,sdp,b-mc-plus]
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', value_parser = compare::named_strategy)]
    bounds: Vec<Strategy>,
    #[command(flatten)]
    options: OptionFlags<Arguments>,
    /// The most time to search for the best point of a file that no reference.tsv beside it lists [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| kinds::seconds(text.as_ref()))]
    search_time: Option<Duration>,
    /// Files in work at once [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Print a JSON array, with one object for each file and strategy
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print the same as comma-separated values
    #[arg(long)]
    csv: bool,
    /// Write one self-contained page with the tables and plots
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Show no progress bar
    #[arg(long, short)]
    quiet: bool,
}

impl Selection for Arguments {
    fn takes(setting: &Setting) -> bool {
        setting.scope != Scope::Solve
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    console::start_log(true);
    let cancel = process::cancel_on_signal();
    let options = arguments.options.applied_to(Options { cancel: cancel.clone(), ..Options::default() });
    let strategies = (!arguments.bounds.is_empty()).then(|| arguments.bounds.clone());
    let settings = CompareOptions::new(strategies, options, arguments.search_time);
    let report = arguments.report.as_deref().map(|path| ("--report", path));
    let batch = match Batch::new(&arguments.files, settings.clone(), report) {
        // The table is still worth the work, and the path may be mended meanwhile.
        Err(CompareError::Report(refusal @ output::Refusal::Unwritable { .. })) => {
            log::warn!("{refusal}");
            Batch::new(&arguments.files, settings, None)
        }
        batch => batch,
    }
    .map_err(Failure::bad_input)?;

    let bar = if arguments.quiet { ProgressBar::hidden() } else { ProgressBar::new(batch.len() as u64) };
    if let Ok(style) = ProgressStyle::with_template("{bar:40} {pos}/{len} files, {elapsed}") {
        bar.set_style(style);
    }
    let results = batch.run(arguments.threads, |tally| bar.set_position(tally.done as u64));
    bar.finish_and_clear();

    // A bad file costs no other file its result.
    let (mut comparisons, mut exit) = (Vec::new(), Exit::Success);
    for result in results {
        match result {
            Ok(comparison) => comparisons.push(comparison),
            Err(error) => exit = Failure::bad_input(error).report(),
        }
    }
    if comparisons.is_empty() && exit != Exit::Success {
        return Ok(exit);
    }
    let written = arguments.report.as_ref().map_or(Ok(()), |path| {
        output::write_text(path, &comparison_page::page(&comparisons))
            .map_err(|error| Failure::unwritable(path.display(), error))
    });
    let printed = console::print(match (arguments.json, arguments.csv) {
        (true, _) => comparison::as_json(&comparisons).to_string(),
        (_, true) => comparison::as_csv(&comparisons),
        _ => comparison::as_text(&comparisons),
    });
    written.and(printed)?;
    Ok(if cancel.is_cancelled() { Exit::Interrupted } else { exit })
}
