//! The list of presolve's edits. A proof holds it to be checked, and a checkpoint or another rank to
//! arrive at the same parts again.

use crate::proof::format::{Edit, Encode, Item};

/// What a trail is kept for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The edits are applied and forgotten.
    None,
    /// They will be repeated, and need no reasons.
    Replay,
    /// They will be checked too. An edit that the checker would reject is not made.
    Proof,
}

/// Edits in the encoding of a proof.
pub(crate) struct Trail {
    purpose: Purpose,
    bytes: Vec<u8>,
    /// How many of the bytes a proof has.
    handed_over: usize,
    /// The part that the last of the other bytes are about.
    part: Option<usize>,
}

impl Trail {
    pub fn new(purpose: Purpose) -> Self {
        Self::resumed(purpose, Vec::new())
    }

    /// A trail whose proof, if any, has these bytes already.
    pub(super) fn resumed(purpose: Purpose, bytes: Vec<u8>) -> Self {
        Self { purpose, handed_over: bytes.len(), bytes, part: None }
    }

    pub fn is_proved(&self) -> bool {
        self.purpose == Purpose::Proof
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The bytes since the last call.
    pub fn hand_over(&mut self) -> &[u8] {
        self.part = None;
        &self.bytes[std::mem::replace(&mut self.handed_over, self.bytes.len())..]
    }

    /// `part` is `None` for a problem that has not been split.
    pub(super) fn push(&mut self, part: Option<usize>, edit: &Edit) {
        if self.purpose == Purpose::None {
            return;
        }
        if let Some(index) = part.filter(|_| self.part != part) {
            Item::Part(index).encode(&mut self.bytes);
        }
        self.part = part;
        edit.encode(&mut self.bytes);
    }
}
