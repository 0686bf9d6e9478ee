//! The open nodes and what is known of the closed ones: everything under the pool's lock.

use std::cmp::Ordering;
use std::sync::Arc;

use priority_queue::PriorityQueue;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::frontier::Settled;
use super::memory::Pressure;
use crate::node::Node;

pub(super) type NodeId = u64;

/// A search without a finite bound looks for a ray after this many nodes, then after 16 times as many.
const FIRST_RAY_NODES: u64 = 64;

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

/// The memory of the open nodes. A warm state counts once, however many nodes share it.
#[derive(Default)]
struct Footprint {
    bytes: usize,
    /// By the address of a warm state: its size, and the number of nodes that hold it.
    warm_states: FxHashMap<usize, (usize, u32)>,
}

impl Footprint {
    fn of_box(node: &Node) -> usize {
        const BOOKKEEPING: usize = 384;
        BOOKKEEPING + 2 * size_of::<f64>() * node.domain.len()
    }

    fn add(&mut self, node: &Node) {
        self.bytes += Self::of_box(node);
        let Some(warm) = &node.warm else { return };
        let entry = self.warm_states.entry(Arc::as_ptr(warm).addr());
        let (bytes, holders) = entry.or_insert_with(|| (warm.bytes(), 0));
        self.bytes += if *holders == 0 { *bytes } else { 0 };
        *holders += 1;
    }

    fn subtract(&mut self, node: &Node) {
        self.bytes -= Self::of_box(node);
        let Some(address) = node.warm.as_ref().map(|warm| Arc::as_ptr(warm).addr()) else { return };
        let Some((bytes, holders)) = self.warm_states.get_mut(&address) else { return };
        *holders -= 1;
        if *holders == 0 {
            self.bytes -= *bytes;
            self.warm_states.remove(&address);
        }
    }
}

/// How the open nodes differ from those at an earlier moment.
#[derive(Default)]
pub(super) struct Changes {
    pub fresh: FxHashSet<NodeId>,
    /// By label.
    pub gone: Vec<u64>,
}

pub(super) struct OpenNodes {
    /// Every node that is queued, in a worker's deque, in flight or lent to another rank.
    open: FxHashMap<NodeId, Arc<Node>>,
    open_by_bound: Queue,
    /// The open nodes that no worker holds.
    queued: Queue,
    next_id: NodeId,
    footprint: Footprint,
    pressure: Pressure,
    pub settled: Settled,
    /// Proof records that are not yet in the file. They change with the open nodes, under one lock.
    pub records: Vec<u8>,
    pub started: u64,
    pub in_flight: u64,
    /// How many more nodes may start here.
    pub allowance: u64,
    /// Kept only on a rank that reports to another.
    pub changes: Option<Changes>,
    /// In a repeatable search, the workers that have joined it, and those of them that hold no node.
    pub workers: usize,
    pub hungry: usize,
    /// For a worker's own pool: the least bound and the bytes of the common one, when it last saw that.
    whole: (f64, usize),
    next_look: u64,
    /// A worker waits while the caller of the search looks for a ray.
    pub awaits_look: bool,
}

impl OpenNodes {
    pub fn new(settled: Settled, allowance: u64) -> Self {
        Self {
            open: FxHashMap::default(),
            open_by_bound: Queue::default(),
            queued: Queue::default(),
            next_id: 0,
            footprint: Footprint::default(),
            pressure: Pressure::None,
            settled,
            records: Vec::new(),
            started: 0,
            in_flight: 0,
            allowance,
            changes: None,
            workers: 0,
            hungry: 0,
            whole: (f64::INFINITY, 0),
            next_look: FIRST_RAY_NODES,
            awaits_look: false,
        }
    }

    /// Opens a node that the caller holds.
    pub fn admit(&mut self, node: impl Into<Arc<Node>>) -> NodeId {
        let (id, node) = (self.next_id, node.into());
        self.next_id += 1;
        self.footprint.add(&node);
        self.open_by_bound.push(id, Urgency { bound: node.bound, id });
        self.open.insert(id, node);
        if let Some(changes) = &mut self.changes {
            changes.fresh.insert(id);
        }
        id
    }

    /// Leaves an open node to any worker.
    pub fn enqueue(&mut self, id: NodeId) {
        self.queued.push(id, Urgency { bound: self.open[&id].bound, id });
        if self.pressure >= Pressure::Shed {
            self.drop_warm_state(id);
        }
    }

    pub fn admit_and_enqueue(&mut self, node: Node) {
        let id = self.admit(node);
        self.enqueue(id);
    }

    /// The queued node with the least bound. It stays open.
    pub fn dequeue(&mut self) -> Option<NodeId> {
        self.queued.pop().map(|(id, _)| id)
    }

    /// Takes a node that is not queued off the books.
    pub fn remove(&mut self, id: NodeId) {
        self.open_by_bound.remove(&id);
        let Some(node) = self.open.remove(&id) else { return };
        self.footprint.subtract(&node);
        if let Some(changes) = &mut self.changes
            && !changes.fresh.remove(&id)
        {
            changes.gone.push(node.label);
        }
    }

    /// Closes a node that is not queued, if its bound reaches the cutoff.
    pub fn prune(&mut self, id: NodeId, cutoff: f64) -> bool {
        let bound = self.node(id).bound;
        if bound >= cutoff {
            self.remove(id);
            self.settled.close(bound);
        }
        bound >= cutoff
    }

    /// Notes the state of the `whole` pool, of which this is one worker's part.
    pub fn follow(&mut self, whole: &Self) {
        self.whole = (whole.least_open_bound(), whole.open_bytes());
        self.set_pressure(whole.pressure);
    }

    /// Whether it is time to look for a ray. It says so once for each look.
    pub fn begins_look(&mut self) -> bool {
        let is_due = self.started >= self.next_look
            && self.least_open_bound().min(self.settled.bound()) == f64::NEG_INFINITY;
        self.next_look = if is_due { 16 * self.started } else { self.next_look };
        is_due
    }

    pub fn raise(&mut self, id: NodeId, bound: f64) {
        self.open_by_bound.change_priority_by(&id, |urgency| urgency.bound = urgency.bound.max(bound));
    }

    pub fn set_pressure(&mut self, pressure: Pressure) {
        if self.pressure < Pressure::Shed && pressure >= Pressure::Shed {
            let queued: Vec<NodeId> = self.queued.iter().map(|(&id, _)| id).collect();
            queued.into_iter().for_each(|id| self.drop_warm_state(id));
        }
        self.pressure = pressure;
    }

    pub fn drop_warm_state(&mut self, id: NodeId) {
        if let Some(node) = self.open.get_mut(&id).filter(|node| node.warm.is_some()) {
            self.footprint.subtract(node);
            Arc::make_mut(node).warm = None;
            self.footprint.add(node);
        }
    }

    pub fn pressure(&self) -> Pressure {
        self.pressure
    }

    pub fn node(&self, id: NodeId) -> &Arc<Node> {
        &self.open[&id]
    }

    /// Each open node with the best bound known for it.
    pub fn bounds(&self) -> impl Iterator<Item = (NodeId, f64)> {
        self.open_by_bound.iter().map(|(&id, urgency)| (id, urgency.bound))
    }

    pub fn queued_count(&self) -> usize {
        self.queued.len()
    }

    pub fn open_count(&self) -> usize {
        self.open.len()
    }

    pub fn open_bytes(&self) -> usize {
        self.footprint.bytes.max(self.whole.1)
    }

    pub fn least_queued_bound(&self) -> Option<f64> {
        self.queued.peek().map(|(_, urgency)| urgency.bound)
    }

    pub fn least_open_bound(&self) -> f64 {
        self.open_by_bound.peek().map_or(f64::INFINITY, |(_, urgency)| urgency.bound).min(self.whole.0)
    }
}
