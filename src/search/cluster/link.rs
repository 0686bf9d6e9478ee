//! How messages travel between ranks.

use std::time::Duration;

use super::message::Message;
use crate::encoding::{Decoder, Encoder};

/// The pause between two looks for messages, and the shorter one while some rank waits for work.
pub(super) const POLL: Duration = Duration::from_millis(1);
pub(super) const EAGER_POLL: Duration = Duration::from_micros(200);

/// The transport. Messages from one rank to another arrive whole and in order, whatever their length.
pub(crate) trait Link: Send + Sync {
    fn rank(&self) -> usize;

    fn size(&self) -> usize;

    fn send(&self, to: usize, bytes: &[u8]);

    /// A message with its sender, if one is there.
    fn receive(&self) -> Option<(usize, Vec<u8>)>;

    /// Keeps the link for this thread, which is about to end the process. Others wait for that end.
    fn reserve(&self) {}

    /// Ends this rank's part in the job, once no message is under way.
    fn close(&self);
}

/// The link as one of a job's searches uses it. Every message carries the number of its search, as a
/// slow rank may still report on one when the next has begun.
#[derive(Clone, Copy)]
pub(super) struct Channel<'a> {
    pub link: &'a dyn Link,
    pub search: u64,
}

pub(super) struct Received {
    pub from: usize,
    pub search: u64,
    pub message: Message,
}

impl<'a> Channel<'a> {
    /// For the messages that belong to no search.
    pub fn of_job(link: &'a dyn Link) -> Self {
        Self { link, search: 0 }
    }

    fn encoded(self, message: &Message) -> Vec<u8> {
        let mut out = Encoder::default();
        out.put(&self.search).put(message);
        out.0
    }

    pub fn post(self, to: usize, message: &Message) {
        self.link.send(to, &self.encoded(message));
    }

    pub fn post_to_workers(self, message: &Message) {
        let bytes = self.encoded(message);
        (1..self.link.size()).for_each(|rank| self.link.send(rank, &bytes));
    }

    /// The next message of any search.
    pub fn next(self) -> Option<Received> {
        let (from, bytes) = self.link.receive()?;
        let (search, message) = Decoder(&bytes).whole().expect("every rank runs the same Saddlebound");
        Some(Received { from, search, message })
    }

    pub fn wait_for_next(self) -> Received {
        loop {
            match self.next() {
                Some(received) => return received,
                None => std::thread::sleep(POLL),
            }
        }
    }
}
