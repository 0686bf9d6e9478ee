//! The last resort for the limits: if reading or solving does not stop in time, another thread
//! delivers the latest valid result and ends the process.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::outputs::{History, Outputs};
use super::ranks;
use crate::search::memory::Pressure;
use crate::solve::Standby;
use crate::stop::{StopReason, StopSignal};
use crate::{Options, Problem};

const TICK: Duration = Duration::from_millis(10);
/// The time that the solve has to stop by itself: this, or a hundredth of its limit.
const PATIENCE: Duration = Duration::from_millis(80);

/// What the command and its watchdog share.
pub(super) struct Desk {
    pub started: Instant,
    pub outputs: Outputs,
    pub problem: OnceLock<Problem>,
    pub standby: Standby,
    /// Taken by whoever delivers the result.
    history: Mutex<Option<History>>,
}

impl Desk {
    /// Starts the watchdog, which leaves when the history is taken.
    pub fn watched(started: Instant, outputs: Outputs, options: &Options) -> Arc<Self> {
        let history = Mutex::new(Some(History::default()));
        let desk = Arc::new(Self {
            started,
            outputs,
            problem: OnceLock::new(),
            standby: Standby::default(),
            history,
        });
        let (own, options) = (Arc::clone(&desk), options.clone());
        // Without this thread the limits still hold wherever the solve polls them.
        let _ = std::thread::Builder::new().name("watchdog".to_owned()).spawn(move || own.watch(&options));
        desk
    }

    pub fn history(&self) -> MutexGuard<'_, Option<History>> {
        self.history.lock().unwrap_or_else(PoisonError::into_inner)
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
        // The lock is kept to the end, which holds the command back.
        let history = self.history();
        let Some(history) = history.as_ref() else { return };
        let Some(mut outcome) = self.standby.take_over(reason, history.latest) else { return };
        if self.problem.get().is_none() {
            log::warn!("the run was stopped while the model was being read");
        }
        outcome.elapsed = self.started.elapsed();
        ranks::leave(self.outputs.deliver(self.problem.get(), &outcome, history));
    }
}
