//! Why a problem is infeasible: a conflict among its constraints and bounds, and a repair.
//!
//! Multipliers only propose a conflict. Each one that is reported has been found infeasible by `solve`, and a
//! member counts as needed only if a point satisfies all the others.

mod deletion;
mod elastic;
mod explanation;
mod inquiry;
mod linear;

use std::panic::resume_unwind;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use crossbeam::channel::{self, RecvTimeoutError};

use crate::model::Problem;
use crate::options::Options;
use crate::outcome::SolveError;
use crate::stop::{StopReason, StopSignal};
pub use explanation::{Change, Explanation, Feasibility};
use inquiry::{Findings, Inquiry};

const TICK: Duration = Duration::from_millis(10);
/// The time that work has to stop by itself.
const PATIENCE: Duration = Duration::from_millis(60);
/// That of a main thread.
const STACK_BYTES: usize = 8 << 20;

/// Finds constraints and bounds of `problem` that conflict, and the least change of sides that gives a point.
///
/// Of `options`, the time and node limits, the tolerance, the gaps, the threads, the seed and the cancel token count.
/// The node limit holds for each of the many solves. At a limit the result is the smallest conflict so far.
///
/// ```
/// use saddlebound::{Feasibility, Options, Problem, Side};
///
/// let mut problem = Problem::new();
/// let (x, y) = (problem.var("x", 0.0, 1.0), problem.var("y", 0.0, 1.0));
/// problem.add("demand", (x + y).at_least(3.0));
/// problem.add("balance", (x - y).at_most(0.5));
///
/// let found = saddlebound::explain(&problem, &Options::default())?;
/// assert_eq!((found.status, found.irreducible), (Feasibility::Infeasible, true));
/// assert_eq!(found.rows, ["demand"]);
/// assert_eq!(found.bounds, [("x".to_owned(), Side::Upper), ("y".to_owned(), Side::Upper)]);
/// assert_eq!(found.repair.unwrap()[0].change, -1.0);
/// # Ok::<(), saddlebound::SolveError>(())
/// ```
///
/// # Errors
/// If the problem or an option is invalid.
pub fn explain(problem: &Problem, options: &Options) -> Result<Explanation, SolveError> {
    let stop = StopSignal::new(options.cancel.clone(), options.time_limit);
    options.validate()?;
    problem.validate()?;
    let published = Arc::new(Mutex::new(Findings::default()));
    let work = {
        let (problem, options, stop, published) =
            (problem.clone(), options.clone(), stop.clone(), Arc::clone(&published));
        move || investigate(&mut Inquiry::new(&problem, &options, stop, &published))
    };
    let ending = unless_late(&stop, work);
    let mut findings = published.lock().unwrap_or_else(PoisonError::into_inner).clone();
    match ending {
        Ok(done) => done?,
        Err(reason) => findings.stop(reason),
    }
    Ok(Explanation::of(problem, findings))
}

fn investigate(inquiry: &mut Inquiry) -> Result<(), SolveError> {
    let is_linear = linear::propose(inquiry);
    if !is_linear && !inquiry.solve_whole()? {
        return Ok(());
    }
    if is_linear {
        linear::find_witnesses(inquiry);
    }
    // The repair may be far harder than the conflict, so it gets only a share of the time at first.
    let is_cut_short = elastic::repair(inquiry, if inquiry.is_irreducible() { 1.0 } else { 1.0 / 3.0 });
    deletion::filter(inquiry);
    if is_cut_short {
        elastic::repair(inquiry, 1.0);
    }
    Ok(())
}

/// Does `work` on another thread, which is left to end by itself if it does not see `stop` in time.
pub(crate) fn unless_late<T: Send + 'static>(
    stop: &StopSignal,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, StopReason> {
    let (alive, ended) = channel::bounded::<()>(0);
    let spawned = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let _alive = alive;
        work()
    });
    let worker = spawned.map_err(|cause| StopReason::Failure(format!("cannot start a thread: {cause}")))?;
    while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
        if let Some(reason) = stop.reason()
            && ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout)
        {
            return Err(reason.clone());
        }
    }
    Ok(worker.join().unwrap_or_else(|panic| resume_unwind(panic)))
}
