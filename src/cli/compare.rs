//! `saddlebound compare`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::console::{self, Exit, Failure};
use crate::compare::{self, CompareOptions, Comparison, reference};
use crate::formats::Format;
use crate::options::{CglpMethod, DcSplit, EtaRule, RangeRule};
use crate::report::{comparison, comparison_page};
use crate::{CutOptions, Options, Problem, Strategy};

const EXAMPLES: &str = "\
Examples:
  saddlebound compare model.lp
  saddlebound compare models --bounds s-mc,b-mc,b-mc-ext-disj --report bounds.html
  saddlebound compare a.lp b.lp --bounds b-mc-disj --max-cuts 200 --time-limit 30 --csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(super) struct Arguments {
    /// Models, or folders of models
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The strategies [default: s-mc,s-mc-disj,b-mc,b-mc-disj,b-mc-ext-disj,b-mc-mixed,dc,sdp]
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', value_parser = named_strategy)]
    bounds: Vec<Strategy>,
    /// The most wall-clock time for each strategy on each file
    #[arg(long, value_name = "SECONDS", value_parser = console::parse_seconds)]
    time_limit: Option<Duration>,
    /// The most time to search for the best point of a file that no reference.tsv beside it lists
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = console::parse_seconds)]
    search_time: Duration,
    /// Files in work at once [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The seed of that search
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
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
    #[command(flatten)]
    cuts: CutArguments,
}

// The flags of `CutOptions`, which `solve` takes too.
#[derive(clap::Args)]
#[command(next_help_heading = "Cuts and splits")]
pub(super) struct CutArguments {
    /// The most disjunctive cuts at one node
    #[arg(long, value_name = "N", default_value_t = CutOptions::default().max_cuts)]
    max_cuts: usize,
    /// The most disjunctive cuts between two solves
    #[arg(long, value_name = "N", default_value = "4")]
    cuts_per_round: NonZeroUsize,
    /// Where a range is split
    #[arg(long, value_name = "RULE", value_enum, default_value_t)]
    eta: EtaRule,
    /// Where the ranges of the split quantities come from
    #[arg(long, value_name = "RULE", value_enum, default_value_t)]
    ranges: RangeRule,
    /// Leave the unit-vector rows out of b-mc-disj and b-mc-mixed
    #[arg(long)]
    no_unit_rows: bool,
    /// How the cut-generating LP is solved
    #[arg(long, value_name = "METHOD", value_enum, default_value_t)]
    cglp: CglpMethod,
    /// What dc splits by its eigenvalues
    #[arg(long, value_name = "PART", value_enum, default_value_t)]
    dc_split: DcSplit,
}

impl CutArguments {
    pub fn options(&self) -> CutOptions {
        let Self { max_cuts, cuts_per_round, eta, ranges, no_unit_rows, cglp, dc_split } = *self;
        CutOptions {
            max_cuts,
            cuts_per_round: cuts_per_round.get(),
            eta,
            ranges,
            unit_rows: !no_unit_rows,
            cglp,
            dc_split,
        }
    }
}

fn named_strategy(text: &str) -> Result<Strategy, String> {
    match text.trim().parse::<Strategy>() {
        Ok(Strategy::Auto) => Err("`auto` is only for `solve`; `inspect` shows what it picks".to_owned()),
        parsed => parsed.map_err(|error| error.to_string()),
    }
}

impl Arguments {
    fn settings(&self) -> CompareOptions {
        let defaults = CompareOptions::default();
        CompareOptions {
            strategies: if self.bounds.is_empty() { defaults.strategies } else { self.bounds.clone() },
            options: Options {
                time_limit: self.time_limit,
                seed: self.seed,
                cuts: self.cuts.options(),
                ..defaults.options
            },
            best: None,
            search_time: self.search_time,
        }
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<Exit, Failure> {
    console::start_log(true);
    let files = arguments.files.iter().map(|path| models_at(path)).collect::<Result<Vec<_>, _>>()?.concat();
    let settings = arguments.settings();
    console::cancel_on_signal(&settings.options.cancel);

    // A bad file costs no other file its result.
    let (mut comparisons, mut exit) = (Vec::new(), Exit::Success);
    for result in compare_all(&files, &settings, arguments) {
        match result {
            Ok(comparison) => comparisons.push(comparison),
            Err(failure) => exit = failure.report(),
        }
    }
    if comparisons.is_empty() && exit != Exit::Success {
        return Ok(exit);
    }
    let printed = console::print(match (arguments.json, arguments.csv) {
        (true, _) => comparison::as_json(&comparisons).to_string(),
        (_, true) => comparison::as_csv(&comparisons),
        _ => comparison::as_text(&comparisons),
    });
    if let Some(path) = &arguments.report {
        crate::output::write_text(path, &comparison_page::page(&comparisons))
            .map_err(|error| Failure::unwritable(path.display(), error))?;
    }
    printed?;
    Ok(if settings.options.cancel.is_cancelled() { Exit::Interrupted } else { exit })
}

/// The file itself, or a folder's files with a model's extension, by name.
fn models_at(path: &Path) -> Result<Vec<PathBuf>, Failure> {
    let failure = |cause: &dyn std::fmt::Display| Failure::bad_input(format!("{}: {cause}", path.display()));
    if path == Path::new("-") || !path.metadata().map_err(|error| failure(&error))?.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut models: Vec<PathBuf> = entries.map_err(|error| failure(&error))?;
    models.retain(|model| Format::of_path(model).is_some() && !model.is_dir());
    models.sort();
    if models.is_empty() { Err(failure(&"the folder holds no model")) } else { Ok(models) }
}

/// The results in the files' order. After Ctrl-C, files that were not begun have none.
fn compare_all(
    files: &[PathBuf],
    settings: &CompareOptions,
    arguments: &Arguments,
) -> Vec<Result<Comparison, Failure>> {
    let bar = if arguments.quiet { ProgressBar::hidden() } else { ProgressBar::new(files.len() as u64) };
    if let Ok(style) = ProgressStyle::with_template("{bar:40} {pos}/{len} files, {elapsed}") {
        bar.set_style(style);
    }
    bar.enable_steady_tick(Duration::from_millis(200));
    let queue = Mutex::new(files.iter().enumerate());
    let work = || {
        let next = || queue.lock().ok()?.next().filter(|_| !settings.options.cancel.is_cancelled());
        let results = std::iter::from_fn(next).map(|(index, file)| (index, compare_file(file, settings)));
        results.inspect(|_| bar.inc(1)).collect::<Vec<_>>()
    };
    let threads = arguments.threads.map_or(Options::default().threads, NonZeroUsize::get).min(files.len());
    let mut results = std::thread::scope(|scope| {
        let others: Vec<_> =
            (1..threads).map_while(|_| std::thread::Builder::new().spawn_scoped(scope, work).ok()).collect();
        let mut results = work();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    bar.finish_and_clear();
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}

fn compare_file(file: &Path, settings: &CompareOptions) -> Result<Comparison, Failure> {
    let problem = Problem::read(file).map_err(Failure::bad_input)?;
    let best = reference::best_value(file, problem.sense).map_err(Failure::bad_input)?;
    let is_packed = file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    let unpacked = if is_packed { file.with_extension("") } else { file.to_owned() };
    let instance = unpacked.file_stem().unwrap_or_default().to_string_lossy();
    compare::compare(&instance, &problem, &CompareOptions { best, ..settings.clone() })
        .map_err(|error| Failure::bad_input(format!("{}: {error}", file.display())))
}
