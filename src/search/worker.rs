//! The search loop. Every worker runs it, whether there is one or many.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use crossbeam::channel::Sender;
use crossbeam::deque::Worker as Deque;

use super::Usage;
use super::excursion::Excursions;
use super::open_nodes::NodeId;
use super::pool::{Assignment, Fate};
use super::race::Race;
use super::shared::Shared;
use crate::heuristics::LocalSearch;
use crate::memory::{self, Footprint};
use crate::node::{Context, Impasse, Node, Split, Verdict};
use crate::pipeline::NodeSolver;
use crate::proof::{End, Recorder, child_label};
use crate::stop::StopSignal;
use crate::structure::Complement;
use crate::turns;

/// A dive goes on while its bound is within this share of the gap from the best one.
const DIVE_SHARE_OF_GAP: f64 = 0.25;
/// Where a dive ends in an empty node, a feasible one is often next to it.
const MOST_BACKTRACKS: u32 = 10;
const MOST_BACKTRACKS_WITHOUT_POINT: u32 = 50;
/// The copies of its box that the work on a node makes.
const BOXES_PER_NODE: usize = 4;
/// What the propagators and the pseudocosts take.
const STAGES: Footprint = Footprint { variable: 144, row: 0, linear_term: 0, product: 32 };

/// What a worker can do while it has no node. Each says whether it found anything to do, and they share the time.
const PASTIMES: [fn(&mut Worker, &mut Solver) -> bool; 3] = [
    |worker, _| worker.try_random_start(),
    |worker, _| worker.run_rival(),
    |worker, solver| worker.wander(solver),
];

/// Counts of work are rough, and in a repeatable search no node should wait for a pastime. So its count is multiplied.
const PASTIME_PACE: u64 = 3;

/// Made on first use.
type Solver = Option<Box<dyn NodeSolver>>;

struct Worker<'a> {
    shared: &'a Shared,
    local_search: LocalSearch,
    excursions: Option<Excursions>,
    race: Option<Race>,
    /// It has asked for the race, which only the first to ask gets.
    has_entered: bool,
    /// The operations that each of the pastimes has had.
    pastimes: [u64; PASTIMES.len()],
    seed: u64,
    current: NodeId,
    is_at_root: bool,
    /// How often its dive has gone back.
    backtracks: u32,
    /// The last cutoff that the pool was told reductions rest on.
    reduction_cutoff: f64,
    recorder: Option<Recorder>,
    /// The times that the pool has not been told yet.
    usage: Usage,
}

/// Works until the stop signal fires, and rings `bell` whenever it runs out of nodes.
pub(super) fn work(shared: &Shared, deque: &Deque<NodeId>, index: usize, bell: &Sender<()>) {
    let task = &shared.task;
    let seed = task.options.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(index as u64);
    let mut solver = None;
    let local_search = LocalSearch::new(Arc::clone(&shared.heuristics), seed);
    let recorder = task.options.proof.is_some().then(Recorder::default);
    let excursions = Excursions::new(shared, seed);
    let mut worker = Worker {
        shared,
        local_search,
        excursions,
        race: None,
        has_entered: false,
        pastimes: Default::default(),
        seed,
        current: 0,
        is_at_root: true,
        backtracks: 0,
        reduction_cutoff: f64::INFINITY,
        recorder,
        usage: Usage::default(),
    };
    let mut is_idle = false;
    while !task.stop.has_fired() {
        match shared.assign(deque, bell) {
            Assignment::Wait if task.stop.has_fired() => {}
            Assignment::Work(id, node) => {
                shared.count_as_idle(&mut is_idle, false);
                (worker.current, worker.is_at_root) = (id, node.depth == 0);
                memory::require(BOXES_PER_NODE * 2 * size_of::<f64>() * node.domain.len());
                let (mut node, began) = (Node::clone(&node), Instant::now());
                let solver = solver.get_or_insert_with(|| worker.new_solver());
                let verdict = solver.bound(&mut node, &mut worker);
                worker.account_for(&verdict, began);
                let label = node.label;
                let (fate, end) = worker.fate(node, verdict);
                let record = worker.recorder.as_mut().map(|recorder| recorder.finish(label, end));
                worker.follow_dive(&fate, deque);
                shared.pool.finish(id, fate, &record.unwrap_or_default(), deque);
                // After the last node, an excursion would be cut short at a moment that does not repeat.
                let is_in_time = || task.relaxation.favours_dives() && !shared.pool.is_exhausted();
                if let Some(excursions) = worker.excursions.as_mut().filter(|_| is_in_time()) {
                    let began = Instant::now();
                    excursions.make(shared, &mut **solver, &mut worker.local_search);
                    let time = began.elapsed();
                    worker.usage.total += time;
                    worker.usage.heuristics += time;
                }
            }
            Assignment::Wait if worker.pass_time(&mut solver) => shared.count_as_idle(&mut is_idle, false),
            Assignment::Wait => shared.rest(&mut is_idle),
            Assignment::Rest => {
                let _ = bell.try_send(());
                shared.pool.wait(&task.stop);
            }
        }
    }
}

impl Worker<'_> {
    fn new_solver(&self) -> Box<dyn NodeSolver> {
        let task = &self.shared.task;
        STAGES.require(&task.problem);
        Arc::clone(&task.relaxation).create(self.seed)
    }

    /// One short piece of the pastime that has had the least. False if none has anything to do.
    fn pass_time(&mut self, solver: &mut Solver) -> bool {
        let mut order: [usize; PASTIMES.len()] = std::array::from_fn(|index| index);
        order.sort_by_key(|&index| self.pastimes[index]);
        order.into_iter().any(|index| {
            let before = turns::work();
            let has_worked = turns::at_pace(PASTIME_PACE, || PASTIMES[index](self, solver));
            self.pastimes[index] += turns::work() - before;
            has_worked
        })
    }

    fn try_random_start(&mut self) -> bool {
        self.local_search.use_idle_time(&self.shared.task.incumbent, &self.shared.task.stop)
    }

    fn run_rival(&mut self) -> bool {
        let (shared, line) = (self.shared, &self.shared.starting_line);
        // The leader books a long step only when it is over, so this worker's own count stands in.
        if !self.has_entered && line.is_due_if_idle(line.work().max(turns::work() as f64)) {
            (self.has_entered, self.race) = (true, line.take(shared, self.seed));
        }
        let has_race = self.race.is_some();
        self.race.take_if(|race| !race.use_idle_time(shared, &mut self.local_search));
        has_race
    }

    fn wander(&mut self, solver: &mut Solver) -> bool {
        if !self.excursions.as_ref().is_some_and(|it| it.suits_idle_time(self.shared)) {
            return false;
        }
        let solver = solver.get_or_insert_with(|| self.new_solver());
        self.excursions
            .iter_mut()
            .for_each(|it| it.use_idle_time(self.shared, &mut **solver, &mut self.local_search));
        true
    }

    /// The root may take long, and others should hear of its points and bounds.
    fn pause(&self) {
        if self.is_at_root {
            self.shared.catch_up();
        }
    }

    fn account_for(&mut self, verdict: &Verdict, began: Instant) {
        self.usage.total += began.elapsed();
        let mut usage = self.shared.pool.usage();
        usage.absorb(&mut self.usage);
        if let Verdict::Split(split) = verdict {
            usage.note_split(split.variable);
        }
    }

    fn fate(&self, node: Node, verdict: Verdict) -> (Fate, End) {
        let bound = node.bound;
        if bound >= self.cutoff() {
            return (Fate::Closed { bound }, End::Leaf);
        }
        let stuck = |impasse: Impasse| {
            (
                Fate::Stuck { bound, reason: impasse.describe(&self.shared.task.problem, &node.domain) },
                End::Leaf,
            )
        };
        match verdict {
            // Whatever the verdict claims, only the node's own bound enters the global one.
            Verdict::Closed => stuck(Impasse::Rounding),
            Verdict::Stuck(impasse) => stuck(impasse),
            Verdict::Interrupted => {
                (Fate::Unfinished(Node { label: child_label(node.label, 0), ..node }), End::Continued)
            }
            Verdict::Split(split) => {
                let fate = Fate::Split { dive: self.dive_pays(bound), children: children(node, split) };
                let either = |it: Complement| End::Either(it.row, it.variables);
                (fate, split.complement.map_or(End::Split(split.variable, split.down, split.up), either))
            }
        }
    }

    /// A dive that cannot go on goes back to the last node that it passed, until it has done so too often.
    fn follow_dive(&mut self, fate: &Fate, deque: &Deque<NodeId>) {
        let goes_back = !matches!(fate, Fate::Split { dive: true, .. });
        self.backtracks = if deque.is_empty() { 0 } else { self.backtracks + u32::from(goes_back) };
        let most = if self.cutoff().is_finite() { MOST_BACKTRACKS } else { MOST_BACKTRACKS_WITHOUT_POINT };
        if goes_back && self.backtracks > most {
            self.shared.pool.end_dive(deque);
        }
    }

    fn dive_pays(&self, bound: f64) -> bool {
        self.shared.task.relaxation.favours_dives() && {
            let least = self.shared.pool.lock().least_open_bound();
            bound - least <= DIVE_SHARE_OF_GAP * (self.cutoff() - least)
        }
    }
}

/// The two sides of `split`, the one to dive into first.
pub(super) fn children(mut node: Node, split: Split) -> [Node; 2] {
    node.depth += 1;
    let (mut down, mut up) = (node.clone(), node);
    (down.label, up.label) = (child_label(up.label, 0), child_label(up.label, 1));
    split.confine(0, &mut down.domain);
    split.confine(1, &mut up.domain);
    if split.up_first { [up, down] } else { [down, up] }
}

impl Context for Worker<'_> {
    fn cutoff(&self) -> f64 {
        self.shared.cutoff()
    }

    fn cutoff_for_reduction(&mut self) -> f64 {
        let cutoff = self.cutoff();
        if cutoff < self.reduction_cutoff {
            self.reduction_cutoff = cutoff;
            self.shared.pool.lock().settled.close(cutoff);
        }
        cutoff
    }

    fn incumbent_value(&self) -> f64 {
        self.shared.task.incumbent.value()
    }

    fn best_point(&self) -> Option<Vec<f64>> {
        self.shared.task.incumbent.best().map(|best| best.point)
    }

    fn offer(&mut self, point: &[f64]) -> bool {
        self.shared.task.incumbent.offer(point)
    }

    fn suggest(&mut self, point: &[f64], node: &Node) {
        if let Some(excursions) = &mut self.excursions {
            point.clone_into(&mut excursions.relaxed);
        }
        let Shared { task, tolerance, .. } = self.shared;
        let is_closed = || node.bound >= tolerance.cutoff(task.incumbent.value());
        let began = Instant::now();
        self.local_search.improve(point, &node.domain, node.depth, &is_closed, &task.incumbent, &task.stop);
        self.usage.heuristics += began.elapsed();
        self.pause();
    }

    fn book(&mut self, operations: f64) {
        self.local_search.bound_work += operations;
        let line = &self.shared.starting_line;
        let work = line.book(operations);
        self.pause();
        let leaves_it = self.is_at_root && self.shared.task.options.threads > 1 && line.suits_idle_time();
        if !self.has_entered && !leaves_it && line.is_due(work) {
            (self.has_entered, self.race) = (true, line.take(self.shared, self.seed));
        }
        let began = self.race.as_ref().map(|_| Instant::now());
        self.race.take_if(|race| !race.advance(self.shared, &mut self.local_search, work, self.is_at_root));
        self.usage.rival += began.map(|began| began.elapsed()).unwrap_or_default();
    }

    fn idle_workers(&self) -> usize {
        self.shared.idle.load(Ordering::Relaxed)
    }

    fn publish_bound(&mut self, bound: f64) {
        // A proof supports only the bounds of finished nodes.
        if self.recorder.is_none() {
            self.shared.pool.lock().raise(self.current, bound);
        }
        self.pause();
    }

    fn stop(&self) -> &StopSignal {
        &self.shared.task.stop
    }

    fn proof(&mut self) -> Option<&mut Recorder> {
        self.recorder.as_mut()
    }
}
