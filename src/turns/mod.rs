//! Turns: how threads share state and yet repeat exactly. The method is Kendo's (Olszewski, Ansel and Amarasinghe).
//!
//! Each thread at a [`Table`] has a clock of counted work, and touches what is shared only in a turn, which comes once
//! no other clock is behind its own. So the order of the turns follows from the counts alone. A poor count makes
//! threads wait for each other, but cannot make two runs differ.
//!
//! A thread that is at no table has its turn at once.

mod shared;
#[cfg(test)]
mod tests;

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crossbeam::utils::CachePadded;

use crate::stop::StopSignal;
pub(crate) use shared::{Once, Replicated};

/// A clock moves on once this many operations have gathered.
const GRAIN: u64 = 20_000;
/// The clock of a thread that nobody waits for.
const ASLEEP: u64 = u64::MAX;
/// How often a waiting thread looks at the stop signal.
const POLL: Duration = Duration::from_millis(10);

thread_local! {
    /// This thread's operations, and those of them that are on its clock.
    static WORK: Cell<u64> = const { Cell::new(0) };
    static SHOWN: Cell<u64> = const { Cell::new(0) };
    static PACE: Cell<u64> = const { Cell::new(1) };
    static PLACE: RefCell<Option<(Arc<Table>, usize)>> = const { RefCell::new(None) };
}

/// Counts operations of about a nanosecond each. Call it in the loop that does them, since others may be waiting.
#[inline]
pub(crate) fn tick(operations: usize) {
    WORK.set(WORK.get().saturating_add(PACE.get().saturating_mul(operations as u64)));
    if WORK.get() - SHOWN.get() >= GRAIN {
        show();
    }
}

/// The operations that this thread has counted.
pub(crate) fn work() -> u64 {
    WORK.get()
}

/// Runs `job` with each operation counted `pace` times, if this thread is at a table.
pub(crate) fn at_pace<T>(pace: u64, job: impl FnOnce() -> T) -> T {
    let before = PACE.replace(if is_seated() { pace } else { 1 });
    let result = job();
    PACE.set(before);
    result
}

fn is_seated() -> bool {
    PLACE.with_borrow(Option::is_some)
}

#[cold]
fn show() {
    let new = WORK.get() - SHOWN.replace(WORK.get());
    PLACE.with_borrow(|place| {
        let Some((table, index)) = place else { return };
        let seat = &table.seats[*index];
        let now = seat.clock.load(SeqCst).saturating_add(new);
        seat.clock.store(now, SeqCst);
        if now >= seat.alarm.load(SeqCst) {
            seat.announce(&table.lock());
        }
    });
}

/// Runs `job` uncounted, and as if at no table.
fn aside<T>(job: impl FnOnce() -> T) -> T {
    let (place, work, shown) = (PLACE.take(), WORK.get(), SHOWN.get());
    let result = job();
    PLACE.set(place);
    WORK.set(work);
    SHOWN.set(shown);
    result
}

/// Runs `job` in this thread's next turn. `None` if the stop signal comes first.
pub(crate) fn take<T>(job: impl FnOnce(&mut Turn) -> T) -> Option<T> {
    let Some((table, index)) = PLACE.with_borrow(Clone::clone) else {
        return Some(job(&mut Turn::default()));
    };
    show();
    let mut is_closed = table.wait_for_turn(index)?;
    let seat = &table.seats[index];
    let mut turn = Turn { now: seat.clock.load(SeqCst), ..Turn::default() };
    let result = aside(|| {
        shared::reconcile();
        job(&mut turn)
    });
    let next = turn.now.saturating_add(1);
    for sleeper in table.seats.iter().filter(|seat| turn.wakes_others && seat.clock.load(SeqCst) == ASLEEP) {
        sleeper.clock.store(next, SeqCst);
        sleeper.announce(&is_closed);
    }
    *is_closed = turn.is_last;
    seat.clock.store(if turn.sleeps { ASLEEP } else { next }, SeqCst);
    seat.announce(&is_closed);
    drop(is_closed);
    if turn.sleeps {
        drop(table.wait_for_turn(index));
    }
    Some(result)
}

/// The time of a turn, and what is to follow it.
#[derive(Default)]
pub(crate) struct Turn {
    pub now: u64,
    /// This thread sleeps until another wakes it.
    pub sleeps: bool,
    pub wakes_others: bool,
    /// No thread gets another.
    pub is_last: bool,
}

struct Seat {
    clock: AtomicU64,
    /// The earliest time that another thread waits for this clock to pass.
    alarm: AtomicU64,
    moved: Condvar,
}

impl Seat {
    fn announce(&self, _lock: &MutexGuard<bool>) {
        self.alarm.store(u64::MAX, SeqCst);
        self.moved.notify_all();
    }
}

pub(crate) struct Table {
    seats: Vec<CachePadded<Seat>>,
    /// A turn holds this lock.
    is_closed: Mutex<bool>,
    stop: StopSignal,
}

impl Table {
    /// With a seat for each of these first clocks. Every seat must be taken or removed.
    pub fn new(clocks: impl Iterator<Item = u64>, stop: &StopSignal) -> Self {
        let seat = |clock: u64| Seat { clock: clock.into(), alarm: u64::MAX.into(), moved: Condvar::new() };
        Self {
            seats: clocks.map(seat).map(Into::into).collect(),
            is_closed: false.into(),
            stop: stop.clone(),
        }
    }

    /// Seats this thread for the rest of its life.
    pub fn sit(self: &Arc<Self>, index: usize) {
        PLACE.set(Some((Arc::clone(self), index)));
    }

    /// For a seat that no thread will take.
    pub fn remove(&self, index: usize) {
        let lock = self.lock();
        self.seats[index].clock.store(ASLEEP - 1, SeqCst);
        self.seats[index].announce(&lock);
    }

    /// Lets the waiting threads see that the stop signal has fired. False if the last turn came before that.
    pub fn dismiss(&self) -> bool {
        let is_closed = self.lock();
        self.seats.iter().for_each(|seat| seat.announce(&is_closed));
        !*is_closed
    }

    fn lock(&self) -> MutexGuard<'_, bool> {
        self.is_closed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_for_turn(&self, index: usize) -> Option<MutexGuard<'_, bool>> {
        let mut is_closed = self.lock();
        while !self.stop.has_fired() {
            let now = self.seats[index].clock.load(SeqCst);
            let is_behind = |&other: &usize| (self.seats[other].clock.load(SeqCst), other) < (now, index);
            let awaited = if *is_closed || now == ASLEEP {
                index
            } else {
                let Some(other) = (0..self.seats.len()).find(is_behind) else { return Some(is_closed) };
                self.seats[other].alarm.fetch_min(now, SeqCst);
                if !is_behind(&other) {
                    continue;
                }
                other
            };
            let woken = self.seats[awaited].moved.wait_timeout(is_closed, POLL);
            is_closed = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
        None
    }
}
