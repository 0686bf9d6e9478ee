//! Every rank but 0: it runs the usual pool on the nodes that it is lent, and reports what became of them.

use std::time::Instant;

use super::link::{Channel, EAGER_POLL, Link, POLL, Received};
use super::message::{Invitation, Message, MovingNode, Report};
use super::policy::Cadence;
use crate::model::Domain;
use crate::search::frontier::{PackedNode, Settled};
use crate::search::open_nodes::Changes;
use crate::search::{Frontier, Search, Task};
use crate::stop::{CancelToken, StopReason};

/// Takes part in each search that rank 0 invites to, until the job ends. `task_for` may decline one.
pub(crate) fn serve(
    link: &dyn Link,
    cancel: &CancelToken,
    mut task_for: impl FnMut(Invitation) -> Option<Task>,
) {
    let job = Channel::of_job(link);
    loop {
        let Received { search, message, .. } = job.wait_for_next();
        let channel = Channel { link, search };
        match message {
            Message::Invite(invitation) => match task_for(*invitation) {
                Some(task) => take_part(channel, task),
                None if cancel.is_cancelled() => channel.post(0, &Message::Stop(StopReason::Interrupted)),
                None => {}
            },
            Message::Dismiss => return job.post(0, &Message::Dismiss),
            // The rest of a search that this rank has left or declined.
            _ => {}
        }
    }
}

/// Works until rank 0 or this rank's own stop signal ends the search.
fn take_part(channel: Channel, mut task: Task) {
    let is_limited = task.options.node_limit.is_some();
    task.options.node_limit = is_limited.then_some(0);
    let (domain, cadence) = (task.problem.domain(), Cadence::new(task.options.threads));
    let search = Search::start(task, Frontier { open: Vec::new(), ..Frontier::root() }, false);
    search.shared.pool.lock().changes = Some(Changes::default());
    let (shared_value, began) = (f64::INFINITY, Instant::now());
    WorkerRank {
        channel,
        search,
        domain,
        cadence,
        is_limited,
        shared_value,
        reported_nodes: 0,
        has_asked: false,
        began,
    }
    .work();
}

struct WorkerRank<'a> {
    channel: Channel<'a>,
    search: Search,
    domain: Domain,
    cadence: Cadence,
    is_limited: bool,
    /// The value of the best point that rank 0 is known to have.
    shared_value: f64,
    reported_nodes: u64,
    /// Whether rank 0 knows that this rank waits for a share of the node limit.
    has_asked: bool,
    began: Instant,
}

impl WorkerRank<'_> {
    fn work(mut self) {
        self.report(None);
        let mut open = 0;
        while self.search.goes_on_after(if open == 0 { EAGER_POLL } else { POLL }) {
            self.share_point();
            while let Some(order) = (!self.search.stop.has_fired()).then(|| self.channel.next()).flatten() {
                self.obey(order.message);
            }
            let open_nodes = self.search.shared.pool.lock();
            open = open_nodes.open_count();
            let must_ask =
                open > 0 && open_nodes.allowance == 0 && open_nodes.in_flight == 0 && !self.has_asked;
            let must_return = open == 0 && open_nodes.allowance > 0 && self.is_limited;
            drop(open_nodes);
            if must_ask || must_return || self.cadence.is_due(open, self.began.elapsed().as_secs_f64()) {
                self.report(None);
            }
        }
        self.search.halt();
        self.report(None);
        let reason = self.search.stop.reason().cloned().unwrap_or(StopReason::Interrupted);
        self.channel.post(0, &Message::Stop(reason));
        self.search.discard();
    }

    fn obey(&mut self, order: Message) {
        let (pool, incumbent) = (&self.search.shared.pool, &self.search.shared.task.incumbent);
        match order {
            Message::Work(nodes) => {
                let mut open_nodes = pool.lock();
                // Rank 0 has these on its books already.
                let changes = open_nodes.changes.take();
                nodes.iter().for_each(|node| open_nodes.admit_and_enqueue(node.unpacked(&self.domain)));
                open_nodes.changes = changes;
                drop(open_nodes);
                self.cadence.received(nodes.len());
                pool.wake_workers();
            }
            Message::Collect(count) => self.report(Some(count)),
            Message::Allow(count) => {
                pool.lock().allowance += count;
                self.has_asked = false;
                pool.wake_workers();
            }
            Message::Point(point) => {
                incumbent.offer(&point);
                if let Some(best) = incumbent.best().filter(|best| best.point == point) {
                    self.shared_value = best.value;
                }
            }
            Message::Stop(reason) => self.search.stop.fire(reason),
            // Rank 0 has failed. The caller waits for this very order, so it is put back.
            Message::Dismiss => {
                self.search.stop.fire(StopReason::Interrupted);
                self.channel.post(self.channel.link.rank(), &Message::Dismiss);
            }
            Message::Invite(_) | Message::Report(_) => {
                unreachable!("rank 0 sends no such message to a search")
            }
        }
    }

    fn share_point(&mut self) {
        let incumbent = &self.search.shared.task.incumbent;
        if let Some(best) = (incumbent.value() < self.shared_value).then(|| incumbent.best()).flatten() {
            self.shared_value = best.value;
            self.channel.post(0, &Message::Point(best.point));
        }
    }

    /// Reports the changes, and gives up at most `wanted` nodes with them.
    fn report(&mut self, wanted: Option<usize>) {
        let shared = &self.search.shared;
        let mut open_nodes = shared.pool.lock();
        let spare = open_nodes.open_count().saturating_sub(shared.task.options.threads);
        let mut give = |_| {
            let id = shared.pool.take_free(&mut open_nodes)?;
            let node = MovingNode::new(open_nodes.node(id), &self.domain);
            open_nodes.remove(id);
            Some(node)
        };
        let given = wanted.map(|wanted| (0..wanted.min(spare)).map_while(&mut give).collect());
        let Changes { fresh, gone } = open_nodes.changes.replace(Changes::default()).unwrap_or_default();
        let (open, finished) = (open_nodes.open_count(), open_nodes.started - open_nodes.in_flight);
        let report = Report {
            gone,
            fresh: fresh.into_iter().map(|id| PackedNode::new(open_nodes.node(id), &self.domain)).collect(),
            given,
            settled: std::mem::replace(&mut open_nodes.settled, Settled::NOTHING),
            records: std::mem::take(&mut open_nodes.records),
            nodes: finished - std::mem::replace(&mut self.reported_nodes, finished),
            least_bound: open_nodes.least_open_bound(),
            returned: if open == 0 && self.is_limited {
                std::mem::take(&mut open_nodes.allowance)
            } else {
                0
            },
            starved: open > 0 && open_nodes.allowance == 0 && open_nodes.in_flight == 0,
        };
        drop(open_nodes);
        self.has_asked = report.starved;
        self.cadence.reported(open, self.began.elapsed().as_secs_f64());
        // The point goes first, because nodes of the report may have been closed against it.
        self.share_point();
        self.channel.post(0, &Message::Report(Box::new(report)));
    }
}
