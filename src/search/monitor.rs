//! The calling thread's part of a search: it starts the workers, reports progress and collects the result.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, RecvTimeoutError};
use crossbeam::deque::Worker as Deque;

use super::pool::{NodeId, Pool};
use super::worker::{self, Shared};
use super::{Ending, GapTolerance, Tally, Task};
use crate::bounds::Node;
use crate::heuristics::Heuristics;
use crate::stop::StopReason;

const TICK: Duration = Duration::from_millis(10);

/// How long workers get to hand in their nodes after a stop. One that is still inside a subsolver is
/// left to end by itself, and its node counts with the bound that it had.
const GRACE: Duration = Duration::from_millis(80);

/// Searches until the gap closes or the stop signal fires. `observe` is called on this thread.
pub(crate) fn run(task: Task, observe: &mut dyn FnMut(&Tally)) -> (Ending, Tally) {
    let deques: Vec<_> = (0..task.options.threads).map(|_| Deque::new_lifo()).collect();
    let shared = Arc::new(Shared {
        pool: Pool::new(Node::root(task.problem.domain()), &deques, task.options.node_limit),
        tolerance: GapTolerance::new(&task.problem, &task.options),
        heuristics: Arc::new(Heuristics::new(&task.problem, &task.options)),
        task,
    });
    let workers_alive = spawn_workers(&shared, deques);
    let mut stopped_at = None;
    while workers_alive.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
        observe(&tally(&shared));
        if shared.task.stop.has_fired() && stopped_at.get_or_insert_with(Instant::now).elapsed() >= GRACE {
            break;
        }
    }
    let last = tally(&shared);
    (ending(&shared, &last), last)
}

/// The channel carries nothing, and disconnects when the last worker ends.
fn spawn_workers(shared: &Arc<Shared>, deques: Vec<Deque<NodeId>>) -> Receiver<()> {
    let (alive, workers_alive) = channel::bounded(0);
    for (index, deque) in deques.into_iter().enumerate() {
        let (own, alive) = (Arc::clone(shared), alive.clone());
        let spawned = std::thread::Builder::new().name(format!("worker {index}")).spawn(move || {
            if let Err(panic) = catch_unwind(AssertUnwindSafe(|| worker::work(&own, &deque, index))) {
                own.task.stop.fire(StopReason::Failure(format!("a worker failed: {}", describe(&*panic))));
            }
            drop(alive);
        });
        if let Err(error) = spawned {
            log::warn!("could start only {index} threads: {error}");
            if index == 0 {
                shared.task.stop.fire(StopReason::Failure(format!("no thread could be started: {error}")));
            }
            break;
        }
    }
    workers_alive
}

fn describe(panic: &(dyn Any + Send)) -> &str {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    owned.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

fn tally(shared: &Shared) -> Tally {
    let census = shared.pool.census();
    let objective = shared.task.incumbent.value();
    let bound = shared.tolerance.strengthened(census.bound).min(objective);
    Tally { nodes: census.nodes, open_nodes: census.open_nodes, objective, bound }
}

fn ending(shared: &Shared, last: &Tally) -> Ending {
    if last.bound >= shared.tolerance.cutoff(last.objective) {
        Ending::Proved
    } else if last.open_nodes > 0 {
        Ending::Stopped(shared.task.stop.reason().cloned().unwrap_or(StopReason::NodeLimit))
    } else {
        Ending::Stuck(
            shared.pool.stuck_reason().unwrap_or_else(|| "rounding error exceeds the gap".to_owned()),
        )
    }
}
