//! A solve under a watchdog, the last resort for the limits: if reading or solving does not stop in
//! time, another thread delivers the latest valid result and ends the process.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::console::{Exit, Failure};
use super::ranks;
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::{Outcome, Progress, SolveError};
use crate::report::history::History;
use crate::report::progress_log::{self, ProgressLog};
use crate::search::memory::Pressure;
use crate::solve::{self, LatestResult};
use crate::stop::{StopReason, StopSignal};

const TICK: Duration = Duration::from_millis(10);
/// The time that the solve has to stop by itself: this, or a hundredth of its limit.
const PATIENCE: Duration = Duration::from_millis(80);

/// What a command does before and after its solve.
pub(super) trait Job: Send + Sync + 'static {
    /// The model's file, for messages.
    fn file(&self) -> &Path;

    /// Reads the problem, and puts any starting point into `options`.
    fn read(&self, options: &mut Options) -> Result<Problem, Failure>;

    /// Prints and saves the result. `problem` is missing if the run was stopped while it was read.
    fn deliver(&self, problem: Option<&Problem>, outcome: &Outcome, history: &History) -> Exit;
}

/// Reads, solves, delivers and ends the process, with the time limit counted from `started`.
/// It comes back only where there is no result.
pub(super) fn run(job: impl Job, options: Options, started: Instant) -> Failure {
    let watched = Arc::new(WatchedJob {
        job,
        started,
        problem: OnceLock::new(),
        latest: LatestResult::default(),
        history: Mutex::new(Some(History::default())),
    });
    let (own, limits) = (Arc::clone(&watched), options.clone());
    // Without this thread the limits still hold wherever the solve polls them.
    let _ = std::thread::Builder::new().name("watchdog".to_owned()).spawn(move || own.watch(&limits));

    let solved = watched.read_and_solve(options);
    let history = watched.history().take().unwrap_or_default();
    match solved {
        Ok(outcome) => watched.finish(outcome, &history),
        Err(failure) => failure,
    }
}

/// What the solving thread and the watchdog share.
struct WatchedJob<J> {
    job: J,
    started: Instant,
    problem: OnceLock<Problem>,
    latest: LatestResult,
    /// Taken by whoever delivers the result. The watchdog leaves when it is gone.
    history: Mutex<Option<History>>,
}

impl<J: Job> WatchedJob<J> {
    fn history(&self) -> MutexGuard<'_, Option<History>> {
        self.history.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn read_and_solve(&self, mut options: Options) -> Result<Outcome, Failure> {
        let problem = self.job.read(&mut options)?;
        let problem = self.problem.get_or_init(|| problem);
        progress_log::log_size(problem);
        if let Some(link) = ranks::link() {
            log::info!("{} ranks, with {} threads in all", link.size(), link.size() * options.threads);
        }

        let reading = self.started.elapsed();
        options.spend(reading);
        let mut log = ProgressLog::default();
        let mut watch = |progress: &Progress| {
            let progress = Progress { elapsed: progress.elapsed + reading, ..*progress };
            self.history().iter_mut().for_each(|history| history.record(progress));
            log.observe(&progress);
        };
        let solved = solve::solve_on(ranks::link(), problem, &options, &self.latest, &mut watch);
        log.finish(solved.as_ref().ok());
        solved.map_err(|error| match error {
            SolveError::File(cause) => Failure::bad_input(cause),
            error => Failure::bad_input(format!("{}: {error}", self.job.file().display())),
        })
    }

    fn finish(&self, outcome: Outcome, history: &History) -> ! {
        let outcome = Outcome { elapsed: self.started.elapsed(), ..outcome };
        ranks::leave(self.job.deliver(self.problem.get(), &outcome, history))
    }

    fn watch(&self, options: &Options) {
        let time_left = options.time_limit.map(|limit| limit.saturating_sub(self.started.elapsed()));
        let stop = StopSignal::new(options.cancel.clone(), time_left);
        let reason = loop {
            std::thread::sleep(TICK);
            if self.history().is_none() {
                return;
            }
            // The solve stops short of the limit, so this one acts only where that has failed.
            if Pressure::under(options.memory_limit.map(|limit| limit.saturating_add(limit / 19)), 0)
                == Pressure::Stop
            {
                stop.fire(StopReason::MemoryLimit);
            }
            if let Some(reason) = stop.reason() {
                break reason.clone();
            }
        };
        let share_of_limit =
            options.time_limit.filter(|_| reason == StopReason::TimeLimit).map(|limit| limit / 100);
        std::thread::sleep(share_of_limit.unwrap_or_default().max(PATIENCE));
        self.take_over(reason);
    }

    fn take_over(&self, reason: StopReason) {
        // The lock is kept to the end, which holds the solving thread back.
        let history = self.history();
        let Some(history) = history.as_ref() else { return };
        let Some(outcome) = self.latest.take_over(reason, history.latest) else { return };
        if self.problem.get().is_none() {
            log::warn!("the run was stopped while the model was being read");
        }
        self.finish(outcome, history);
    }
}
