//! What the workers of a search have spent their time on, and what they have split. No decision rests on it.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

/// The search goes best first, so its latest splits are of the nodes that hold the bound down.
const RECENT_SPLITS: usize = 256;

#[derive(Clone, Default)]
pub(crate) struct Usage {
    /// All time on nodes and excursions, with the two shares below.
    pub total: Duration,
    pub heuristics: Duration,
    pub rival: Duration,
    splits: VecDeque<usize>,
}

impl Usage {
    pub fn note_split(&mut self, variable: usize) {
        self.splits.truncate(RECENT_SPLITS - 1);
        self.splits.push_front(variable);
    }

    /// Adds `other`, and empties it.
    pub fn absorb(&mut self, other: &mut Self) {
        other.splits.drain(..).rev().for_each(|variable| self.note_split(variable));
        self.total += std::mem::take(&mut other.total);
        self.heuristics += std::mem::take(&mut other.heuristics);
        self.rival += std::mem::take(&mut other.rival);
    }

    /// The variables of the latest splits, the most frequent first.
    pub fn split_variables(&self) -> Vec<usize> {
        let mut counts = BTreeMap::<usize, usize>::new();
        self.splits.iter().for_each(|&j| *counts.entry(j).or_default() += 1);
        let mut variables: Vec<usize> = counts.keys().copied().collect();
        variables.sort_by_key(|j| std::cmp::Reverse(counts[j]));
        variables
    }
}
