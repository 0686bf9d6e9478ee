//! The open nodes. A node stays on the books until its result is in, so the global bound covers
//! nodes in flight.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crossbeam::deque::{Stealer, Worker as Deque};

use super::frontier::{Frontier, Range};
use super::memory::Pressure;
use super::open_nodes::{NodeId, OpenNodes};
use super::usage::Usage;
use crate::model::Domain;
use crate::node::Node;
use crate::options::Options;
use crate::stop::StopSignal;

/// Without a memory limit, workers go depth first past this size of the open nodes.
const BEST_FIRST_BYTES: usize = 96 << 20;
const POLL: Duration = Duration::from_millis(10);

pub(super) enum Assignment {
    Work(NodeId, Arc<Node>),
    /// Nothing is free now, but nodes in flight may yet be split.
    Wait,
    /// No node is open, or the node limit is reached.
    Rest,
}

/// What became of a node.
pub(super) enum Fate {
    Closed {
        bound: f64,
    },
    Stuck {
        bound: f64,
        reason: String,
    },
    Unfinished(Node),
    /// With `dive`, the same worker goes on with the first child, and may come back to the second.
    Split {
        children: [Node; 2],
        dive: bool,
    },
}

pub(super) struct Pool {
    open_nodes: Mutex<OpenNodes>,
    usage: Mutex<Usage>,
    changed: Condvar,
    stealers: Vec<Stealer<NodeId>>,
    node_limit: u64,
    best_first_bytes: usize,
}

impl Pool {
    pub fn new(frontier: Frontier, domain: &Domain, deques: &[Deque<NodeId>], options: &Options) -> Self {
        let node_limit = options.node_limit.unwrap_or(u64::MAX);
        let mut open_nodes = OpenNodes::new(frontier.settled, node_limit);
        let outer = Range::intersection(&frontier.common, domain);
        frontier.open.into_iter().for_each(|node| open_nodes.admit_and_enqueue(node.unpacked(&outer)));
        Self {
            open_nodes: Mutex::new(open_nodes),
            usage: Mutex::default(),
            changed: Condvar::new(),
            stealers: deques.iter().map(Deque::stealer).collect(),
            node_limit,
            best_first_bytes: options.memory_limit.unwrap_or(BEST_FIRST_BYTES),
        }
    }

    pub fn lock(&self) -> MutexGuard<'_, OpenNodes> {
        self.open_nodes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn usage(&self) -> MutexGuard<'_, Usage> {
        self.usage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The best queued node, else one stolen from a dive.
    pub fn take_free(&self, open_nodes: &mut OpenNodes) -> Option<NodeId> {
        open_nodes.dequeue().or_else(|| self.stealers.iter().find_map(|stealer| stealer.steal().success()))
    }

    /// The next node of the worker's dive, else any free one.
    pub fn assign(&self, own: &Deque<NodeId>, cutoff: f64) -> Assignment {
        let mut open_nodes = self.lock();
        while let Some(id) = own.pop().or_else(|| self.take_free(&mut open_nodes)) {
            if open_nodes.prune(id, cutoff) {
                continue;
            }
            if open_nodes.allowance == 0 {
                open_nodes.enqueue(id);
                return Assignment::Rest;
            }
            open_nodes.allowance -= 1;
            open_nodes.started += 1;
            open_nodes.in_flight += 1;
            return Assignment::Work(id, Arc::clone(open_nodes.node(id)));
        }
        if open_nodes.open_count() == 0 { Assignment::Rest } else { Assignment::Wait }
    }

    /// Leaves what is left of a dive to any worker, unless memory is short.
    pub fn end_dive(&self, own: &Deque<NodeId>) {
        let mut open_nodes = self.lock();
        if !self.is_depth_first(&open_nodes) {
            std::iter::from_fn(|| own.pop()).for_each(|id| open_nodes.enqueue(id));
        }
    }

    fn is_depth_first(&self, open_nodes: &OpenNodes) -> bool {
        open_nodes.pressure() >= Pressure::Dive || open_nodes.open_bytes() > self.best_first_bytes
    }

    /// Sleeps until there may be work, or for a moment, so that the caller can poll the stop signal.
    pub fn wait(&self, stop: &StopSignal) {
        let open_nodes = self.lock();
        if !(self.offers_work(&open_nodes) || stop.has_fired()) {
            drop(self.changed.wait_timeout(open_nodes, POLL));
        }
    }

    pub fn has_free_nodes(&self) -> bool {
        self.offers_work(&self.lock())
    }

    fn offers_work(&self, open_nodes: &OpenNodes) -> bool {
        let has_free = open_nodes.queued_count() > 0 || !self.stealers.iter().all(Stealer::is_empty);
        has_free && open_nodes.allowance > 0
    }

    /// If a look for a ray is due, it calls `ring` and waits for that. False if a stop ends the wait.
    pub fn wait_for_look(&self, stop: &StopSignal, ring: impl FnOnce()) -> bool {
        let mut open_nodes = self.lock();
        if !open_nodes.begins_look() {
            return true;
        }
        open_nodes.awaits_look = true;
        ring();
        while open_nodes.awaits_look && !stop.has_fired() {
            open_nodes =
                self.changed.wait_timeout(open_nodes, POLL).unwrap_or_else(PoisonError::into_inner).0;
        }
        !open_nodes.awaits_look
    }

    pub fn wake_workers(&self) {
        let _open_nodes = self.lock();
        self.changed.notify_all();
    }

    /// Replaces a node by what became of it. `record` is its part of the proof, if one is written.
    pub fn finish(&self, id: NodeId, fate: Fate, record: &[u8], own: &Deque<NodeId>) {
        let mut open_nodes = self.lock();
        open_nodes.records.extend_from_slice(record);
        match fate {
            Fate::Closed { bound } => open_nodes.settled.close(bound),
            Fate::Stuck { bound, reason } => open_nodes.settled.give_up(bound, reason),
            Fate::Unfinished(node) => open_nodes.admit_and_enqueue(node),
            Fate::Split { children: [first, second], dive } => {
                let dive = dive || self.is_depth_first(&open_nodes);
                // Once the queue sheds warm states, only a child that is taken at once starts warm.
                let keeps_first = dive || open_nodes.pressure() >= Pressure::Shed;
                for (child, keep) in [(second, dive), (first, keeps_first)] {
                    if keep { own.push(open_nodes.admit(child)) } else { open_nodes.admit_and_enqueue(child) }
                }
            }
        }
        // Last, so that a panic above leaves the node's bound in the global one.
        open_nodes.remove(id);
        open_nodes.in_flight -= 1;
        self.changed.notify_all();
    }

    /// Whether the search can do no more.
    pub fn is_exhausted(&self) -> bool {
        let open_nodes = self.lock();
        open_nodes.open_count() == 0 || open_nodes.started >= self.node_limit && open_nodes.in_flight == 0
    }
}
