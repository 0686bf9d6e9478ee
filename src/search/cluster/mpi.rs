//! The link over MPI.
//!
//! MPI must be finalised by the thread that initialised it, while a job may be ended by the solving
//! thread or by the watchdog. So a thread of its own makes every call, on the orders of the others.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use crossbeam::channel::{self, Receiver, Sender};
use mpi::Threading;
use mpi::environment::Universe;
use mpi::point_to_point::MatchedReceiveVec;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};

use super::link::Link;
use super::pieces::{self, Reassembly};

type Arrival = (usize, Vec<u8>);

enum Order {
    SendPiece(usize, Vec<u8>),
    Receive,
    Finalize,
}

pub(crate) struct MpiLink {
    rank: usize,
    size: usize,
    /// Held for a whole message, so that the pieces of two never mix.
    line: Mutex<Line>,
}

/// The way to the MPI thread, which answers every order.
struct Line {
    orders: Sender<Order>,
    answers: Receiver<Option<Arrival>>,
    reserved_by: Option<ThreadId>,
}

impl MpiLink {
    /// Starts MPI, which a process can do once.
    pub fn start() -> Result<Self, String> {
        let (orders, pending) = channel::bounded(1);
        let (answer, answers) = channel::bounded(1);
        let (announce, started) = channel::bounded(1);
        let run = move || {
            let universe = match initialize() {
                Ok(universe) => universe,
                Err(cause) => return announce.send(Err(cause)).unwrap_or(()),
            };
            let world = universe.world();
            let _ = announce.send(Ok((world.rank() as usize, world.size() as usize)));
            Endpoint { world, reassembly: Reassembly::default(), inbox: VecDeque::new() }
                .obey(&pending, &answer);
            drop(universe);
            let _ = answer.send(None);
        };
        let spawned = thread::Builder::new().name("mpi".to_owned()).spawn(run);
        spawned.map_err(|error| format!("cannot start MPI: {error}"))?;
        let (rank, size) = started.recv().map_err(|_| "cannot start MPI")??;
        Ok(Self { rank, size, line: Mutex::new(Line { orders, answers, reserved_by: None }) })
    }

    /// Waits for the end of the process if another thread has reserved the link.
    fn line(&self) -> MutexGuard<'_, Line> {
        let line = self.line.lock().unwrap_or_else(PoisonError::into_inner);
        if line.reserved_by.is_none_or(|owner| owner == thread::current().id()) {
            return line;
        }
        drop(line);
        loop {
            thread::park();
        }
    }
}

fn initialize() -> Result<Universe, &'static str> {
    match mpi::initialize_with_threading(Threading::Funneled) {
        Some((universe, threading)) if threading >= Threading::Funneled => Ok(universe),
        Some(_) => Err("this MPI library does not support threads"),
        None => Err("MPI has been started before"),
    }
}

impl Line {
    fn order(&self, order: Order) -> Option<Arrival> {
        self.orders.send(order).ok()?;
        self.answers.recv().ok()?
    }
}

impl Link for MpiLink {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn send(&self, to: usize, bytes: &[u8]) {
        let line = self.line();
        for piece in pieces::cut(bytes) {
            line.order(Order::SendPiece(to, piece.to_vec()));
        }
    }

    fn receive(&self) -> Option<Arrival> {
        self.line().order(Order::Receive)
    }

    fn reserve(&self) {
        self.line().reserved_by = Some(thread::current().id());
    }

    fn close(&self) {
        self.line().order(Order::Finalize);
    }
}

/// The state of the MPI thread.
struct Endpoint {
    world: SimpleCommunicator,
    reassembly: Reassembly,
    inbox: VecDeque<Arrival>,
}

impl Endpoint {
    fn obey(mut self, orders: &Receiver<Order>, answers: &Sender<Option<Arrival>>) {
        for order in orders {
            let answer = match order {
                Order::SendPiece(to, piece) => {
                    self.send(to, &piece);
                    None
                }
                Order::Receive => {
                    while self.inbox.is_empty() && self.take_piece() {}
                    self.inbox.pop_front()
                }
                Order::Finalize => return,
            };
            let _ = answers.send(answer);
        }
    }

    fn send(&mut self, to: usize, piece: &[u8]) {
        mpi::request::scope(|scope| {
            let mut request = self.world.process_at_rank(to as i32).immediate_send(scope, piece);
            // A long piece waits for its receiver, who may be sending one here at the same moment.
            while let Err(unfinished) = request.test() {
                request = unfinished;
                if !self.take_piece() {
                    thread::yield_now();
                }
            }
        });
    }

    /// False if none has come.
    fn take_piece(&mut self) -> bool {
        // A probe that finds nothing may itself bring a piece in, which the next one finds.
        let probed = (0..2).find_map(|_| self.world.any_process().immediate_matched_probe());
        let Some((piece, status)) = probed.map(MatchedReceiveVec::matched_receive_vec) else { return false };
        let from = status.source_rank() as usize;
        self.inbox.extend(self.reassembly.add(from, &piece).map(|message| (from, message)));
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `cargo test --release --features mpi --lib two_gibibytes -- --ignored`
    #[test]
    #[ignore = "it starts MPI, and takes over 4 GB of memory"]
    fn a_message_past_two_gibibytes_arrives_and_another_thread_can_close() {
        let link = MpiLink::start().unwrap();
        let message = (0..=250).collect::<Vec<u8>>().repeat((1 << 31) / 250);
        link.send(link.rank(), &message);
        let (from, arrived) = std::iter::repeat_with(|| link.receive()).flatten().next().unwrap();
        assert!(from == link.rank() && arrived.len() > 1 << 31 && arrived == message);
        thread::scope(|scope| drop(scope.spawn(|| link.close())));
        assert!(mpi::environment::is_finalized());
    }
}
