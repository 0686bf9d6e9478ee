//! What is left of a tree, as a plain value that can be saved or sent.

use crate::encoding::encode_fields;
use crate::model::Domain;
use crate::node::Node;

/// A restriction of one variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Range {
    pub variable: u32,
    pub lower: f64,
    pub upper: f64,
}

impl Range {
    /// The intervals in which `domain` differs from `outer`.
    pub fn differences(domain: &Domain, outer: &Domain) -> Vec<Self> {
        let differs = |&j: &usize| domain.lower[j] != outer.lower[j] || domain.upper[j] != outer.upper[j];
        let range = |j: usize| Self { variable: j as u32, lower: domain.lower[j], upper: domain.upper[j] };
        (0..domain.len()).filter(differs).map(range).collect()
    }

    /// The part of `outer` that lies in all of `ranges`.
    pub fn intersection(ranges: &[Self], outer: &Domain) -> Domain {
        let mut domain = outer.clone();
        for range in ranges {
            let j = range.variable as usize;
            domain.lower[j] = domain.lower[j].max(range.lower);
            domain.upper[j] = domain.upper[j].min(range.upper);
        }
        domain
    }
}

/// A node without its warm state, and with its box given against an outer one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PackedNode {
    pub label: u64,
    pub depth: u32,
    pub bound: f64,
    pub ranges: Vec<Range>,
}

impl PackedNode {
    pub fn new(node: &Node, outer: &Domain) -> Self {
        let ranges = Range::differences(&node.domain, outer);
        Self { label: node.label, depth: node.depth, bound: node.bound, ranges }
    }

    pub fn unpacked(&self, outer: &Domain) -> Node {
        let domain = Range::intersection(&self.ranges, outer);
        let bound = if domain.is_empty() { f64::INFINITY } else { self.bound };
        Node { domain, bound, depth: self.depth, label: self.label, warm: None }
    }
}

/// What is known of the regions that have left the tree.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Settled {
    /// The least bound of a region that was closed or cut off.
    pub closed: f64,
    /// The least bound of a node that could not be split, with the reason.
    pub stuck: Option<(f64, String)>,
}

impl Settled {
    pub const NOTHING: Self = Self { closed: f64::INFINITY, stuck: None };

    pub fn close(&mut self, bound: f64) {
        self.closed = self.closed.min(bound);
    }

    pub fn give_up(&mut self, bound: f64, reason: String) {
        if self.stuck.as_ref().is_none_or(|(least, _)| bound < *least) {
            self.stuck = Some((bound, reason));
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        self.close(other.closed);
        other.stuck.iter().for_each(|(bound, reason)| self.give_up(*bound, reason.clone()));
    }

    pub fn bound(&self) -> f64 {
        self.stuck.as_ref().map_or(self.closed, |stuck| self.closed.min(stuck.0))
    }
}

/// The optimum is no less than the settled bound, or else some minimiser lies in an open node whose
/// bound holds for it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Frontier {
    pub settled: Settled,
    /// These hold in every open node.
    pub common: Vec<Range>,
    pub open: Vec<PackedNode>,
}

impl Frontier {
    /// A tree that has not begun.
    pub fn root() -> Self {
        let root = PackedNode::new(&Node::root(Domain::default()), &Domain::default());
        Self { settled: Settled::NOTHING, common: Vec::new(), open: vec![root] }
    }

    pub fn bound(&self) -> f64 {
        self.open.iter().map(|node| node.bound).fold(self.settled.bound(), f64::min)
    }

    /// Rewrites every range, for a problem in other variables. Those that become `None` are dropped.
    pub fn translate(&mut self, translation: impl Fn(Range) -> Option<Range>) {
        for ranges in self.open.iter_mut().map(|node| &mut node.ranges).chain([&mut self.common]) {
            ranges.retain_mut(|range| translation(*range).map(|new| *range = new).is_some());
        }
    }
}

encode_fields!(Range: variable, lower, upper);
encode_fields!(PackedNode: label, depth, bound, ranges);
encode_fields!(Settled: closed, stuck);
encode_fields!(Frontier: settled, common, open);
