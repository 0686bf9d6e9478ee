//! Searches across several processes: rank 0 coordinates, and the others work on the nodes that it lends.
//!
//! A lent node stays on rank 0's books, like one in flight, until a report replaces it by what became of
//! it. The bound, the checkpoint and the proof are therefore complete at every moment.

mod coordinator;
mod link;
mod message;
#[cfg(feature = "mpi")]
pub(crate) mod mpi;
#[cfg(any(feature = "mpi", test))]
mod pieces;
mod policy;
#[cfg(test)]
mod tests;
mod worker_rank;

pub(crate) use coordinator::{dismiss_workers, run};
pub(crate) use link::Link;
pub(crate) use message::Invitation;
pub(crate) use worker_rank::serve;
