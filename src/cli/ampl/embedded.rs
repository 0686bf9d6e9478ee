//! The same exchange inside the caller's process, which spares Pyomo a new one for each solve.

use std::ffi::OsString;
use std::time::Instant;

use super::call::Request;
use super::job::StubJob;
use super::keywords::Keywords;
use crate::cli::console::Failure;
use crate::cli::watchdog::Job;
use crate::report::progress_log::{self, ProgressLog};
use crate::solve::meanwhile;
use crate::{Options, Outcome, Progress};

/// It has no watchdog, no handler of signals and no logger: those are the caller's.
pub(crate) struct Embedded {
    job: StubJob,
    pub options: Options,
    pub is_quiet: bool,
    /// What the command would print before it solves.
    pub greeting: Vec<String>,
    started: Instant,
}

impl Embedded {
    /// `words` follow the program's name.
    pub fn new(words: &[OsString]) -> Result<Self, String> {
        let started = Instant::now();
        let Request::Solve(call) = Request::parse(words)? else { return Err("there is no stub".to_owned()) };
        let Keywords { options, driver, echo, replies } = Keywords::new("", &call.phrases)?;
        let is_quiet = driver.quiet;
        let greeting = echo.into_iter().filter(|_| !is_quiet).chain(replies).collect();
        let job = StubJob::new(call, driver, started, options.time_limit);
        job.check_files(&options).map_err(Failure::into_message)?;
        Ok(Self { job, options, is_quiet, greeting, started })
    }

    /// Writes the answer, and returns what the command would print. It calls `tick` about 100 times a second.
    pub fn run(self, tick: &mut dyn FnMut()) -> Result<Vec<String>, String> {
        let Self { job, mut options, started, .. } = self;
        let problem = meanwhile(|| job.read(&mut options), tick).map_err(Failure::into_message)?;
        progress_log::log_size(&problem);
        options.spend(started.elapsed());
        let mut log = ProgressLog::default();
        let solved = crate::solve_with_progress(&problem, &options, |progress| {
            log.observe(&Progress { elapsed: started.elapsed(), ..*progress });
            tick();
        });
        log.finish(solved.as_ref().ok());
        let outcome = Outcome { elapsed: started.elapsed(), ..solved.map_err(|error| error.to_string())? };
        let (lines, written) = job.answer(Some(&problem), &outcome);
        written.map(|()| lines).map_err(Failure::into_message)
    }
}
