//! A result for the case that a solve is too deep in one calculation to stop in time.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::model::{Problem, Sense};
use crate::options::Options;
use crate::outcome::{Course, Outcome, Progress};
use crate::relax::Engine;
use crate::solve::observers::Observer;
use crate::solve::observers::files::RunFiles;
use crate::solve::observers::reporter::shown;
use crate::solve::points::Points;
use crate::solve::state::State;
use crate::stop::StopReason;
use crate::strategy::Strategy;

/// Lets another thread end a solve. That thread must then end the process.
#[derive(Default)]
pub(crate) struct LatestResult(Mutex<Slot>);

#[derive(Default)]
enum Slot {
    #[default]
    Empty,
    Ready(Sources),
    /// The solve will complete its files by itself, and nobody else may.
    Withheld,
    TakenOver,
}

/// Where the solve's points and files are.
struct Sources {
    sense: Sense,
    /// The number of the user's variables, to which a solve may append its own.
    variable_count: usize,
    strategy: Strategy,
    cutoff: f64,
    points: Points,
    files: Option<RunFiles>,
}

impl LatestResult {
    fn lock(&self) -> MutexGuard<'_, Slot> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The result as of `last`, with the files completed. `None` if the solve will finish by itself.
    pub fn take_over(&self, reason: StopReason, last: Option<Progress>) -> Option<Outcome> {
        let mut slot = self.lock();
        if matches!(*slot, Slot::Withheld) {
            return None;
        }
        let (bound, nodes) = last.map_or((None, 0), |last| (last.bound, last.nodes));
        let mut outcome = Outcome { bound, nodes, ..empty_outcome(reason) };
        let held = std::mem::replace(&mut *slot, Slot::TakenOver);
        if let Slot::Ready(sources) = &held {
            sources.complete(&mut outcome);
        }
        std::mem::forget(held);
        Some(outcome)
    }

    /// Waits for the end of the process if the solve has been taken over.
    fn set(&self, new: Slot) {
        let mut slot = self.lock();
        if !matches!(*slot, Slot::TakenOver) {
            *slot = new;
            return;
        }
        drop(slot);
        loop {
            std::thread::park();
        }
    }

    pub(in crate::solve) fn withhold(&self) {
        self.set(Slot::Withheld);
    }
}

/// That of a solve that was stopped before it began.
pub(in crate::solve) fn empty_outcome(reason: StopReason) -> Outcome {
    let (status, reason) = reason.into_status();
    Outcome {
        status,
        reason,
        objective: None,
        bound: None,
        solution: None,
        points: Vec::new(),
        nodes: 0,
        elapsed: Duration::ZERO,
        strategy: Strategy::Auto,
        write_errors: Vec::new(),
        course: Course::default(),
    }
}

impl Sources {
    fn complete(&self, outcome: &mut Outcome) {
        self.points.gather();
        if let Some(best) = self.points.best.best().filter(|best| best.value < self.cutoff) {
            outcome.objective = shown(self.sense, best.value);
            outcome.bound = outcome
                .bound
                .and_then(|bound| shown(self.sense, (self.sense.sign() * bound).min(best.value)));
            outcome.solution = Some(best.point);
        }
        outcome.strategy = self.strategy;
        if let Some(files) = &self.files {
            files.close(outcome, None);
        }
        outcome.solution.iter_mut().for_each(|point| point.truncate(self.variable_count));
    }
}

/// The observer that keeps a [`LatestResult`] ready.
pub(in crate::solve) struct ResultPublisher<'a> {
    pub latest: &'a LatestResult,
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub files: Option<RunFiles>,
    pub has_ranks: bool,
}

impl Observer for ResultPublisher<'_> {
    fn rearranged(&mut self, state: &State) {
        self.latest.set(Slot::Ready(Sources {
            sense: self.problem.sense,
            variable_count: self.problem.variables.len(),
            strategy: state.strategy(self.options),
            cutoff: state.cutoff,
            points: state.points.clone(),
            files: self.files.clone(),
        }));
    }

    /// A search stops in time by itself, and only then can its open nodes be saved or called back.
    fn tree_begins(&mut self, state: &State, part: usize, _: Engine) {
        if self.files.is_some() || self.has_ranks {
            self.latest.withhold();
        } else if part + 1 == state.parts.len() {
            self.rearranged(state);
        }
    }
}
