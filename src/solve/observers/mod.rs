//! How files and reports follow a solve, which knows nothing of them.

pub(super) mod chronicle;
pub(super) mod files;
pub(super) mod latest;
pub(super) mod reporter;

use std::time::Duration;

use super::state::State;
use crate::relax::Engine;
use crate::search::{Search, Tally};

/// A search of one part.
#[derive(Clone, Copy)]
pub(super) struct Tree<'a> {
    pub part: usize,
    pub search: &'a Search,
    /// Whether a later run should go on with its open nodes. If not, it keeps only the bound.
    pub is_worth_resuming: bool,
    /// Whether its workers have stopped.
    pub has_ended: bool,
}

/// A stretch of a solve. Presolve comes first, and takes in the rewriting.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Presolve,
    ConvexSolve,
    FirstPoints,
    Search,
    FinalChecks,
    LazyRows,
}

/// Values are those of the minimised problem. All calls come from the thread that called the solve.
#[allow(unused_variables)]
pub(super) trait Observer {
    /// About 100 times a second, and once at the end.
    fn progress(&mut self, total: &Tally) {}

    /// The next items of the proof outside any search. They come before the bounds that they support.
    fn proved(&mut self, items: &[u8]) {}

    fn enters(&mut self, phase: Phase, state: &State) {}

    /// The whole has been solved as one convex program, which may have settled it.
    fn solved_as_convex(&mut self, time: Duration) {}

    /// The saved trees are given up, with their proof.
    fn started_again(&mut self) {}

    /// The points have new places: at the start, and whenever the parts are replaced.
    fn rearranged(&mut self, state: &State) {}

    /// The parts are final, and their searches come next.
    fn prepared(&mut self, state: &State) {}

    fn tree_begins(&mut self, state: &State, part: usize, engine: Engine) {}

    /// About 100 times a second, and once after its end. `state` has taken in nothing of the tree yet.
    fn tree_grew(&mut self, state: &State, tree: Tree) {}
}
