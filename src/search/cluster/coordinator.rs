//! Rank 0: it searches like any rank, and keeps the books of all.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::message::{Invitation, Message, Report};
use super::policy::{Load, Scheduler, Transfer};
use super::{EAGER_POLL, Link, POLL};
use crate::model::Domain;
use crate::search::frontier::PackedNode;
use crate::search::ledger::NodeId;
use crate::search::monitor::TICK;
use crate::search::{Frontier, Search, Task};
use crate::stop::StopReason;

/// How long after a stop the last reports are waited for. Without its last one, a rank's nodes count
/// as of the report before.
const PATIENCE: Duration = Duration::from_millis(100);

/// As [`crate::search::run`], with the other ranks as guests.
pub(crate) fn run(
    link: &dyn Link,
    invitation: Invitation,
    task: Task,
    frontier: Frontier,
    observe: &mut dyn FnMut(&Search),
) -> Search {
    let mut coordinator = Coordinator::new(link, &task);
    let mut search = Search::start(task, frontier);
    link.post_to_guests(&Message::Invite(Box::new(invitation)));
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
            observe(&search);
            observed = Instant::now();
        }
    }
    coordinator.recall(&mut search);
    search
}

/// Ends the job on every rank, whether or not a search took place.
pub(crate) fn dismiss_guests(link: &dyn Link) {
    link.post_to_guests(&Message::Dismiss);
    for _ in 1..link.size() {
        while !matches!(link.wait_for_next().1, Message::Dismiss) {}
    }
}

#[derive(Default)]
struct Guest {
    /// Its open nodes, by label.
    nodes: FxHashMap<u64, NodeId>,
    /// The transfer for which it has been asked to give nodes.
    asked: Option<Transfer>,
    starved: bool,
    stopped: bool,
}

struct Coordinator<'a> {
    link: &'a dyn Link,
    domain: Domain,
    scheduler: Scheduler,
    /// By rank. The first stays empty.
    guests: Vec<Guest>,
    announced: f64,
    is_recalling: bool,
    began: Instant,
}

impl<'a> Coordinator<'a> {
    fn new(link: &'a dyn Link, task: &Task) -> Self {
        Self {
            link,
            domain: task.problem.domain(),
            scheduler: Scheduler::new(link.size(), task.options.threads),
            guests: (0..link.size()).map(|_| Guest::default()).collect(),
            announced: f64::INFINITY,
            is_recalling: false,
            began: Instant::now(),
        }
    }

    /// Takes a limited number of messages, so that a flood cannot hold up the limits.
    fn listen(&mut self, search: &Search) {
        let link = self.link;
        for (rank, message) in std::iter::from_fn(|| link.next()).take(4 * link.size()) {
            match message {
                Message::Point(point) => drop(search.shared.task.incumbent.offer(&point)),
                Message::Report(report) => self.book(rank, *report, search),
                Message::Stop(reason) => {
                    self.guests[rank].stopped = true;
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
        let (guest, mut ledger) = (&mut self.guests[rank], search.shared.pool.lock());
        report.gone.iter().filter_map(|label| guest.nodes.remove(label)).for_each(|id| ledger.remove(id));
        guest
            .nodes
            .extend(report.fresh.iter().map(|node| (node.label, ledger.admit(node.unpacked(&self.domain)))));
        let given = report
            .given
            .map(|nodes| nodes.iter().map(|node| ledger.admit(node.unpacked(&self.domain))).collect());
        ledger.settled.close(report.settled.closed);
        if let Some((bound, reason)) = report.settled.stuck {
            ledger.settled.give_up(bound, reason);
        }
        ledger.records.extend(report.records);
        ledger.started += report.nodes;
        ledger.allowance += report.returned;
        drop(ledger);
        guest.starved = report.starved;
        self.scheduler.observe(rank, Load { open: guest.nodes.len(), least_bound: report.least_bound });
        if let Some(given) = given {
            let transfer = guest.asked.take().expect("nodes are given only on request");
            self.deliver(transfer, given, search);
        }
    }

    fn announce_point(&mut self, search: &Search) {
        let incumbent = &search.shared.task.incumbent;
        if let Some(best) = (incumbent.value() < self.announced).then(|| incumbent.best()).flatten() {
            self.announced = best.value;
            self.link.post_to_guests(&Message::Point(best.point));
        }
    }

    fn move_work(&mut self, search: &Search) {
        let shared = &search.shared;
        let lent: usize = self.guests.iter().map(|guest| guest.nodes.len()).sum();
        let ledger = shared.pool.lock();
        let least_bound = ledger.least_queued_bound().unwrap_or(ledger.least_open_bound());
        self.scheduler.observe(0, Load { open: ledger.open_count() - lent, least_bound });
        drop(ledger);
        let cutoff = shared.tolerance.cutoff(shared.task.incumbent.value());
        for transfer in self.scheduler.plan(self.began.elapsed().as_secs_f64(), cutoff) {
            if transfer.from == 0 {
                let mut ledger = shared.pool.lock();
                let ids = (0..transfer.count).map_while(|_| shared.pool.take_free(&mut ledger)).collect();
                drop(ledger);
                self.deliver(transfer, ids, search);
            } else {
                self.guests[transfer.from].asked = Some(transfer);
                self.link.post(transfer.from, &Message::Collect(transfer.count));
            }
        }
    }

    /// Hands open nodes that nobody holds to the rank that `transfer` is for.
    fn deliver(&mut self, transfer: Transfer, ids: Vec<NodeId>, search: &Search) {
        let mut ledger = search.shared.pool.lock();
        let nodes: Vec<_> = ids.iter().map(|&id| PackedNode::new(ledger.node(id), &self.domain)).collect();
        let least_bound = nodes.iter().map(|node| node.bound).fold(f64::INFINITY, f64::min);
        self.scheduler.complete(
            transfer,
            Load { open: ids.len(), least_bound },
            self.began.elapsed().as_secs_f64(),
        );
        if transfer.to == 0 || self.is_recalling {
            ids.into_iter().for_each(|id| ledger.enqueue(id));
            drop(ledger);
            search.shared.pool.wake_workers();
        } else if !ids.is_empty() {
            ids.iter().for_each(|&id| ledger.drop_warm_state(id));
            drop(ledger);
            self.guests[transfer.to].nodes.extend(nodes.iter().map(|node| node.label).zip(ids));
            self.link.post(transfer.to, &Message::Work(nodes));
        }
    }

    /// Shares come out of rank 0's own, so all ranks together never pass the limit.
    fn share_node_limit(&mut self, search: &Search) {
        for (rank, guest) in self.guests.iter_mut().enumerate().filter(|(_, guest)| guest.starved) {
            let mut ledger = search.shared.pool.lock();
            let share = ledger.allowance.div_ceil(self.link.size() as u64);
            ledger.allowance -= share;
            drop(ledger);
            if share > 0 {
                guest.starved = false;
                self.link.post(rank, &Message::Allow(share));
            }
        }
    }

    fn recall(&mut self, search: &mut Search) {
        self.is_recalling = true;
        let deadline = Instant::now() + PATIENCE;
        self.link.post_to_guests(&Message::Stop(StopReason::Interrupted));
        search.halt();
        while Instant::now() < deadline
            && self.guests.iter().any(|guest| !guest.stopped && !guest.nodes.is_empty())
        {
            self.listen(search);
            std::thread::sleep(EAGER_POLL);
        }
    }
}
