//! The ranks and their messages, as events in simulated time.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::recording::Tree;
use crate::search::cluster::link::{EAGER_POLL, POLL};
use crate::search::cluster::policy::{Cadence, Load, Scheduler, Transfer};

/// Seconds from one machine to another.
const LATENCY: f64 = 50e-6;
/// Rank 0's seconds for a message, for each of its bytes, and for each rank in one plan.
const PER_MESSAGE: f64 = 5e-6;
const PER_BYTE: f64 = 4e-9;
const PER_RANK: f64 = 20e-9;

pub(super) struct Replayed {
    pub nodes: usize,
    pub moved: usize,
    pub efficiency: f64,
    /// The share of the time that rank 0 spends on messages and plans.
    pub coordinator_busy: f64,
}

enum Event {
    Bounded(usize),
    Work(usize, Vec<usize>),
    Collect(Transfer),
    Report(Report),
    Poll,
}

struct Report {
    rank: usize,
    load: Load,
    bytes: usize,
    given: Option<(Transfer, Vec<usize>)>,
}

struct Rank {
    /// By the bound's place among all bounds.
    queue: BTreeSet<(usize, usize)>,
    current: Option<usize>,
    /// The open nodes that rank 0 has not heard of.
    fresh: BTreeSet<usize>,
    cadence: Cadence,
    /// Nodes on their way here, which rank 0's books already count.
    expected: usize,
}

struct World<'a> {
    tree: &'a Tree,
    places: Vec<usize>,
    is_cold: Vec<bool>,
    ranks: Vec<Rank>,
    scheduler: Scheduler,
    inbox: VecDeque<Report>,
    /// By time, whose bits sort as it does, and then by order of creation.
    events: BTreeMap<(u64, usize), Event>,
    created: usize,
    now: f64,
    /// The time that rank 0 has spent in its current poll.
    spent: f64,
    result: Replayed,
}

pub(super) fn replay(tree: &Tree, size: usize) -> Replayed {
    let mut by_bound: Vec<usize> = (0..tree.nodes.len()).collect();
    by_bound.sort_by(|&a, &b| tree.nodes[a].bound.total_cmp(&tree.nodes[b].bound));
    let mut places = vec![0; by_bound.len()];
    by_bound.into_iter().enumerate().for_each(|(place, node)| places[node] = place);
    let rank = |_| Rank {
        queue: BTreeSet::new(),
        current: None,
        fresh: BTreeSet::new(),
        cadence: Cadence::new(1),
        expected: 0,
    };
    let mut world = World {
        tree,
        is_cold: vec![false; places.len()],
        places,
        ranks: (0..size).map(rank).collect(),
        scheduler: Scheduler::new(size, 1),
        inbox: VecDeque::new(),
        events: BTreeMap::new(),
        created: 0,
        now: 0.0,
        spent: 0.0,
        result: Replayed { nodes: 0, moved: 0, efficiency: 0.0, coordinator_busy: 0.0 },
    };
    (1..size).for_each(|rank| world.report(rank, None));
    world.accept(0, vec![0]);
    world.schedule(0.0, Event::Poll);
    while world.result.nodes < tree.nodes.len() {
        assert!(world.now < 10.0 * tree.cold_factor * tree.seconds() + 10.0, "nodes were lost");
        world.step();
    }
    let efficiency = tree.seconds() / (size as f64 * world.now);
    Replayed { efficiency, coordinator_busy: world.result.coordinator_busy / world.now, ..world.result }
}

impl World<'_> {
    fn schedule(&mut self, delay: f64, event: Event) {
        self.created += 1;
        self.events.insert(((self.now + delay).to_bits(), self.created), event);
    }

    fn step(&mut self) {
        let ((time, _), event) = self.events.pop_first().unwrap();
        self.now = f64::from_bits(time);
        match event {
            Event::Bounded(rank) => self.finish_node(rank),
            Event::Work(rank, nodes) => {
                self.ranks[rank].expected -= nodes.len();
                self.ranks[rank].cadence.received(nodes.len());
                self.accept(rank, nodes);
            }
            Event::Collect(transfer) => {
                let given = self.take(transfer);
                self.report(transfer.from, Some((transfer, given)));
            }
            Event::Report(report) => self.inbox.push_back(report),
            Event::Poll => self.poll(),
        }
    }

    fn accept(&mut self, index: usize, nodes: Vec<usize>) {
        let rank = &mut self.ranks[index];
        rank.queue.extend(nodes.into_iter().map(|node| (self.places[node], node)));
        if let Some((_, node)) = rank.current.is_none().then(|| rank.queue.pop_first()).flatten() {
            rank.current = Some(node);
            let factor = if self.is_cold[node] { self.tree.cold_factor } else { 1.0 };
            self.schedule(factor * self.tree.nodes[node].seconds, Event::Bounded(index));
        }
    }

    fn finish_node(&mut self, index: usize) {
        let rank = &mut self.ranks[index];
        let node = rank.current.take().unwrap();
        let children = self.tree.nodes[node].children.clone();
        rank.fresh.remove(&node);
        rank.fresh.extend(&children);
        self.result.nodes += 1;
        self.accept(index, children);
        if index > 0 && self.ranks[index].cadence.is_due(self.load(index).open, self.now) {
            self.report(index, None);
        }
    }

    fn load_of(&self, nodes: impl Iterator<Item = usize>, open: usize) -> Load {
        Load {
            open,
            least_bound: nodes.map(|node| self.tree.nodes[node].bound).fold(f64::INFINITY, f64::min),
        }
    }

    fn load(&self, rank: usize) -> Load {
        let Rank { queue, current, .. } = &self.ranks[rank];
        self.load_of(
            queue.first().map(|first| first.1).into_iter().chain(*current),
            queue.len() + current.iter().len(),
        )
    }

    fn moving_bytes(&self, nodes: &[usize]) -> usize {
        nodes.iter().map(|&node| self.tree.nodes[node].moving_bytes).sum()
    }

    fn take(&mut self, transfer: Transfer) -> Vec<usize> {
        let rank = &mut self.ranks[transfer.from];
        let given: Vec<_> =
            (0..transfer.count).map_while(|_| rank.queue.pop_first()).map(|first| first.1).collect();
        for node in &given {
            rank.fresh.remove(node);
        }
        given
    }

    fn report(&mut self, rank: usize, given: Option<(Transfer, Vec<usize>)>) {
        let (mut load, fresh) = (self.load(rank), std::mem::take(&mut self.ranks[rank].fresh));
        self.ranks[rank].cadence.reported(load.open, self.now);
        load.open += self.ranks[rank].expected;
        let bytes = fresh.iter().map(|&node| self.tree.nodes[node].bytes).sum::<usize>()
            + given.as_ref().map_or(0, |given| self.moving_bytes(&given.1));
        self.schedule(LATENCY, Event::Report(Report { rank, load, bytes, given }));
    }

    fn poll(&mut self) {
        self.spent = PER_RANK * self.ranks.len() as f64;
        while let Some(Report { rank, load, bytes, given }) = self.inbox.pop_front() {
            self.spent += PER_MESSAGE + PER_BYTE * bytes as f64;
            self.scheduler.observe(rank, load);
            if let Some((transfer, nodes)) = given {
                self.deliver(transfer, nodes);
            }
        }
        self.scheduler.observe(0, self.load(0));
        for transfer in self.scheduler.plan(self.now, self.tree.cutoff) {
            if transfer.from == 0 {
                let nodes = self.take(transfer);
                self.deliver(transfer, nodes);
            } else {
                self.spent += PER_MESSAGE;
                self.schedule(self.spent + LATENCY + POLL.as_secs_f64() / 2.0, Event::Collect(transfer));
            }
        }
        self.result.coordinator_busy += self.spent;
        let pause = if self.scheduler.has_hunger() { EAGER_POLL } else { POLL };
        self.schedule(self.spent + pause.as_secs_f64(), Event::Poll);
    }

    fn deliver(&mut self, transfer: Transfer, nodes: Vec<usize>) {
        self.scheduler.complete(transfer, self.load_of(nodes.iter().copied(), nodes.len()), self.now);
        self.result.moved += nodes.len();
        nodes.iter().for_each(|&node| self.is_cold[node] = true);
        if transfer.to == 0 {
            self.accept(0, nodes);
        } else if !nodes.is_empty() {
            self.spent += PER_MESSAGE + PER_BYTE * self.moving_bytes(&nodes) as f64;
            self.ranks[transfer.to].expected += nodes.len();
            self.schedule(
                self.spent + LATENCY + EAGER_POLL.as_secs_f64() / 2.0,
                Event::Work(transfer.to, nodes),
            );
        }
    }
}
