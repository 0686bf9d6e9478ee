//! Who gives work to whom, and when a rank reports. These are pure state machines, with time as an
//! argument in seconds, so that the simulation drives the very policy of a real run.

/// A rank reports its changes at least this often.
const REPORT_PERIOD: f64 = 0.25;
/// A rank that is hungry again this soon gets twice as many nodes.
const SHORT_MEAL: f64 = 0.02;
const LARGEST_BATCH: usize = 64;
/// A moved node starts cold, so a rank that has work gets better work at most this often.
const REBALANCE_PERIOD: f64 = 1.0;
/// A rank lags when its best node has closed this share of the gap that a donor's has left.
const LAG: f64 = 0.5;

/// A rank's open nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Load {
    pub open: usize,
    pub least_bound: f64,
}

/// An order to move the `count` best free nodes of one rank to another, by way of rank 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Transfer {
    pub from: usize,
    pub to: usize,
    pub count: usize,
}

#[derive(Clone, Copy)]
struct Rank {
    /// Unknown until the rank is ready.
    load: Option<Load>,
    in_transfer: bool,
    /// Nodes for each thread in its next gift.
    batch: usize,
    fed_at: f64,
}

/// Rank 0's side.
pub(super) struct Scheduler {
    ranks: Vec<Rank>,
    threads: usize,
}

impl Scheduler {
    pub fn new(size: usize, threads: usize) -> Self {
        Self { ranks: vec![Rank { load: None, in_transfer: false, batch: 1, fed_at: 0.0 }; size], threads }
    }

    pub fn observe(&mut self, rank: usize, load: Load) {
        self.ranks[rank].load = Some(load);
    }

    /// Whether some thread is known to be without a node.
    pub fn has_hunger(&self) -> bool {
        self.ranks.iter().filter_map(|rank| rank.load).any(|load| load.open < self.threads)
    }

    /// Pairs the neediest ranks with the donors of the least bounds. Each must be [completed](Self::complete).
    pub fn plan(&mut self, now: f64, cutoff: f64) -> Vec<Transfer> {
        let free = |(index, rank): (usize, &Rank)| Some((index, rank.load.filter(|_| !rank.in_transfer)?));
        let free = || self.ranks.iter().enumerate().filter_map(free);
        let is_hungry = |load: &Load| load.open < self.threads;
        let mut donors: Vec<_> = free().filter(|(_, load)| load.open > self.threads).collect();
        let best = donors.iter().map(|(_, load)| load.least_bound).fold(f64::INFINITY, f64::min);
        let lags = |rank: usize, load: &Load, donor: f64| {
            now - self.ranks[rank].fed_at >= REBALANCE_PERIOD
                && load.least_bound - donor > LAG * (cutoff - donor).abs()
        };
        let mut takers: Vec<_> =
            free().filter(|(rank, load)| is_hungry(load) || lags(*rank, load, best)).collect();
        if takers.is_empty() {
            return Vec::new();
        }
        donors.sort_by(|a, b| a.1.least_bound.total_cmp(&b.1.least_bound));
        takers.sort_by(|a, b| {
            is_hungry(&b.1).cmp(&is_hungry(&a.1)).then(b.1.least_bound.total_cmp(&a.1.least_bound))
        });
        let pairs = donors.into_iter().zip(takers);
        let worthwhile =
            pairs.filter(|((_, supply), (to, need))| is_hungry(need) || lags(*to, need, supply.least_bound));
        let orders: Vec<_> = worthwhile.map(|((from, supply), (to, _))| (from, to, supply.open)).collect();
        orders.into_iter().filter_map(|(from, to, open)| self.begin(from, to, open, now)).collect()
    }

    fn begin(&mut self, from: usize, to: usize, donor_open: usize, now: f64) -> Option<Transfer> {
        if self.ranks[from].in_transfer || self.ranks[to].in_transfer {
            return None;
        }
        (self.ranks[from].in_transfer, self.ranks[to].in_transfer) = (true, true);
        let taker = &mut self.ranks[to];
        let batch = if now - taker.fed_at < SHORT_MEAL { 2 * taker.batch } else { taker.batch / 2 };
        taker.batch = batch.clamp(1, LARGEST_BATCH);
        let half_of_spare = (donor_open - self.threads).div_ceil(2);
        Some(Transfer { from, to, count: half_of_spare.min(taker.batch * self.threads) })
    }

    /// Ends a transfer that moved these nodes, which may be none.
    pub fn complete(&mut self, transfer: Transfer, moved: Load, now: f64) {
        self.ranks[transfer.from].in_transfer = false;
        let taker = &mut self.ranks[transfer.to];
        taker.in_transfer = false;
        if let Some(load) = taker.load.as_mut().filter(|_| moved.open > 0) {
            *load =
                Load { open: load.open + moved.open, least_bound: load.least_bound.min(moved.least_bound) };
            taker.fed_at = now;
        }
    }
}

/// Another rank's side: it reports at once when it turns hungry or gains nodes to spare.
pub(super) struct Cadence {
    threads: usize,
    /// The number of open nodes that rank 0 believes it to have.
    believed: usize,
    reported_at: f64,
}

impl Cadence {
    pub fn new(threads: usize) -> Self {
        Self { threads, believed: 0, reported_at: 0.0 }
    }

    pub fn is_due(&self, open: usize, now: f64) -> bool {
        let turned_hungry =
            open < self.believed && (open == 0 || open < self.threads && self.believed >= self.threads);
        let can_spare = open > self.threads && self.believed <= self.threads;
        turned_hungry || can_spare || open > 0 && now - self.reported_at >= REPORT_PERIOD
    }

    pub fn reported(&mut self, open: usize, now: f64) {
        (self.believed, self.reported_at) = (open, now);
    }

    pub fn received(&mut self, count: usize) {
        self.believed += count;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scheduler(loads: &[(usize, f64)]) -> Scheduler {
        let mut scheduler = Scheduler::new(loads.len() + 1, 1);
        for (rank, &(open, least_bound)) in loads.iter().enumerate() {
            scheduler.observe(rank, Load { open, least_bound });
        }
        scheduler
    }

    #[test]
    fn a_hungry_rank_is_fed_once_by_the_best_donor() {
        let mut scheduler = scheduler(&[(9, -2.0), (0, f64::INFINITY), (2, -3.0), (1, -4.0)]);
        assert_eq!(scheduler.plan(0.5, 0.0), [Transfer { from: 2, to: 1, count: 1 }]);
        assert_eq!(scheduler.plan(0.5, 0.0), []);
    }

    #[test]
    fn a_rank_with_poor_nodes_gets_a_better_one_now_and_then() {
        let mut scheduler = scheduler(&[(9, -10.0), (9, -1.0), (9, -8.0)]);
        assert_eq!(scheduler.plan(0.5, 0.0), []);
        assert_eq!(scheduler.plan(1.5, 0.0), [Transfer { from: 0, to: 1, count: 1 }]);
    }
}
