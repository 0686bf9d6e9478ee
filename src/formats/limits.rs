//! What reading a file may cost in memory and time. `docs/reference/formats.md` lists the sizes.

use std::cell::Cell;
use std::fmt::Display;

use super::error::{Fault, Parsed};
use crate::stop::StopSignal;

/// Of a file, and of a compressed file's contents.
pub(super) const MOST_BYTES: u64 = 2 << 30;
/// A compressed file may unpack to this many bytes, or to [`MOST_RATIO`] times its size if that is more.
const UNPACKING_ALLOWANCE: u64 = 16 << 20;
const MOST_RATIO: u64 = 250;
/// Of variables, and of rows.
const MOST_ITEMS: usize = 10_000_000;
/// Any file may have this many variables, and as many rows. More must be backed by its contents.
pub(super) const ITEM_ALLOWANCE: usize = 250_000;
/// Even xz needs a fifth of a byte for each name of a numbered list.
const ITEMS_PER_STORED_BYTE: usize = 16;
/// Of operators inside one another in a `.nl` expression.
pub(super) const MOST_NESTING: usize = 1_000_000;
/// Of terms made by multiplying out a `.nl` file's expressions, beyond one for each byte of the file.
pub(super) const MOST_EXPANDED_TERMS: usize = 20_000_000;
const STEPS_BETWEEN_POLLS: u32 = 512;

/// The limits on reading one file.
pub(super) struct Limits {
    stop: StopSignal,
    /// The file's size before it is unpacked.
    stored_bytes: usize,
    steps: Cell<u32>,
}

impl Limits {
    pub fn new(stop: &StopSignal, stored_bytes: usize) -> Self {
        Self { stop: stop.clone(), stored_bytes, steps: Cell::new(0) }
    }

    /// For a look at the first lines of a text.
    pub fn none() -> Self {
        Self::new(&StopSignal::default(), MOST_BYTES as usize)
    }

    pub fn stop(&self) -> &StopSignal {
        &self.stop
    }

    /// Counts one small piece of work, and now and then fails if the stop signal has fired.
    #[inline]
    pub fn step(&self) -> Parsed<()> {
        let steps = self.steps.get().wrapping_add(1);
        self.steps.set(steps);
        if steps.is_multiple_of(STEPS_BETWEEN_POLLS) { poll(&self.stop) } else { Ok(()) }
    }

    pub fn most_unpacked_bytes(&self) -> u64 {
        (self.stored_bytes as u64 * MOST_RATIO).clamp(UNPACKING_ALLOWANCE, MOST_BYTES)
    }

    /// Passes a number of variables or rows that a file of this size may have.
    #[inline]
    pub fn check_count(&self, count: usize, items: impl Display) -> Result<usize, String> {
        let stored = self.stored_bytes;
        let backed = ITEM_ALLOWANCE.saturating_add(stored.saturating_mul(ITEMS_PER_STORED_BYTE));
        if count > MOST_ITEMS {
            Err(format!("{count} {items} are more than the limit of {MOST_ITEMS}"))
        } else if count > backed {
            Err(format!("a file of {stored} bytes is too short for {count} {items}: its limit is {backed}"))
        } else {
            Ok(count)
        }
    }
}

/// Fails if the signal has fired.
pub(super) fn poll(stop: &StopSignal) -> Parsed<()> {
    stop.reason().map_or(Ok(()), |reason| Err(Fault::stopped(reason)))
}
