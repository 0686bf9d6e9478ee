//! What one solve works under: its options, its stop signal, its ranks and its observers.

use std::panic::resume_unwind;
use std::thread;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, RecvTimeoutError};

use super::observers::Observer;
use super::state::State;
use crate::memory;
use crate::model::Formulation;
use crate::options::Options;
use crate::presolve::Purpose;
use crate::search::cluster::Link;
use crate::search::memory::Pressure;
use crate::search::{GRACE, Tally};
use crate::stop::{StopReason, StopSignal};

const TICK: Duration = Duration::from_millis(10);
/// From this many variables on, a root may take long, and so may a local search.
pub(super) const LARGE: usize = 300;

pub(super) struct Run<'a> {
    pub options: &'a Options,
    pub stop: StopSignal,
    pub link: Option<&'a dyn Link>,
    observers: Vec<&'a mut dyn Observer>,
    reported: Instant,
}

impl<'a> Run<'a> {
    pub fn new(
        options: &'a Options,
        stop: StopSignal,
        link: Option<&'a dyn Link>,
        observers: Vec<&'a mut dyn Observer>,
    ) -> Self {
        Self { options, stop, link, observers, reported: Instant::now() }
    }

    pub fn is_proved(&self) -> bool {
        self.options.proof.is_some()
    }

    /// What presolve's trail is needed for.
    pub fn purpose(&self) -> Purpose {
        if self.is_proved() {
            Purpose::Proof
        } else if self.options.checkpoint.is_some() || self.link.is_some() {
            Purpose::Replay
        } else {
            Purpose::None
        }
    }

    pub fn tell(&mut self, mut event: impl FnMut(&mut dyn Observer)) {
        self.observers.iter_mut().for_each(|observer| event(*observer));
    }

    pub fn prove(&mut self, items: &[u8]) {
        self.tell(|observer| observer.proved(items));
    }

    pub fn report(&mut self, total: &Tally) {
        self.reported = Instant::now();
        self.tell(|observer| observer.progress(total));
    }

    /// Reports progress and checks the memory, unless that was done a moment ago.
    pub fn tick(&mut self, state: &State) {
        if self.reported.elapsed() >= TICK {
            self.report(&state.total(None));
            if Pressure::under(self.options.memory_limit, 0) == Pressure::Stop {
                self.stop.fire(StopReason::MemoryLimit);
            }
        }
    }

    /// Does `work` on `problem`: on another thread if that is large, so that progress keeps flowing.
    pub fn attend<T: Send>(
        &mut self,
        state: &State,
        problem: &Formulation,
        work: impl FnOnce() -> T + Send,
    ) -> T {
        self.tick(state);
        let (limit, stop) = (self.options.memory_limit, self.stop.clone());
        let work = move || memory::within(limit, &stop, work);
        if is_small(problem) { work() } else { meanwhile(work, &mut || self.tick(state)) }
    }

    /// As [`attend`](Self::attend), for work that may not see a stop in time. It is then left to end by itself.
    pub fn attend_until_stop<T: Send + 'static>(
        &mut self,
        state: &State,
        problem: &Formulation,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, StopReason> {
        self.tick(state);
        let (limit, stop) = (self.options.memory_limit, self.stop.clone());
        let work = move || memory::attempt(limit, &stop, work);
        if is_small(problem) {
            return work();
        }
        self.stop.reason().cloned().map_or(Ok(()), Err)?;
        let (alive, ended) = channel::bounded::<()>(0);
        let spawned = thread::Builder::new().spawn(move || {
            let _alive = alive;
            work()
        });
        let worker = spawned.expect("a thread can be started");
        while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            self.tick(state);
            if let Some(reason) = self.stop.reason()
                && ended.recv_timeout(GRACE) == Err(RecvTimeoutError::Timeout)
            {
                return Err(reason.clone());
            }
        }
        worker.join().unwrap_or_else(|panic| resume_unwind(panic))
    }
}

fn is_small(problem: &Formulation) -> bool {
    problem.variables.len() + problem.rows.len() < LARGE
}

/// Does `work` on another thread, and calls `tick` on this one about 100 times a second.
pub(crate) fn meanwhile<T: Send>(work: impl FnOnce() -> T + Send, tick: &mut dyn FnMut()) -> T {
    thread::scope(|scope| {
        let (alive, ended) = channel::bounded::<()>(0);
        let worker = scope.spawn(move || {
            let _alive = alive;
            work()
        });
        while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            tick();
        }
        worker.join().unwrap_or_else(|panic| resume_unwind(panic))
    })
}
