//! Faults that a test plants in the analysis, to see that the checker does not share them.

use std::cell::Cell;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    /// The last row locks no variable.
    Locks,
    /// The last row objects to no move.
    Objections,
    /// A permutation need not keep the objective.
    Permutation,
    /// Any linear row may be mirrored.
    Reflection,
}

thread_local! {
    pub(crate) static PLANTED: Cell<Option<Fault>> = const { Cell::new(None) };
}

impl Fault {
    pub fn is_planted(self) -> bool {
        PLANTED.get() == Some(self)
    }
}
