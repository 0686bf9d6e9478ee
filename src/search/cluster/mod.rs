//! One search across several processes.
//!
//! A node that rank 0 lends stays on its books, like one in flight, until a report replaces it by what
//! became of it. Its bound, its checkpoint and its proof are therefore complete at every moment.

mod coordinator;
mod guest;
mod message;
#[cfg(feature = "mpi")]
pub(crate) mod mpi;
mod policy;
#[cfg(test)]
mod simulation;

use std::time::Duration;

pub(crate) use coordinator::{dismiss_guests, run};
pub(crate) use guest::{await_dismissal, await_invitation, serve};
pub(crate) use message::Invitation;

use super::encoding::{Decoder, Encoder};
use message::Message;

/// The pause between two looks for messages, and the shorter one while some rank waits for work.
const POLL: Duration = Duration::from_millis(1);
const EAGER_POLL: Duration = Duration::from_micros(200);

/// The transport. Messages from one rank to another arrive whole and in order.
pub(crate) trait Link: Send + Sync {
    fn rank(&self) -> usize;

    fn size(&self) -> usize;

    fn send(&self, to: usize, bytes: &[u8]);

    /// A message with its sender, if one is there.
    fn receive(&self) -> Option<(usize, Vec<u8>)>;

    /// Ends this rank's part in the job, once no message is under way.
    fn close(&self);
}

impl dyn Link + '_ {
    fn post(&self, to: usize, message: &Message) {
        self.send(to, &Encoder::default().put(message).0);
    }

    fn post_to_guests(&self, message: &Message) {
        let mut out = Encoder::default();
        out.put(message);
        (1..self.size()).for_each(|guest| self.send(guest, &out.0));
    }

    fn next(&self) -> Option<(usize, Message)> {
        let (from, bytes) = self.receive()?;
        Some((from, Decoder(&bytes).whole().expect("every rank runs the same Saddlebound")))
    }

    fn wait_for_next(&self) -> (usize, Message) {
        loop {
            match self.next() {
                Some(received) => return received,
                None => std::thread::sleep(POLL),
            }
        }
    }
}
