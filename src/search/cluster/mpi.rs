//! The link over MPI.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use mpi::Threading;
use mpi::environment::Universe;
use mpi::point_to_point::MatchedReceiveVec;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};

use super::Link;

pub(crate) struct MpiLink {
    rank: usize,
    size: usize,
    /// Every MPI call is made under this lock.
    state: Mutex<State>,
}

struct State {
    universe: Option<Universe>,
    /// Messages that came while one was being sent.
    inbox: VecDeque<(usize, Vec<u8>)>,
}

impl MpiLink {
    /// Starts MPI, which a process can do once.
    pub fn start() -> Result<Self, &'static str> {
        let (universe, threading) =
            mpi::initialize_with_threading(Threading::Serialized).ok_or("MPI has been started before")?;
        if threading < Threading::Serialized {
            return Err("this MPI library does not support threads");
        }
        let world = universe.world();
        let state = Mutex::new(State { universe: Some(universe), inbox: VecDeque::new() });
        Ok(Self { rank: world.rank() as usize, size: world.size() as usize, state })
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn take_message() -> Option<(usize, Vec<u8>)> {
    let world = SimpleCommunicator::world();
    // A probe that finds nothing may itself bring a message in, which the next one finds.
    let probed = (0..2).find_map(|_| world.any_process().immediate_matched_probe())?;
    let (bytes, status) = probed.matched_receive_vec();
    Some((status.source_rank() as usize, bytes))
}

impl Link for MpiLink {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn send(&self, to: usize, bytes: &[u8]) {
        let (mut state, world) = (self.lock(), SimpleCommunicator::world());
        mpi::request::scope(|scope| {
            let mut request = world.process_at_rank(to as i32).immediate_send(scope, bytes);
            // A long message waits for its receiver, who may be sending one here at the same moment.
            while let Err(unfinished) = request.test() {
                request = unfinished;
                match take_message() {
                    Some(message) => state.inbox.push_back(message),
                    None => std::thread::yield_now(),
                }
            }
        });
    }

    fn receive(&self) -> Option<(usize, Vec<u8>)> {
        let mut state = self.lock();
        state.inbox.pop_front().or_else(take_message)
    }

    fn close(&self) {
        self.lock().universe = None;
    }
}
