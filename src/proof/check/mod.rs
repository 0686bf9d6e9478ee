//! The checker. It imports only the model and the file format, and believes nothing in the file.
//!
//! Suppose that a feasible point beats the proved bound. Call a point *sought* if it is feasible, beats
//! that bound, and, where the variables that no row holds are all bounded, cannot be improved by changing
//! those. Then there is a sought point, and a move of those variables that does not raise the objective
//! leads to another. Each step and split keeps this true: **if a node's box holds a sought point, then so
//! does what is left of it, and the node's bound is at most the objective at each of them.** So some leaf's
//! bound is below the proved bound. But that is the least of the leaves' bounds, so no point beats it.

mod cholesky;
mod claim;
mod convex;
mod cube;
mod examiner;
mod model;
mod node;
mod number;
mod polynomial;
mod terms;

use std::collections::HashMap;
use std::io::Read;

use super::format::{Claim, DecodeError, Decoder, End, Header, Item, ROOT_LABEL, child_label};
use crate::model::Problem;
pub(crate) use examiner::Examiner;
use model::Model;
use node::{Node, Work};

/// `Err` holds the reason for a rejection.
type Checked<T = ()> = Result<T, String>;

fn require(holds: bool, reason: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(reason()) }
}

/// A claim that holds.
#[derive(Debug)]
pub(crate) struct Verified {
    pub claim: Claim,
    /// The most by which the claim's point misses a row, a bound or a whole number.
    pub worst_violation: Option<f64>,
    pub nodes: u64,
    pub leaves: u64,
}

#[derive(Debug)]
pub(crate) enum Failure {
    Unreadable(String),
    Rejected { reason: String, place: Place },
}

/// Where in the file a fault lies.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    /// The offset of the item.
    pub byte: u64,
    /// The number of its record and its number in that, both from 1.
    pub step: Option<(u64, u64)>,
}

/// Reads a proof to its end, and checks it against `problem`.
pub(crate) fn verify(problem: &Problem, proof: impl Read) -> Result<Verified, Failure> {
    let mut decoder = Decoder::new(proof, problem);
    let rejected = |reason, place| Failure::Rejected { reason, place };
    let undecoded = |error, place| match error {
        DecodeError::Unreadable(cause) => Failure::Unreadable(cause),
        DecodeError::Malformed(reason) => rejected(reason, place),
    };
    if decoder.header().map_err(|error| undecoded(error, Place::default()))? != Header::of(problem) {
        return Err(rejected("the proof was written for another model".to_owned(), Place::default()));
    }
    let model = Model::new(problem);
    let mut tree = Tree::new(&model);
    loop {
        let step = tree.current.as_ref().map(|(_, work)| (tree.nodes, work.steps + 1));
        let place = Place { byte: decoder.offset(), step };
        let item = decoder.item().map_err(|error| undecoded(error, place))?;
        if let Some(verified) = tree.take(item).map_err(|reason| rejected(reason, place))? {
            return Ok(verified);
        }
    }
}

struct Tree<'a> {
    model: &'a Model,
    /// The nodes without a record so far, by label. Those that get none are leaves.
    open: HashMap<u64, Node>,
    current: Option<(u64, Work<'a>)>,
    /// The least bound of a finished leaf, or cutoff that a step has assumed.
    settled: f64,
    nodes: u64,
    leaves: u64,
}

impl<'a> Tree<'a> {
    fn new(model: &'a Model) -> Self {
        let open = HashMap::from([(ROOT_LABEL, Node::root(model))]);
        Self { model, open, current: None, settled: f64::INFINITY, nodes: 0, leaves: 0 }
    }

    fn take(&mut self, item: Item) -> Checked<Option<Verified>> {
        match (item, self.current.take()) {
            (Item::Node(label), None) => {
                let missing = || format!("no open node has the label {label:016x}");
                let node = self.open.remove(&label).ok_or_else(missing)?;
                self.current = Some((label, Work::new(self.model, node)));
                self.nodes += 1;
            }
            (Item::Step(step), Some((label, mut work))) => {
                work.apply(step)?;
                self.current = Some((label, work));
            }
            (Item::End(end), Some((label, work))) => self.end(label, work, end)?,
            (Item::Claim(claim), None) => return self.conclude(claim).map(Some),
            (_, Some(_)) => return Err("a node's record has no end".to_owned()),
            (_, None) => return Err("a step or an end belongs to no node".to_owned()),
        }
        Ok(None)
    }

    fn end(&mut self, label: u64, work: Work, end: End) -> Checked {
        self.settled = self.settled.min(work.least_cutoff);
        let children = match end {
            End::Leaf => {
                self.settled = self.settled.min(work.node.bound);
                self.leaves += 1;
                Vec::new()
            }
            End::Continued => vec![work.node],
            End::Split(variable, down, up) => work.split(variable, down, up)?.into(),
        };
        for (index, child) in children.into_iter().enumerate() {
            let is_new = self.open.insert(child_label(label, index), child).is_none();
            require(is_new, || "two open nodes have the same label".to_owned())?;
        }
        Ok(())
    }

    fn conclude(&self, claim: Claim) -> Checked<Verified> {
        let least_open = self.open.values().map(|node| node.bound).fold(f64::INFINITY, f64::min);
        let holder = if least_open < self.settled { "a node without a record" } else { "a leaf or a cutoff" };
        claim::check_bound(self.model, &claim, least_open.min(self.settled), holder)?;
        let worst_violation = claim::check_point(self.model, &claim)?;
        claim::check_status(&claim)?;
        Ok(Verified {
            claim,
            worst_violation,
            nodes: self.nodes,
            leaves: self.leaves + self.open.len() as u64,
        })
    }
}
