//! A result for the case that a solve is too deep in one calculation to stop in time.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::keeper::SharedKeeper;
use super::part::{self, Part};
use super::run::Run;
use crate::bounds::Strategy;
use crate::heuristics::Incumbent;
use crate::outcome::{Outcome, Progress};
use crate::presolve::Reduction;
use crate::stop::StopReason;

/// Lets another thread end a solve. That thread must then end the process.
#[derive(Default)]
pub(crate) struct Standby(Mutex<Duty>);

#[derive(Default)]
enum Duty {
    #[default]
    Waiting,
    Ready(Holdings),
    /// The solve is writing its files, and nobody else may.
    Withdrawn,
    TakenOver,
}

/// Where the solve's points and files are.
struct Holdings {
    sign: f64,
    strategy: Strategy,
    best: Arc<Incumbent>,
    parts: Vec<Part>,
    reduction: Arc<Reduction>,
    keeper: Option<SharedKeeper>,
}

impl Standby {
    fn lock(&self) -> MutexGuard<'_, Duty> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The result as of `last`, with the files completed. `None` if the solve will finish by itself.
    pub fn take_over(&self, reason: StopReason, last: Option<Progress>) -> Option<Outcome> {
        let mut duty = self.lock();
        if matches!(*duty, Duty::Withdrawn) {
            return None;
        }
        let (status, reason) = reason.into_status();
        let mut outcome = Outcome {
            status,
            reason,
            objective: None,
            bound: last.and_then(|last| last.bound),
            solution: None,
            nodes: last.map_or(0, |last| last.nodes),
            elapsed: Duration::ZERO,
            strategy: Strategy::Auto,
            write_errors: Vec::new(),
        };
        let held = std::mem::replace(&mut *duty, Duty::TakenOver);
        if let Duty::Ready(holdings) = &held {
            holdings.complete(&mut outcome);
        }
        std::mem::forget(held);
        Some(outcome)
    }

    /// Waits for the end of the process if the solve has been taken over.
    fn assign(&self, new: Duty) {
        let mut duty = self.lock();
        if !matches!(*duty, Duty::TakenOver) {
            *duty = new;
            return;
        }
        drop(duty);
        loop {
            std::thread::park();
        }
    }

    pub(super) fn withdraw(&self) {
        self.assign(Duty::Withdrawn);
    }
}

impl Holdings {
    fn complete(&self, outcome: &mut Outcome) {
        if let Some(point) = part::assemble(&self.parts, &self.reduction) {
            self.best.offer(&point);
        }
        if let Some(best) = self.best.best() {
            outcome.objective = Some(self.sign * best.value + 0.0);
            outcome.bound = outcome.bound.map(|bound| self.sign * (self.sign * bound).min(best.value) + 0.0);
            outcome.solution = Some(best.point);
        }
        outcome.strategy = self.strategy;
        if let Some(keeper) = &self.keeper {
            keeper.lock().close(outcome);
        }
    }
}

impl Run<'_> {
    /// Tells the standby where the points are now.
    pub fn brief_standby(&self) {
        self.standby.assign(Duty::Ready(Holdings {
            sign: self.given.sense.sign(),
            strategy: self.strategy(),
            best: Arc::clone(&self.best),
            parts: self.parts.clone(),
            reduction: Arc::clone(&self.reduction),
            keeper: self.keeper.clone(),
        }));
    }
}
