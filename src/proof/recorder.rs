//! One node's record.

use std::ops::Range;

use super::format::{Buckets, Convex, Edit, Encode, End, Item, Lemma, Limit, ROOT_LABEL, Step, Term};
use crate::model::Interval;

/// The bits that a derived end loses. A simple number has none of them, and stays exact.
const DROPPED_BITS: u64 = (1 << 21) - 1;
/// An interval narrower than this, relative to its ends, is as good as a point and keeps all its bits.
const NARROW: f64 = 1e-7;

/// A derived range with a sliver more at each end, so that the checker can confirm it without fractions.
pub(crate) fn eased(range: Interval) -> Interval {
    let rounded_up = |end: f64| {
        let away_from_zero = if end > 0.0 { DROPPED_BITS } else { 0 };
        f64::from_bits((end.to_bits() + away_from_zero) & !DROPPED_BITS)
    };
    if range.hi - range.lo > NARROW * range.lo.abs().min(range.hi.abs()) {
        Interval::new(-rounded_up(-range.lo), rounded_up(range.hi))
    } else {
        range
    }
}

/// What comes before the records of a search: its part, if the problem is split, and the end of that
/// part's last tree, if this one `is_new`.
pub(crate) fn tree_heading(part: Option<usize>, is_new: bool) -> Vec<u8> {
    let items = part.map(Item::Part).into_iter().chain(is_new.then_some(Item::Edit(Edit::Restart)));
    items.flat_map(|item| item.to_bytes()).collect()
}

/// Collects the steps of one node.
#[derive(Default)]
pub(crate) struct Recorder {
    steps: Vec<u8>,
    /// The bytes of the node's best bound so far, which a better one makes needless.
    bound: Range<usize>,
    /// The terms of the last narrowing, while they are still in force.
    terms: Option<Step>,
}

impl Recorder {
    /// The record of a root that these terms bound, and that is not split.
    pub fn lone_root(terms: Vec<(f64, Term)>, bound: f64) -> Vec<u8> {
        let mut recorder = Self::default();
        recorder.bound(terms, bound);
        recorder.finish(ROOT_LABEL, End::Leaf)
    }

    /// Raises the node's bound by these terms.
    pub fn bound(&mut self, terms: Vec<(f64, Term)>, bound: f64) {
        self.replace_bound(&[Step::Terms(terms), Step::Bound(bound)]);
    }

    /// Raises the node's bound by terms that leave the objective convex.
    pub fn convex_bound(&mut self, convex: Convex) {
        self.replace_bound(&[Step::Convex(Box::new(convex))]);
    }

    /// Raises the node's bound by dynamic programming.
    pub fn bucket_bound(&mut self, buckets: Buckets) {
        self.replace_bound(&[Step::Buckets(Box::new(buckets))]);
    }

    fn replace_bound(&mut self, steps: &[Step]) {
        self.steps.drain(self.bound.clone());
        let start = self.steps.len();
        steps.iter().for_each(|step| step.encode(&mut self.steps));
        (self.bound, self.terms) = (start..self.steps.len(), None);
    }

    /// Cuts off a part of the box on which the terms' sum is negative.
    pub fn narrow(&mut self, terms: Vec<(f64, Term)>, limit: Limit) {
        let terms = Step::Terms(terms);
        if self.terms.as_ref() != Some(&terms) {
            self.terms.insert(terms).encode(&mut self.steps);
        }
        Step::Narrow(limit).encode(&mut self.steps);
    }

    /// Cuts off a part of the box from which a variable in no row can slide to the rest at no cost.
    pub fn slide(&mut self, limit: Limit) {
        Step::Slide(limit).encode(&mut self.steps);
    }

    /// Derives an inequality for this node and all below it.
    pub fn lemma(&mut self, lemma: Lemma) {
        Step::Lemma(Box::new(lemma)).encode(&mut self.steps);
        self.terms = None;
    }

    /// Keeps the upper half of a variable's interval in a symmetric box.
    pub fn reflect(&mut self, variable: usize) {
        Step::Reflect(variable).encode(&mut self.steps);
    }

    /// The node's record, for [`Writer::append`](super::Writer::append). The recorder is then empty.
    pub fn finish(&mut self, label: u64, end: End) -> Vec<u8> {
        let mut record = Vec::with_capacity(self.steps.len() + 40);
        Item::Node(label).encode(&mut record);
        record.append(&mut self.steps);
        Item::End(end).encode(&mut record);
        (self.bound, self.terms) = (0..0, None);
        record
    }
}
