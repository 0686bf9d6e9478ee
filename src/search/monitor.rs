//! The calling thread's part of a search: it starts the workers, watches the limits and collects the result.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, Sender};
use crossbeam::deque::Worker as Deque;

use super::desk::Desk;
use super::frontier::{Frontier, PackedNode};
use super::memory::{self, Pressure};
use super::open_nodes::NodeId;
use super::shared::Shared;
use super::{Ending, Tally, Task, Usage, worker};
use crate::options::Options;
use crate::stop::{StopReason, StopSignal};
use crate::turns::Table;

pub(super) const TICK: Duration = Duration::from_millis(10);

/// The first worker has this long to itself, so that a small model does not pay for more threads.
const HEAD_START: Duration = Duration::from_millis(1);
/// The same in operations, for a repeatable search.
const HEAD_START_WORK: u64 = 2_000_000;

/// How long workers get to hand in their nodes after a stop. One that is still inside a subsolver is
/// left to end by itself, and its node counts with the bound that it had.
pub(crate) const GRACE: Duration = Duration::from_millis(50);

/// Searches from `frontier` until the gap closes or the stop signal fires. `observe` is called on this thread.
pub(crate) fn run(task: Task, frontier: Frontier, observe: &mut dyn FnMut(&Search)) -> Search {
    let mut search = Search::start(task, frontier, true);
    while search.goes_on_after(TICK) && !search.shared.pool.is_exhausted() {
        search.show(observe);
    }
    search.halt();
    search
}

/// A tree with its workers. They stop when it is dropped.
pub(crate) struct Search {
    pub(super) shared: Arc<Shared>,
    /// The caller's signal. The workers have their own, which also fires when the work is done.
    pub(super) stop: StopSignal,
    /// The deques of the workers that have not started, last first.
    unstarted: Vec<Deque<NodeId>>,
    /// A worker rings when it finds nothing to do. The channel disconnects when the last one ends.
    bell: (Option<Sender<()>>, Receiver<()>),
    /// For a repeatable search: where the workers take turns, and what each has of its own.
    table: Option<Arc<Table>>,
    desks: Vec<Arc<Shared>>,
    /// The search has long had no finite bound, so its observer should look for a ray now.
    pub wants_ray: bool,
    began: Instant,
    memory_checked: Instant,
}

impl Search {
    /// If it `is_whole`, no other rank has a part of the tree, and it ends when another engine takes the lead.
    pub(super) fn start(mut task: Task, frontier: Frontier, is_whole: bool) -> Self {
        let workers_stop = task.stop.detached();
        let stop = std::mem::replace(&mut task.stop, workers_stop);
        let unstarted: Vec<_> = (0..task.options.threads).map(|_| Deque::new_lifo()).collect();
        let Options { threads, repeatable, .. } = task.options;
        let clocks = (0..threads).map(|index| if index == 0 { 0 } else { HEAD_START_WORK });
        let table = (repeatable != Some(false) && threads > 1 && is_whole)
            .then(|| Arc::new(Table::new(clocks, &task.stop)));
        let shared =
            Arc::new(Shared::new(task, frontier, if table.is_some() { &[] } else { &unstarted }, is_whole));
        let ((ring, hear), began) = (channel::bounded(1), Instant::now());
        let mut search = Self {
            shared,
            stop,
            unstarted,
            bell: (Some(ring), hear),
            table,
            desks: Vec::new(),
            wants_ray: false,
            began,
            memory_checked: began,
        };
        search.start_workers(1);
        search
    }

    fn start_workers(&mut self, most: usize) {
        for _ in 0..most {
            let index = self.shared.task.options.threads - self.unstarted.len();
            let (Some(deque), Some(bell)) = (self.unstarted.pop(), self.bell.0.clone()) else { return };
            let (shared, table) = (Arc::clone(&self.shared), self.table.clone());
            let shared = if table.is_some() { Arc::new(Desk::open(&shared)) } else { shared };
            self.desks.extend(table.is_some().then(|| Arc::clone(&shared)));
            let spawned = std::thread::Builder::new().name(format!("worker {index}")).spawn(move || {
                table.inspect(|table| table.sit(index));
                let Task { options, stop, .. } = &shared.task;
                let work = || worker::work(&shared, &deque, index, &bell);
                let work = AssertUnwindSafe(|| crate::memory::within(options.memory_limit, stop, work));
                if let Err(panic) = catch_unwind(work) {
                    stop.fire(StopReason::panicked("a worker", &*panic));
                }
                drop(shared);
                let _ = bell.try_send(());
            });
            if let Err(error) = spawned {
                log::warn!("could start only {index} threads: {error}");
                if index == 0 {
                    self.stop.fire(StopReason::Failure(format!("no thread could be started: {error}")));
                }
                self.do_without_workers(index);
            }
        }
    }

    fn start_other_workers(&mut self) {
        let Task { problem, options, .. } = &self.shared.task;
        let count = memory::further_workers(problem, options.memory_limit);
        if count < self.unstarted.len() {
            log::info!("A model of this size gets {} of the {} threads", count + 1, options.threads);
        }
        self.start_workers(count);
        self.do_without_workers(self.shared.task.options.threads - self.unstarted.len());
    }

    fn do_without_workers(&mut self, first: usize) {
        self.unstarted.clear();
        if let Some(table) = &self.table {
            (first..self.shared.task.options.threads).for_each(|index| table.remove(index));
        }
    }

    pub(super) fn show(&mut self, observe: &mut dyn FnMut(&Self)) {
        let Shared { pool, starting_line, .. } = &*Arc::clone(&self.shared);
        self.wants_ray =
            if starting_line.is_whole { pool.lock().awaits_look } else { pool.lock().begins_look() };
        observe(self);
        if self.wants_ray && !self.stop.has_fired() {
            pool.lock().awaits_look = false;
            pool.wake_workers();
        }
    }

    /// Sleeps for `pause`, or until a worker runs out of work. False once the search is to stop.
    pub(super) fn goes_on_after(&mut self, pause: Duration) -> bool {
        let _ =
            self.bell.1.recv_timeout(if self.unstarted.is_empty() { pause } else { pause.min(HEAD_START) });
        if !self.unstarted.is_empty() && self.began.elapsed() >= HEAD_START {
            self.start_other_workers();
        }
        if self.memory_checked.elapsed() >= TICK {
            self.check_memory();
        }
        if let Some(failure) = self.shared.task.stop.reason() {
            self.stop.fire(failure.clone());
        }
        !self.stop.has_fired()
    }

    fn check_memory(&mut self) {
        self.memory_checked = Instant::now();
        let (pool, limit) = (&self.shared.pool, self.shared.task.options.memory_limit);
        let (before, estimate) = {
            let open_nodes = pool.lock();
            (open_nodes.pressure(), open_nodes.open_bytes())
        };
        // A stage is never left: freed memory mostly stays with the process, to be used again.
        match Pressure::under(limit, estimate) {
            pressure if pressure <= before => {}
            Pressure::Stop => self.stop.fire(StopReason::MemoryLimit),
            pressure => {
                let measure =
                    if pressure == Pressure::Shed { "dropping warm starts" } else { "going depth first" };
                log::info!("Memory is short: {measure}");
                pool.lock().set_pressure(pressure);
            }
        }
    }

    /// True if workers may have results that they have not handed in, and that a repeatable search may use.
    fn dismiss_workers(&mut self) -> bool {
        self.shared.task.stop.fire(StopReason::Interrupted);
        self.shared.pool.wake_workers();
        self.bell.0 = None;
        self.table.as_ref().is_some_and(|table| table.dismiss())
    }

    /// Stops the workers, and waits briefly for the nodes that they hold.
    pub(super) fn halt(&mut self) {
        let (is_cut_short, deadline) = (self.dismiss_workers(), Instant::now() + GRACE);
        while self.bell.1.recv_deadline(deadline).is_ok() {}
        for own in self.desks.iter().filter(|_| is_cut_short) {
            own.desk.iter().for_each(|desk| desk.hand_in(own));
        }
    }

    pub fn tally(&self) -> Tally {
        let open_nodes = self.shared.pool.lock();
        let objective = self.shared.task.incumbent.value();
        let least = open_nodes.least_open_bound().min(open_nodes.settled.bound());
        let bound = self.shared.tolerance.strengthened(least).min(objective);
        Tally { nodes: open_nodes.started, open_nodes: open_nodes.open_count() as u64, objective, bound }
    }

    pub fn usage(&self) -> Usage {
        self.shared.pool.usage().clone()
    }

    /// The proof records since the last call. They support every tally that was taken before.
    pub fn take_records(&self) -> Vec<u8> {
        std::mem::take(&mut self.shared.pool.lock().records)
    }

    /// The open nodes at one moment, and the proof records that were still missing to reach them.
    pub fn snapshot(&self) -> (Frontier, Vec<u8>) {
        let mut open_nodes = self.shared.pool.lock();
        let nodes: Vec<_> =
            open_nodes.bounds().map(|(id, bound)| (Arc::clone(open_nodes.node(id)), bound)).collect();
        let (settled, records) = (open_nodes.settled.clone(), std::mem::take(&mut open_nodes.records));
        drop(open_nodes);
        let outer = self.shared.task.problem.domain();
        let open =
            nodes.into_iter().map(|(node, bound)| PackedNode { bound, ..PackedNode::new(&node, &outer) });
        (Frontier { settled, common: Vec::new(), open: open.collect() }, records)
    }

    /// How a search that has halted with this tally ended.
    pub fn ending(&self, last: &Tally) -> Ending {
        if last.bound >= self.shared.tolerance.cutoff(last.objective) {
            Ending::Proved
        } else if last.open_nodes > 0 {
            Ending::Stopped(self.stop.reason().cloned().unwrap_or(StopReason::NodeLimit))
        } else {
            let stuck = self.shared.pool.lock().settled.stuck.clone();
            Ending::Stuck(stuck.map_or_else(|| "rounding error exceeds the gap".to_owned(), |stuck| stuck.1))
        }
    }

    /// Frees the tree without making the caller wait for it.
    pub fn discard(self) {
        let (shared, open_nodes) = (Arc::clone(&self.shared), self.shared.pool.lock().open_count());
        drop(self);
        memory::discard(shared, 8 * open_nodes);
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        self.dismiss_workers();
    }
}
