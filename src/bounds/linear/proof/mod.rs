//! Everything that a bound rests on: where rows come from, the safe calculation, and the node's ledger.
//!
//! A checker that knows the model and the node's box can repeat each step in here. The rest of the
//! linear bound only proposes.

mod certificate;
mod expansion;
mod ledger;
mod origin;
mod record;

pub(super) use certificate::{Certificate, Goal, anchor_of};
pub(super) use expansion::Expansion;
pub(super) use ledger::{Evidence, Ledger, Reason, Step};
pub(super) use origin::{CycleStep, Factor, Origin};
