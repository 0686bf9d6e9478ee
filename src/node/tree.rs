//! The boxes of the tree.

use std::any::Any;
use std::sync::Arc;

use crate::encoding::encode_fields;
use crate::model::Domain;
use crate::proof::ROOT_LABEL;
use crate::structure::Complement;

/// A box of the tree with what is known about it. Problems here are always minimised.
#[derive(Clone)]
pub(crate) struct Node {
    pub domain: Domain,
    /// A safe lower bound on the box. Infinity means that it is proved empty.
    pub bound: f64,
    pub depth: u32,
    /// Its name in a proof, and between ranks.
    pub label: u64,
    /// The parent's state, shared with the sibling. It may be dropped at any time, so it may only ever
    /// affect speed and strength.
    pub warm: Warm,
}

impl Node {
    pub fn root(domain: Domain) -> Self {
        Self { domain, bound: f64::NEG_INFINITY, depth: 0, label: ROOT_LABEL, warm: None }
    }
}

/// What a node hands to its children.
pub(crate) trait WarmState: Any + Send + Sync {
    /// The heap memory that it holds.
    fn bytes(&self) -> usize;

    /// Its form for another rank, if a cold start there would cost more than sending it.
    fn serialized(&self) -> Option<Serialized> {
        None
    }
}

/// A relaxation's warm state as it travels between ranks.
#[derive(Clone)]
pub(crate) struct Serialized {
    pub content: Vec<u8>,
}

encode_fields!(Serialized: content);

impl WarmState for Serialized {
    fn bytes(&self) -> usize {
        self.content.len()
    }

    fn serialized(&self) -> Option<Serialized> {
        Some(self.clone())
    }
}

pub(crate) type Warm = Option<Arc<dyn WarmState>>;

/// The warm state, if there is one and it is a `T`.
pub(crate) fn warm_as<T: WarmState>(warm: &Warm) -> Option<Arc<T>> {
    let state: Arc<dyn Any + Send + Sync> = warm.clone()?;
    state.downcast().ok()
}

/// Two children: one with `x[variable] <= down`, one with `x[variable] >= up`.
///
/// `down < up` only where no optimum lies between them: for an integer, or for a variable that is
/// optimal at an end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Split {
    pub variable: usize,
    pub down: f64,
    pub up: f64,
    /// Whether a dive should enter the upper child first.
    pub up_first: bool,
    /// If there is one, the children are instead those in which the first and the second of its variables is zero.
    pub complement: Option<Complement>,
}

impl Split {
    /// Shrinks `domain` to the lower child, which is side 0, or to the upper one.
    pub fn confine(&self, side: usize, domain: &mut Domain) {
        match self.complement {
            Some(Complement { variables, .. }) => {
                (domain.lower[variables[side]], domain.upper[variables[side]]) = (0.0, 0.0)
            }
            None if side == 0 => domain.upper[self.variable] = self.down,
            None => domain.lower[self.variable] = self.up,
        }
    }

    /// The variables whose bounds it moves.
    pub fn variables(&self) -> [usize; 2] {
        self.complement.map_or([self.variable; 2], |it| it.variables)
    }
}
