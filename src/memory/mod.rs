//! Asking for memory before it is allocated.
//!
//! Each thread of a solve works [`within`] the user's limit and the system's own. What the solve can do
//! without, such as a factor, it must first [`reserve`]. What it cannot do without it must [`require`]. A
//! refusal stops the solve, and unwinds the thread's work as a panic does. So does any large requirement after
//! a stop, which is how code that only builds something hears of one.

mod system;

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::model::{Formulation, Problem, Quadratic, Row, Variable};
use crate::stop::{Abandoned, StopReason, StopSignal};
use system::{Gauge, Usage};

/// The system is asked only about this much at once, since that takes some microseconds.
const NOTICEABLE: usize = 1 << 20;
/// The share of the user's limit that a solve may fill. The rest is for the result and a checkpoint.
pub(crate) const USABLE_SHARE: f64 = 0.95;
/// What is left of a limit of the system, or a tenth if that is less.
const SYSTEM_MARGIN: usize = 64 << 20;
/// The addresses that a thread takes before it has allocated anything: its stack, and its heap in glibc.
const ADDRESSES_PER_THREAD: usize = 66 << 20;

/// The bytes of the reservations of all threads.
static RESERVED: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static BUDGET: RefCell<Option<Budget>> = const { RefCell::new(None) };
}

struct Budget {
    limit: Option<usize>,
    stop: StopSignal,
}

/// Does `work` under the user's `limit`. The caller must catch a panic.
pub(crate) fn within<T>(limit: Option<usize>, stop: &StopSignal, work: impl FnOnce() -> T) -> T {
    struct Outer(Option<Budget>);
    impl Drop for Outer {
        fn drop(&mut self) {
            BUDGET.set(self.0.take());
        }
    }
    let _outer = Outer(BUDGET.replace(Some(Budget { limit, stop: stop.clone() })));
    work()
}

/// As [`within`], with the reason why `work` was abandoned.
pub(crate) fn attempt<T>(
    limit: Option<usize>,
    stop: &StopSignal,
    work: impl FnOnce() -> T,
) -> Result<T, StopReason> {
    catch_unwind(AssertUnwindSafe(|| within(limit, stop, work))).map_err(|panic| {
        panic.downcast::<Abandoned>().map_or_else(|panic| resume_unwind(panic), |abandoned| abandoned.0)
    })
}

/// What something that is built from a problem takes, in bytes for each of the problem's parts.
#[derive(Clone, Copy)]
pub(crate) struct Footprint {
    pub variable: usize,
    pub row: usize,
    pub linear_term: usize,
    pub product: usize,
}

impl Footprint {
    /// That of a copy. A name takes 32 bytes, and so does a short row's list of terms beyond its content.
    pub const COPY: Self = Self {
        variable: size_of::<Variable>() + 32,
        row: size_of::<Row>() + 48,
        linear_term: 16,
        product: 24,
    };

    pub fn of(self, Formulation { variables, objective, rows, .. }: &Formulation) -> usize {
        self.of_parts(variables, objective, rows)
    }

    /// A construct counts as two rows.
    pub fn of_model(self, Problem { variables, objective, rows, constructs, .. }: &Problem) -> usize {
        self.of_parts(variables, objective, rows) + 2 * self.row * constructs.constraints.len()
    }

    fn of_parts(self, variables: &[Variable], objective: &Quadratic, rows: &[Row]) -> usize {
        let expressions = rows.iter().map(|row| &row.expression).chain([objective]);
        let of_terms =
            expressions.map(|it| self.linear_term * it.linear.len() + self.product * it.products.len());
        self.variable * variables.len() + self.row * rows.len() + of_terms.sum::<usize>()
    }

    pub fn require(self, problem: &Formulation) {
        require(self.of(problem));
    }
}

/// Requires memory for something that grows in small steps.
#[derive(Default)]
pub(crate) struct Meter(usize);

impl Meter {
    #[inline]
    pub fn require(&mut self, bytes: usize) {
        self.0 += bytes;
        if self.0 >= NOTICEABLE {
            insist_on(std::mem::take(&mut self.0), true);
        }
    }
}

/// The process's resident memory, if the system tells it.
pub(crate) fn resident() -> Option<usize> {
    system::usage().map(|usage| usage.resident.used)
}

/// How much more the process may allocate under the user's `limit` and the system's own.
pub(crate) fn room(limit: Option<usize>) -> usize {
    room_at(system::usage(), limit)
}

fn room_at(usage: Option<Usage>, limit: Option<usize>) -> usize {
    let usable = limit.map_or(usize::MAX, |limit| (USABLE_SHARE * limit as f64) as usize);
    let Some(Usage { resident, address_space, data }) = usage else { return usable };
    [resident, address_space, data]
        .map(left)
        .into_iter()
        .fold(usable.saturating_sub(resident.used), usize::min)
}

fn left(Gauge { used, ceiling }: Gauge) -> usize {
    ceiling.saturating_sub(used + SYSTEM_MARGIN.min(ceiling / 10))
}

/// How many more threads of `bytes` each fit into half of the room.
pub(crate) fn room_for_threads(limit: Option<usize>, bytes: usize) -> usize {
    threads_at(system::usage(), limit, bytes)
}

fn threads_at(usage: Option<Usage>, limit: Option<usize>, bytes: usize) -> usize {
    let addresses = usage.map_or(usize::MAX, |usage| left(usage.address_space));
    (room_at(usage, limit) / bytes.max(1)).min(addresses / bytes.saturating_add(ADDRESSES_PER_THREAD)) / 2
}

/// The room of this thread's solve.
fn own_room() -> usize {
    room(BUDGET.with_borrow(|budget| budget.as_ref()?.limit))
}

/// Announces about `bytes` that the solve cannot go on without. Unless they are few, this does not return if
/// they do not fit or the solve has been stopped. It always returns outside a solve.
#[inline]
pub(crate) fn require(bytes: usize) {
    Meter::default().require(bytes);
}

/// As [`require`], for work that still gives a bound after a stop.
#[inline]
pub(crate) fn require_to_finish(bytes: usize) {
    if bytes >= NOTICEABLE {
        insist_on(bytes, false);
    }
}

#[cold]
fn insist_on(bytes: usize, heeds_stop: bool) {
    let Some(stop) = BUDGET.with_borrow(|budget| Some(budget.as_ref()?.stop.clone())) else { return };
    if !(heeds_stop && stop.has_fired()) {
        if room_for(bytes) > bytes {
            return;
        }
        stop.fire(StopReason::MemoryLimit);
    }
    if let Some(reason) = stop.reason().filter(|_| cfg!(panic = "unwind")) {
        resume_unwind(Box::new(Abandoned(reason.clone())));
    }
}

/// The room, with what the allocator can give back if `bytes` need that.
fn room_for(bytes: usize) -> usize {
    let room = own_room();
    if room > bytes {
        return room;
    }
    system::trim();
    own_room()
}

/// Keeps other threads from counting on memory that is about to be filled.
#[must_use]
pub(crate) struct Reservation(usize);

impl Drop for Reservation {
    fn drop(&mut self) {
        if self.0 > 0 {
            RESERVED.fetch_sub(self.0, Ordering::Relaxed);
        }
    }
}

/// Whether `bytes` are so little of the room that a closer estimate is not worth its time.
pub(crate) fn is_ample(bytes: usize) -> bool {
    bytes < NOTICEABLE || bytes < own_room().saturating_sub(RESERVED.load(Ordering::Relaxed)) / 8
}

/// `None` unless `bytes` fit with some to spare. The solve then notes that it was short of memory.
pub(crate) fn reserve(bytes: usize) -> Option<Reservation> {
    if bytes < NOTICEABLE {
        return Some(Reservation(0));
    }
    let room = room_for(bytes);
    let add = |reserved: usize| reserved.checked_add(bytes).filter(|&sum| sum <= room - room / 8);
    if RESERVED.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add).is_ok() {
        return Some(Reservation(bytes));
    }
    log::debug!("no room for {} MB", bytes >> 20);
    BUDGET.with_borrow(|budget| budget.iter().for_each(|budget| budget.stop.note_shortage()));
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    const MB: usize = 1 << 20;

    /// 100 MB are resident among 400 MB of addresses, on a machine of 8000 MB.
    fn usage(most_addresses: usize) -> Option<Usage> {
        Some(Usage {
            resident: Gauge { used: 100 * MB, ceiling: 8000 * MB },
            address_space: Gauge { used: 400 * MB, ceiling: most_addresses },
            data: Gauge { used: 150 * MB, ceiling: usize::MAX },
        })
    }

    #[test]
    fn after_a_stop_only_small_or_finishing_work_goes_on() {
        let stop = StopSignal::default();
        stop.fire(StopReason::Interrupted);
        let (mut meter, mut steps) = (Meter::default(), 0);
        let grow = || {
            while steps < 100 {
                meter.require(NOTICEABLE / 8);
                steps += 1;
            }
        };
        assert_eq!((attempt(None, &stop, grow), steps), (Err(StopReason::Interrupted), 7));
        assert_eq!(attempt(None, &stop, || require_to_finish(10 * MB)), Ok(()));
        assert!(attempt(Some(MB), &stop, || require_to_finish(10 * MB)).is_err());
    }

    #[test]
    fn the_tightest_limit_leaves_the_room() {
        assert_eq!(room_at(usage(usize::MAX), None), 7836 * MB);
        assert_eq!(room_at(usage(usize::MAX), Some(200 * MB)), 90 * MB);
        assert_eq!(room_at(usage(500 * MB), Some(200 * MB)), 50 * MB);
        assert_eq!(room_at(usage(usize::MAX), Some(100 * MB)), 0);
        assert_eq!(room_at(None, Some(200 * MB)), 190 * MB);
    }

    #[test]
    fn threads_get_half_of_the_room_and_of_the_addresses() {
        assert_eq!(threads_at(usage(usize::MAX), Some(200 * MB), 10 * MB), 4);
        assert_eq!(threads_at(usage(1000 * MB), None, MB), 4);
    }

    #[test]
    fn a_refused_reservation_is_noted_and_a_refused_requirement_ends_the_work() {
        let stop = StopSignal::default();
        assert!(within(Some(MB), &stop, || reserve(10 * MB)).is_none());
        assert!(stop.was_short_of_memory() && !stop.has_fired());
        assert_eq!(attempt(Some(MB), &stop, || require(10 * MB)), Err(StopReason::MemoryLimit));
        assert_eq!(stop.reason(), Some(&StopReason::MemoryLimit));
        // The limit has ended with the work.
        require(usize::MAX);
        assert!(reserve(10 * MB).is_some());
    }
}
