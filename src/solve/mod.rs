//! From the user's problem to an outcome: presolve, search, and the way back.
//!
//! 1. `opening` rewrites the model, or takes the rewriting from a checkpoint.
//! 2. `phases` presolves, finds first points and searches the parts.
//! 3. `retries` takes a second look where that has left something open.
//! 4. `verdict` turns what is known into a status.
//!
//! The phases are functions of a `Run`, which they work under, and a `State`, which they add to.
//! Files and reports are `observers` of the run.

mod box_bound;
mod convex_root;
mod culprit;
mod cutoff;
mod events;
mod free_products;
mod gap;
mod lazy;
mod observers;
mod opening;
mod part;
mod phases;
mod points;
mod priorities;
mod ranks;
mod ray;
mod resume;
mod retries;
mod run;
mod schedule;
mod state;
mod tree;
mod verdict;

use crate::memory;
use crate::model::Problem;
use crate::options::Options;
use crate::outcome::{Event, Outcome, Progress, SolveError, Status};
use crate::search::checkpoint::Checkpoint;
use crate::search::cluster::Link;
use crate::stop::StopSignal;
use crate::strategy::Strategy;
pub use events::{solve_with_events, solve_with_lazy_rows};
pub(crate) use gap::is_closed;
use observers::chronicle::Chronicle;
pub(crate) use observers::latest::LatestResult;
use observers::latest::ResultPublisher;
use observers::reporter::Reporter;
use observers::{Observer, Phase};
use opening::Opening;
pub(crate) use ranks::serve;
use run::Run;
#[cfg(any(feature = "c", feature = "python"))]
pub(crate) use run::meanwhile;
use state::State;
use verdict::{Answer, Conclusion};
#[cfg(any(feature = "c", feature = "python"))]
pub(crate) use {events::solve_steered, lazy::Separator};

/// Finds and proves the global optimum of `problem`.
///
/// # Errors
/// If the problem or an option is invalid, the chosen strategy cannot take the problem, or a file
/// that the options name cannot be used.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome, SolveError> {
    solve_with_progress(problem, options, |_| {})
}

/// As [`solve`], and calls `watch` on this thread: about 100 times a second, and once at the end.
///
/// # Errors
/// As [`solve`].
pub fn solve_with_progress(
    problem: &Problem,
    options: &Options,
    mut watch: impl FnMut(&Progress),
) -> Result<Outcome, SolveError> {
    if options.points == 1 {
        return solve_on(None, problem, options, &LatestResult::default(), &mut watch);
    }
    solve_with_events(problem, options, progress_only(watch))
}

fn progress_only(mut watch: impl FnMut(&Progress)) -> impl FnMut(Event<'_>) {
    move |event| {
        if let Event::Progress(progress) = event {
            watch(progress);
        }
    }
}

/// As [`solve_with_progress`], with the ranks behind `link`. `latest` is kept ready to give a result.
pub(crate) fn solve_on(
    link: Option<&dyn Link>,
    problem: &Problem,
    options: &Options,
    latest: &LatestResult,
    watch: &mut dyn FnMut(&Progress),
) -> Result<Outcome, SolveError> {
    solve_watched(link, problem, options, latest, Reporter::new(problem, false, &mut progress_only(watch)))
}

fn solve_watched(
    link: Option<&dyn Link>,
    problem: &Problem,
    options: &Options,
    latest: &LatestResult,
    mut reporter: Reporter<'_>,
) -> Result<Outcome, SolveError> {
    let (started, stop) = (reporter.started, StopSignal::new(options.cancel.clone(), options.time_limit));
    validate(problem, options, link.is_some())?;
    // Nothing may end the process between the first changes to the two files.
    let open = || opening::open(problem, options, || latest.withhold());
    let Opening { stand_in, resumed, mut files } = match memory::attempt(options.memory_limit, &stop, open) {
        Ok(opening) => opening?,
        Err(reason) => {
            return Ok(Outcome { elapsed: started.elapsed(), ..observers::latest::empty_outcome(reason) });
        }
    };
    let mut publisher =
        ResultPublisher { latest, problem, options, files: files.clone(), has_ranks: link.is_some() };
    let mut chronicle = Chronicle::new(problem, options, started);
    let mut observers: Vec<&mut dyn Observer> = vec![&mut publisher, &mut reporter, &mut chronicle];
    observers.extend(files.as_mut().map(|files| files as &mut dyn Observer));

    let mut run = Run::new(options, stop, link, observers);
    let mut state =
        State { cutoff: cutoff::minimized(options, problem.sense), ..State::of(stand_in, options) };
    let conclusion = conclude(&mut run, &mut state, resumed)?;
    latest.withhold();
    let Answer { mut outcome, ray, gain } = verdict::answer(&mut run, state, conclusion, problem.sense);
    if !options.is_trial {
        gain.iter().for_each(|gain| log::warn!("{gain}"));
        if outcome.status == Status::Infeasible {
            outcome.reason = Some(culprit::reason(problem, options, &run.stop));
        }
    }
    chronicle.close(&mut outcome);
    outcome.elapsed = started.elapsed();
    if let Some(files) = files {
        files.close(&mut outcome, ray);
    }
    outcome.solution.iter_mut().for_each(|point| point.truncate(problem.variables.len()));
    Ok(outcome)
}

/// The phases, and then the retries.
fn conclude(run: &mut Run, state: &mut State, resumed: Option<Checkpoint>) -> Result<Conclusion, SolveError> {
    phases::guarded(|| {
        let conclusion = phases::solve_exactly(run, state, resumed)?;
        run.tell(|observer| observer.enters(Phase::FinalChecks, state));
        retries::run(run, state, conclusion)
    })
}

fn validate(problem: &Problem, options: &Options, has_ranks: bool) -> Result<(), SolveError> {
    options.validate()?;
    problem.validate()?;
    validate_values("the start", problem, &options.start)?;
    validate_values("the list of priorities", problem, &options.priorities)?;
    if has_ranks && options.repeatable == Some(true) {
        return Err(SolveError::Unsupported(
            "a run on several ranks cannot be repeatable, since they trade nodes by the clock; use one process with \
             several threads"
                .to_owned(),
        ));
    }
    let nodes_travel = has_ranks || options.checkpoint.is_some() || options.resume.is_some();
    if nodes_travel && options.strategy == Strategy::Dc && options.proof.is_none() {
        return Err(SolveError::Unsupported(
            "`dc` splits directions that are no variables of the model, so its nodes cannot go into a \
             checkpoint or to another rank; choose another bound"
                .to_owned(),
        ));
    }
    Ok(())
}

/// Checks pairs of variable and value, which an error calls `what`.
fn validate_values(what: &str, problem: &Problem, values: &[(usize, f64)]) -> Result<(), SolveError> {
    let mut given = vec![None; if values.is_empty() { 0 } else { problem.variables.len() }];
    for &(j, value) in values {
        let fault = match problem.variables.get(j) {
            None => format!("names variable {j}, but there are only {}", problem.variables.len()),
            Some(variable) if !value.is_finite() => format!("gives `{}` the value {value}", variable.name),
            Some(variable) if given[j].replace(value).is_some_and(|earlier| earlier != value) => {
                format!("gives `{}` two different values", variable.name)
            }
            Some(_) => continue,
        };
        return Err(SolveError::InvalidOption(format!("{what} {fault}")));
    }
    Ok(())
}
