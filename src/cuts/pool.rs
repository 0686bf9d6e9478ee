//! The cuts of a node, each with its derivation. Children start from their parent's.

use std::sync::Arc;

use crate::lifted::{Factor, Origin, SplitCut};
use crate::model::{Domain, Link};
use crate::node::WarmState;

#[derive(Clone, Debug)]
struct Cut {
    origin: Origin,
    /// The reviews in a row at which it was slack.
    age: u8,
}

/// Each cut is valid on the box that it was made for, and on every box inside.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pool {
    cuts: Vec<Cut>,
    /// Cuts that are too dear to be found again, whether or not they have a row now.
    reserve: Arc<[Arc<SplitCut>]>,
}

impl Pool {
    pub fn len(&self) -> usize {
        self.cuts.len()
    }

    pub fn origin(&self, index: usize) -> &Origin {
        &self.cuts[index].origin
    }

    pub fn origins(&self) -> impl Iterator<Item = &Origin> {
        self.cuts.iter().map(|cut| &cut.origin)
    }

    pub fn extend(&mut self, origins: impl IntoIterator<Item = Origin>) {
        self.cuts.extend(origins.into_iter().map(|origin| Cut { origin, age: 0 }));
    }

    pub fn reserve(&self) -> &[Arc<SplitCut>] {
        &self.reserve
    }

    /// Makes the rounding cuts that now have a row the reserve.
    pub fn stock_reserve(&mut self) {
        let split =
            |origin: &Origin| if let Origin::Split(cut) = origin { Some(Arc::clone(cut)) } else { None };
        self.reserve = self.origins().filter_map(split).collect();
    }

    /// Strengthens the cuts that rest on bounds to those of `domain`, which must hold the node's box.
    pub fn follow(&mut self, links: &[Link], domain: &Domain) {
        self.cuts.iter_mut().for_each(|cut| cut.origin.follow(links, domain));
    }

    /// Ages the cuts that are slack, and tells for each cut whether it is still worth its row.
    pub fn review(&mut self, slack: impl IntoIterator<Item = bool>) -> Vec<bool> {
        for (cut, is_slack) in self.cuts.iter_mut().zip(slack) {
            cut.age = if is_slack { cut.age.saturating_add(1) } else { 0 };
        }
        self.cuts.iter().map(|cut| cut.age <= lifespan(&cut.origin)).collect()
    }

    /// Keeps the cuts whose entry is true. Those without an entry go.
    pub fn retain(&mut self, keep: &[bool]) {
        let mut keep = keep.iter();
        self.cuts.retain(|_| keep.next() == Some(&true));
    }
}

impl WarmState for Pool {
    fn bytes(&self) -> usize {
        let of_terms = |origin: &Origin| match origin {
            Origin::Disjunctive(cut) => {
                size_of_val(&cut.expression.linear[..]) + size_of_val(&cut.expression.products[..])
            }
            Origin::Sum(parts) => size_of_val(&parts[..]),
            Origin::Polar(polar) => size_of_val(&polar.pole[..]),
            _ => 0,
        };
        size_of_val(&self.cuts[..]) + self.origins().map(of_terms).sum::<usize>()
    }
}

/// The reviews for which a slack cut stays.
fn lifespan(origin: &Origin) -> u8 {
    match origin {
        Origin::Product(Factor::Lower { .. } | Factor::Upper { .. }, _) | Origin::Secant { .. } => 3,
        Origin::Multiple { .. } | Origin::Split(_) => 2,
        Origin::Polar(_) | Origin::Support(_) => 3,
        _ => 1,
    }
}
