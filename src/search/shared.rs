//! All that a worker can reach of its search.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crossbeam::channel::Sender;
use crossbeam::deque::Worker as Deque;

use super::desk::Desk;
use super::open_nodes::NodeId;
use super::pool::{Assignment, Pool};
use super::race::StartingLine;
use super::{Frontier, GapTolerance, Task};
use crate::heuristics::Heuristics;

/// The workers have one in common, unless the search is repeatable. Then each has its own, with a [`Desk`].
pub(super) struct Shared {
    pub task: Task,
    pub pool: Pool,
    pub tolerance: GapTolerance,
    pub heuristics: Arc<Heuristics>,
    /// The workers that have neither a node nor anything else to do.
    pub idle: AtomicUsize,
    pub starting_line: Arc<StartingLine>,
    pub desk: Option<Desk>,
}

impl Shared {
    /// If it `is_whole`, no other rank has a part of the tree.
    pub fn new(task: Task, frontier: Frontier, deques: &[Deque<NodeId>], is_whole: bool) -> Self {
        Self {
            idle: 0.into(),
            starting_line: Arc::new(StartingLine::new(&task, is_whole)),
            pool: Pool::new(frontier, &task.problem.domain(), deques, &task.options),
            tolerance: GapTolerance::new(&task.problem, &task.options),
            heuristics: Arc::new(Heuristics::new(&task.problem, &task.options)),
            desk: None,
            task,
        }
    }

    pub fn cutoff(&self) -> f64 {
        self.tolerance.cutoff(self.task.incumbent.value())
    }

    pub fn assign(&self, dive: &Deque<NodeId>, bell: &Sender<()>) -> Assignment {
        match &self.desk {
            Some(desk) => desk.assign(self, dive, bell),
            None if self.wait_for_look(bell) => self.pool.assign(dive, self.cutoff()),
            None => Assignment::Rest,
        }
    }

    /// For pauses in long work, so that points and bounds reach the others.
    pub fn catch_up(&self) {
        self.desk.iter().for_each(|desk| _ = desk.catch_up(self));
    }

    /// Whether a worker without a node could have one.
    pub fn has_free_nodes(&self) -> bool {
        self.desk.as_ref().map_or_else(|| self.pool.has_free_nodes(), |desk| desk.catch_up(self))
    }

    /// Sleeps until there may be work. `is_idle` is whether the worker counts as idle.
    pub fn rest(&self, is_idle: &mut bool) {
        match &self.desk {
            Some(desk) => desk.rest(),
            None => {
                self.count_as_idle(is_idle, true);
                self.pool.wait(&self.task.stop);
            }
        }
    }

    pub fn count_as_idle(&self, is_counted: &mut bool, is_idle: bool) {
        match (std::mem::replace(is_counted, is_idle), is_idle) {
            (false, true) => _ = self.idle.fetch_add(1, Ordering::Relaxed),
            (true, false) => _ = self.idle.fetch_sub(1, Ordering::Relaxed),
            _ => {}
        }
    }

    /// Waits while the caller of the search looks for a ray, if that is due, so that the look comes at the same node
    /// in every run. False if the search was stopped meanwhile.
    pub fn wait_for_look(&self, bell: &Sender<()>) -> bool {
        !self.starting_line.is_whole || self.pool.wait_for_look(&self.task.stop, || _ = bell.try_send(()))
    }
}
