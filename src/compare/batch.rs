//! A comparison of many files, as the command and Python run it.

use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use crossbeam::channel::{self, RecvTimeoutError, Sender};

use super::model::{self, CompareOptions};
use super::reference;
use super::results::Comparison;
use crate::formats::{self, Format, ReadError};
use crate::options::Options;
use crate::output::{self, Contents, Refusal, Role, RunFile};
use crate::stop::StopSignal;

const TICK: Duration = Duration::from_millis(20);

#[derive(Debug, thiserror::Error)]
pub(crate) enum CompareError {
    #[error("{}: {cause}", path.display())]
    Unlisted { path: PathBuf, cause: io::Error },
    #[error(transparent)]
    Unread(#[from] ReadError),
    #[error(transparent)]
    Report(#[from] Refusal),
    #[error("{0}")]
    Invalid(String),
}

type Compared = Result<Comparison, CompareError>;

pub(crate) struct Batch {
    files: Vec<PathBuf>,
    settings: CompareOptions,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub done: usize,
    pub failed: usize,
}

impl Batch {
    /// A folder stands for its models. `report` is the caller's name for that option, and its path,
    /// which is refused now if the page could not be written after all the work.
    pub fn new(
        paths: &[PathBuf],
        settings: CompareOptions,
        report: Option<(&str, &Path)>,
    ) -> Result<Self, CompareError> {
        let files = paths.iter().map(|path| models_at(path)).collect::<Result<Vec<_>, _>>()?.concat();
        let report = report.map(|(label, path)| RunFile::new(label, path, Role::Writes(Contents::Report)));
        output::check(&files.iter().map(|file| RunFile::model(file)).chain(report).collect::<Vec<_>>())?;
        Ok(Self { files, settings })
    }

    pub fn len(&self) -> usize {
        self.files.len()
    }

    /// The results in the files' order. After a cancellation, files that were not yet read have none.
    ///
    /// `threads` files are in work at once. `watch` is called on this thread, many times a second.
    pub fn run(&self, threads: Option<NonZeroUsize>, mut watch: impl FnMut(Tally)) -> Vec<Compared> {
        let threads = threads.map_or(Options::default().threads, NonZeroUsize::get).min(self.len());
        let next = &AtomicUsize::new(0);
        let (sender, finished) = channel::unbounded();
        let mut results = Vec::new();
        std::thread::scope(|scope| {
            let start = |_| {
                let sender = sender.clone();
                std::thread::Builder::new().spawn_scoped(scope, move || self.work(next, &sender)).ok()
            };
            if (0..threads).map_while(start).count() == 0 {
                self.work(next, &sender);
            }
            drop(sender);
            let mut tally = Tally::default();
            loop {
                match finished.recv_timeout(TICK) {
                    Ok((index, result)) => {
                        tally.done += 1;
                        tally.failed += usize::from(result.is_err());
                        results.push((index, result));
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => break,
                }
                watch(tally);
            }
        });
        results.sort_by_key(|result| result.0);
        results.into_iter().map(|result| result.1).collect()
    }

    fn work(&self, next: &AtomicUsize, results: &Sender<(usize, Compared)>) {
        while !self.settings.options.cancel.is_cancelled() {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(file) = self.files.get(index) else { return };
            if let Some(result) = self.compare_file(file).transpose() {
                let _ = results.send((index, result));
            }
        }
    }

    fn compare_file(&self, file: &Path) -> Result<Option<Comparison>, CompareError> {
        let stop = StopSignal::new(self.settings.options.cancel.clone(), None);
        let problem = match formats::read_problem(file, &stop) {
            Err(error) if error.stopped().is_some() => return Ok(None),
            read => read?,
        };
        let best = reference::best_value(file, problem.sense).map_err(CompareError::Invalid)?;
        let unpacked = formats::without_compression_extension(file);
        let instance = unpacked.file_stem().unwrap_or_default().to_string_lossy();
        let compared = model::compare_model(&instance, &problem, best, &self.settings);
        compared.map(Some).map_err(|error| CompareError::Invalid(format!("{}: {error}", file.display())))
    }
}

/// The file itself, or a folder's files with a model's extension, by name.
fn models_at(path: &Path) -> Result<Vec<PathBuf>, CompareError> {
    let unlisted = |cause| CompareError::Unlisted { path: path.to_owned(), cause };
    if path == Path::new("-") || !path.metadata().map_err(unlisted)?.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut models: Vec<PathBuf> = entries.map_err(unlisted)?;
    models.retain(|model| Format::of_path(model).is_some() && !model.is_dir());
    models.sort();
    if models.is_empty() {
        return Err(CompareError::Invalid(format!("{}: the folder holds no model", path.display())));
    }
    Ok(models)
}
