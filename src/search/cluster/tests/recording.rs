//! A real search, written down node by node.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use rustc_hash::FxHashMap;

use crate::encoding::Encoder;
use crate::heuristics::Incumbent;
use crate::model::{Domain, Formulation};
use crate::node::{Context, Node, Verdict};
use crate::options::Options;
use crate::pipeline::{self, NodeSolver, NodeSolverFactory};
use crate::proof::child_label;
use crate::relax::Engine;
use crate::search::cluster::message::MovingNode;
use crate::search::frontier::PackedNode;
use crate::search::{self, Frontier, Task};
use crate::stop::StopSignal;
use crate::strategy::Strategy;

/// One node in this many is also bounded as it would be on another rank.
const COLD_SAMPLE: usize = 50;

#[derive(Clone)]
pub(super) struct Recorded {
    /// The bound that it inherited.
    pub bound: f64,
    pub seconds: f64,
    /// Its size in a report, and when it changes hands.
    pub bytes: usize,
    pub moving_bytes: usize,
    pub children: Vec<usize>,
}

pub(super) struct Tree {
    /// The root comes first.
    pub nodes: Vec<Recorded>,
    pub cutoff: f64,
    /// The time of a node that has changed hands, over that of one that has not.
    pub cold_factor: f64,
}

#[derive(Default)]
struct Notes {
    nodes: Vec<Recorded>,
    parents: FxHashMap<u64, usize>,
    cold_and_warm_seconds: (f64, f64),
}

struct Stopwatch {
    timed: Arc<dyn NodeSolverFactory>,
    domain: Domain,
    notes: Mutex<Notes>,
}

impl NodeSolverFactory for Stopwatch {
    fn create(self: Arc<Self>, seed: u64) -> Box<dyn NodeSolver> {
        Box::new((Arc::clone(&self.timed).create(seed), self))
    }

    fn strategy(&self) -> Strategy {
        self.timed.strategy()
    }

    fn engine(&self) -> Engine {
        self.timed.engine()
    }

    fn favours_dives(&self) -> bool {
        self.timed.favours_dives()
    }
}

/// Seconds that this thread has spent waiting for a core, where the system tells.
fn waiting_time() -> f64 {
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    1e-9 * statistics.split(' ').nth(1).and_then(|field| field.parse().ok()).unwrap_or(0.0)
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let (waited, began) = (waiting_time(), Instant::now());
    let result = work();
    (result, (began.elapsed().as_secs_f64() - (waiting_time() - waited)).max(1e-6))
}

impl NodeSolver for (Box<dyn NodeSolver>, Arc<Stopwatch>) {
    fn bound(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict {
        let (relaxation, mut notes) = (&mut self.0, self.1.notes.lock().unwrap());
        let (index, moving) = (notes.nodes.len(), MovingNode::new(node, &self.1.domain));
        let (mut cold, moving_bytes) =
            (moving.unpacked(&self.1.domain), Encoder::default().put(&moving).0.len());
        let (bound, bytes) =
            (node.bound, Encoder::default().put(&PackedNode::new(node, &self.1.domain)).0.len());
        let (verdict, seconds) = timed(|| relaxation.bound(node, context));
        if index % COLD_SAMPLE == COLD_SAMPLE - 1 {
            notes.cold_and_warm_seconds.0 += timed(|| relaxation.bound(&mut cold, context)).1;
            notes.cold_and_warm_seconds.1 += seconds;
        }
        notes.nodes.push(Recorded { bound, seconds, bytes, moving_bytes, children: Vec::new() });
        notes.parents.extend([0, 1].map(|side| (child_label(node.label, side), index)));
        if let Some(parent) = notes.parents.remove(&node.label) {
            notes.nodes[parent].children.push(index);
        }
        verdict
    }
}

impl Tree {
    pub fn record(problem: &Formulation, node_limit: Option<u64>) -> Self {
        let (problem, options) =
            (Arc::new(problem.minimized()), Options { threads: 1, node_limit, ..Options::default() });
        let timed = pipeline::factory(&problem, &options).unwrap();
        let stopwatch = Arc::new(Stopwatch { timed, domain: problem.domain(), notes: Mutex::default() });
        let (judged, tolerance) = (Arc::clone(&problem), options.feasibility_tolerance);
        let judge = move |point: &[f64]| {
            (judged.worst_violation(point) <= tolerance).then(|| judged.objective.value(point))
        };
        let incumbent = Arc::new(Incumbent::new(Box::new(judge)));
        let task =
            Task { problem, relaxation: stopwatch.clone(), incumbent, options, stop: StopSignal::default() };
        let cutoff = search::run(task, Frontier::root(), &mut |_| {}).tally().objective;
        let notes = stopwatch.notes.lock().unwrap();
        let (cold, warm) = notes.cold_and_warm_seconds;
        Self { nodes: notes.nodes.clone(), cutoff, cold_factor: (cold / warm).max(1.0) }
    }

    pub fn seconds(&self) -> f64 {
        self.nodes.iter().map(|node| node.seconds).sum()
    }
}
