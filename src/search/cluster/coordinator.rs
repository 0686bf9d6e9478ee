//! Rank 0: it searches like any rank, and keeps the books of all.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::link::{Channel, EAGER_POLL, Link, POLL, Received};
use super::message::{Invitation, Message, MovingNode, Report};
use super::policy::{Load, Scheduler, Transfer};
use crate::model::Domain;
use crate::search::monitor::TICK;
use crate::search::open_nodes::NodeId;
use crate::search::{Frontier, Search, Task};
use crate::stop::StopReason;

/// How long after a stop the last reports are waited for. Without its last one, a rank's nodes count
/// as of the report before.
const PATIENCE: Duration = Duration::from_millis(100);

/// As [`crate::search::run`], with the help of the other ranks. A job may hold one search after another.
pub(crate) fn run(
    link: &dyn Link,
    invitation: Invitation,
    task: Task,
    frontier: Frontier,
    observe: &mut dyn FnMut(&Search),
) -> Search {
    static SEARCHES: AtomicU64 = AtomicU64::new(1);
    let channel = Channel { link, search: SEARCHES.fetch_add(1, Ordering::Relaxed) };
    let mut coordinator = Coordinator::new(channel, &task);
    let mut search = Search::start(task, frontier, false);
    channel.post_to_workers(&Message::Invite(Box::new(invitation)));
    let mut observed = Instant::now();
    while search.goes_on_after(if coordinator.scheduler.has_hunger() { EAGER_POLL } else { POLL }) {
        coordinator.listen(&search);
        if search.shared.pool.is_exhausted() {
            break;
        }
        coordinator.announce_point(&search);
        coordinator.move_work(&search);
        coordinator.share_node_limit(&search);
        if observed.elapsed() >= TICK {
            search.show(observe);
            observed = Instant::now();
        }
    }
    coordinator.recall(&mut search);
    search
}

/// Ends the job on every rank, whether or not a search took place.
pub(crate) fn dismiss_workers(link: &dyn Link) {
    let job = Channel::of_job(link);
    job.post_to_workers(&Message::Dismiss);
    for _ in 1..link.size() {
        while !matches!(job.wait_for_next().message, Message::Dismiss) {}
    }
}

/// What rank 0 knows of another rank.
#[derive(Default)]
struct WorkerRank {
    /// Its open nodes, by label.
    nodes: FxHashMap<u64, NodeId>,
    /// The transfer for which it has been asked to give nodes.
    asked: Option<Transfer>,
    starved: bool,
    stopped: bool,
}

struct Coordinator<'a> {
    channel: Channel<'a>,
    domain: Domain,
    scheduler: Scheduler,
    /// By rank. The first stays empty.
    workers: Vec<WorkerRank>,
    announced: f64,
    is_recalling: bool,
    began: Instant,
}

impl<'a> Coordinator<'a> {
    fn new(channel: Channel<'a>, task: &Task) -> Self {
        let link = channel.link;
        Self {
            channel,
            domain: task.problem.domain(),
            scheduler: Scheduler::new(link.size(), task.options.threads),
            workers: (0..link.size()).map(|_| WorkerRank::default()).collect(),
            announced: f64::INFINITY,
            is_recalling: false,
            began: Instant::now(),
        }
    }

    /// Takes a limited number of messages, so that a flood cannot hold up the limits.
    fn listen(&mut self, search: &Search) {
        let channel = self.channel;
        let arrivals = std::iter::from_fn(|| channel.next()).take(4 * channel.link.size());
        for Received { from: rank, message, .. } in
            arrivals.filter(|arrival| arrival.search == channel.search)
        {
            match message {
                Message::Point(point) => drop(search.shared.task.incumbent.offer(&point)),
                Message::Report(report) => self.book(rank, *report, search),
                Message::Stop(reason) => {
                    self.workers[rank].stopped = true;
                    if !self.is_recalling {
                        search.stop.fire(reason);
                    }
                }
                _ => unreachable!("only rank 0 gives orders"),
            }
        }
    }

    /// All of a report enters the books under one lock.
    fn book(&mut self, rank: usize, report: Report, search: &Search) {
        let (worker, mut open_nodes) = (&mut self.workers[rank], search.shared.pool.lock());
        report
            .gone
            .iter()
            .filter_map(|label| worker.nodes.remove(label))
            .for_each(|id| open_nodes.remove(id));
        worker.nodes.extend(
            report.fresh.iter().map(|node| (node.label, open_nodes.admit(node.unpacked(&self.domain)))),
        );
        let given = report
            .given
            .map(|nodes| nodes.iter().map(|node| open_nodes.admit(node.unpacked(&self.domain))).collect());
        open_nodes.settled.close(report.settled.closed);
        if let Some((bound, reason)) = report.settled.stuck {
            open_nodes.settled.give_up(bound, reason);
        }
        open_nodes.records.extend(report.records);
        open_nodes.started += report.nodes;
        open_nodes.allowance += report.returned;
        drop(open_nodes);
        worker.starved = report.starved;
        self.scheduler.observe(rank, Load { open: worker.nodes.len(), least_bound: report.least_bound });
        if let Some(given) = given {
            let transfer = worker.asked.take().expect("nodes are given only on request");
            self.deliver(transfer, given, search);
        }
    }

    fn announce_point(&mut self, search: &Search) {
        let incumbent = &search.shared.task.incumbent;
        if let Some(best) = (incumbent.value() < self.announced).then(|| incumbent.best()).flatten() {
            self.announced = best.value;
            self.channel.post_to_workers(&Message::Point(best.point));
        }
    }

    fn move_work(&mut self, search: &Search) {
        let shared = &search.shared;
        let lent: usize = self.workers.iter().map(|worker| worker.nodes.len()).sum();
        let open_nodes = shared.pool.lock();
        let least_bound = open_nodes.least_queued_bound().unwrap_or(open_nodes.least_open_bound());
        self.scheduler.observe(0, Load { open: open_nodes.open_count() - lent, least_bound });
        drop(open_nodes);
        let cutoff = shared.tolerance.cutoff(shared.task.incumbent.value());
        for transfer in self.scheduler.plan(self.began.elapsed().as_secs_f64(), cutoff) {
            if transfer.from == 0 {
                let mut open_nodes = shared.pool.lock();
                let ids = (0..transfer.count).map_while(|_| shared.pool.take_free(&mut open_nodes)).collect();
                drop(open_nodes);
                self.deliver(transfer, ids, search);
            } else {
                self.workers[transfer.from].asked = Some(transfer);
                self.channel.post(transfer.from, &Message::Collect(transfer.count));
            }
        }
    }

    /// Hands open nodes that nobody holds to the rank that `transfer` is for.
    fn deliver(&mut self, transfer: Transfer, ids: Vec<NodeId>, search: &Search) {
        let mut open_nodes = search.shared.pool.lock();
        let nodes: Vec<_> =
            ids.iter().map(|&id| MovingNode::new(open_nodes.node(id), &self.domain)).collect();
        let least_bound = nodes.iter().map(|node| node.packed.bound).fold(f64::INFINITY, f64::min);
        self.scheduler.complete(
            transfer,
            Load { open: ids.len(), least_bound },
            self.began.elapsed().as_secs_f64(),
        );
        if transfer.to == 0 || self.is_recalling {
            ids.into_iter().for_each(|id| open_nodes.enqueue(id));
            drop(open_nodes);
            search.shared.pool.wake_workers();
        } else if !ids.is_empty() {
            ids.iter().for_each(|&id| open_nodes.drop_warm_state(id));
            drop(open_nodes);
            self.workers[transfer.to].nodes.extend(nodes.iter().map(|node| node.packed.label).zip(ids));
            self.channel.post(transfer.to, &Message::Work(nodes));
        }
    }

    /// Shares come out of rank 0's own, so all ranks together never pass the limit.
    fn share_node_limit(&mut self, search: &Search) {
        for (rank, worker) in self.workers.iter_mut().enumerate().filter(|(_, worker)| worker.starved) {
            let mut open_nodes = search.shared.pool.lock();
            let share = open_nodes.allowance.div_ceil(self.channel.link.size() as u64);
            open_nodes.allowance -= share;
            drop(open_nodes);
            if share > 0 {
                worker.starved = false;
                self.channel.post(rank, &Message::Allow(share));
            }
        }
    }

    fn recall(&mut self, search: &mut Search) {
        self.is_recalling = true;
        let deadline = Instant::now() + PATIENCE;
        self.channel.post_to_workers(&Message::Stop(StopReason::Interrupted));
        search.halt();
        while Instant::now() < deadline
            && self.workers.iter().any(|worker| !worker.stopped && !worker.nodes.is_empty())
        {
            self.listen(search);
            std::thread::sleep(EAGER_POLL);
        }
    }
}
