//! The open nodes. A node stays on the books until its result is in, so the global bound covers
//! nodes in flight.

use std::cmp::Ordering;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crossbeam::deque::{Stealer, Worker as Deque};
use priority_queue::PriorityQueue;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::bounds::Node;

pub(super) type NodeId = u64;

/// Past this size of the open nodes, workers go depth first, which stops the queue from growing.
const BEST_FIRST_BYTES: usize = 96 << 20;

/// The least bound comes first, and among equal bounds the newest node.
#[derive(Clone, Copy, PartialEq)]
struct Urgency {
    bound: f64,
    id: NodeId,
}

impl Eq for Urgency {}

impl Ord for Urgency {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.id.cmp(&other.id))
    }
}

impl PartialOrd for Urgency {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

type Queue = PriorityQueue<NodeId, Urgency, FxBuildHasher>;

/// Everything under the pool's lock.
struct Ledger {
    /// Every node that is queued, in a worker's deque or in flight.
    open: FxHashMap<NodeId, Arc<Node>>,
    open_by_bound: Queue,
    /// The open nodes that no worker holds.
    queued: Queue,
    next_id: NodeId,
    open_bytes: usize,
    /// The least bound of any region that has left the tree.
    settled_bound: f64,
    /// The least bound of a node that could not be split, with the reason.
    stuck: Option<(f64, String)>,
    started: u64,
}

fn bytes_of(node: &Node) -> usize {
    const BOOKKEEPING: usize = 256;
    let half_of_warm_state = node.warm.as_ref().map_or(0, |warm| warm.bytes() / 2);
    BOOKKEEPING + 2 * size_of::<f64>() * node.domain.len() + half_of_warm_state
}

impl Ledger {
    fn admit(&mut self, node: Node) -> Urgency {
        let urgency = Urgency { bound: node.bound, id: self.next_id };
        self.next_id += 1;
        self.open_bytes += bytes_of(&node);
        self.open.insert(urgency.id, Arc::new(node));
        self.open_by_bound.push(urgency.id, urgency);
        urgency
    }

    fn enqueue(&mut self, node: Node) {
        let urgency = self.admit(node);
        self.queued.push(urgency.id, urgency);
    }

    fn remove(&mut self, id: NodeId) {
        self.open_by_bound.remove(&id);
        if let Some(node) = self.open.remove(&id) {
            self.open_bytes -= bytes_of(&node);
        }
    }

    fn settle(&mut self, bound: f64) {
        self.settled_bound = self.settled_bound.min(bound);
    }

    fn least_open_bound(&self) -> f64 {
        self.open_by_bound.peek().map_or(f64::INFINITY, |(_, urgency)| urgency.bound)
    }
}

pub(super) enum Assignment {
    Work(NodeId, Arc<Node>),
    /// Nothing is free now, but nodes in flight may yet be split.
    Wait,
    NodeLimit,
    Done,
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
    /// With `dive`, the same worker goes on with the first child.
    Split {
        children: [Node; 2],
        dive: bool,
    },
}

pub(super) struct Census {
    pub nodes: u64,
    pub open_nodes: u64,
    pub bound: f64,
}

pub(super) struct Pool {
    ledger: Mutex<Ledger>,
    changed: Condvar,
    stealers: Vec<Stealer<NodeId>>,
    node_limit: u64,
}

impl Pool {
    pub fn new(root: Node, deques: &[Deque<NodeId>], node_limit: Option<u64>) -> Self {
        let mut ledger = Ledger {
            open: FxHashMap::default(),
            open_by_bound: Queue::default(),
            queued: Queue::default(),
            next_id: 0,
            open_bytes: 0,
            settled_bound: f64::INFINITY,
            stuck: None,
            started: 0,
        };
        ledger.enqueue(root);
        Self {
            ledger: Mutex::new(ledger),
            changed: Condvar::new(),
            stealers: deques.iter().map(Deque::stealer).collect(),
            node_limit: node_limit.unwrap_or(u64::MAX),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The next node of the worker's dive, else the best queued one, else one stolen from another dive.
    pub fn assign(&self, own: &Deque<NodeId>, cutoff: f64) -> Assignment {
        let mut ledger = self.lock();
        loop {
            let steal = || self.stealers.iter().find_map(|stealer| stealer.steal().success());
            let Some(id) = own.pop().or_else(|| ledger.queued.pop().map(|(id, _)| id)).or_else(steal) else {
                if !ledger.open.is_empty() {
                    return Assignment::Wait;
                }
                self.changed.notify_all();
                return Assignment::Done;
            };
            let node = Arc::clone(&ledger.open[&id]);
            if node.bound >= cutoff {
                ledger.remove(id);
                ledger.settle(node.bound);
            } else if ledger.started >= self.node_limit {
                ledger.queued.push(id, Urgency { bound: node.bound, id });
                return Assignment::NodeLimit;
            } else {
                ledger.started += 1;
                return Assignment::Work(id, node);
            }
        }
    }

    /// Sleeps until there may be work, or for a moment, so that the caller can poll the stop signal.
    pub fn wait(&self) {
        let ledger = self.lock();
        if !ledger.open.is_empty() && ledger.queued.is_empty() && self.stealers.iter().all(Stealer::is_empty)
        {
            drop(self.changed.wait_timeout(ledger, Duration::from_millis(10)));
        }
    }

    pub fn finish(&self, id: NodeId, fate: Fate, own: &Deque<NodeId>) {
        let mut ledger = self.lock();
        ledger.remove(id);
        match fate {
            Fate::Closed { bound } => ledger.settle(bound),
            Fate::Stuck { bound, reason } => {
                ledger.settle(bound);
                if ledger.stuck.as_ref().is_none_or(|(least, _)| bound < *least) {
                    ledger.stuck = Some((bound, reason));
                }
            }
            Fate::Unfinished(node) => ledger.enqueue(node),
            Fate::Split { children: [first, second], dive } => {
                let depth_first = ledger.open_bytes > BEST_FIRST_BYTES;
                for (child, keep) in [(second, depth_first), (first, depth_first || dive)] {
                    if keep { own.push(ledger.admit(child).id) } else { ledger.enqueue(child) }
                }
            }
        }
        self.changed.notify_all();
    }

    /// Records a better bound on a node in flight.
    pub fn raise(&self, id: NodeId, bound: f64) {
        self.lock().open_by_bound.change_priority_by(&id, |urgency| urgency.bound = urgency.bound.max(bound));
    }

    /// Records that points no better than `bound` were removed.
    pub fn settle(&self, bound: f64) {
        self.lock().settle(bound);
    }

    pub fn least_open_bound(&self) -> f64 {
        self.lock().least_open_bound()
    }

    pub fn census(&self) -> Census {
        let ledger = self.lock();
        let bound = ledger.least_open_bound().min(ledger.settled_bound);
        Census { nodes: ledger.started, open_nodes: ledger.open.len() as u64, bound }
    }

    pub fn stuck_reason(&self) -> Option<String> {
        self.lock().stuck.as_ref().map(|(_, reason)| reason.clone())
    }
}
