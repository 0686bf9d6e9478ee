//! A repeatable search. Each worker has a pool and a best point of its own, and trades with the common ones only in
//! its [turns](crate::turns).
//!
//! The common pool keeps on its books the nodes that a worker held at its last turn, so its bound is always valid.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crossbeam::channel::Sender;
use crossbeam::deque::Worker as Deque;
use rustc_hash::FxHashMap;

use super::open_nodes::{NodeId, OpenNodes};
use super::pool::{Assignment, Pool};
use super::shared::Shared;
use super::{Frontier, Task};
use crate::turns::{self, Turn};

/// A worker goes on alone for this share of the search's operations so far, within these limits. Longer spells mean
/// less waiting, but older news.
const SPELL_DIVISOR: u64 = 32;
const SHORTEST_SPELL: u64 = 200_000;
const LONGEST_SPELL: u64 = 200_000_000;

/// A worker's tie to the common search.
pub(super) struct Desk {
    common: Arc<Shared>,
    books: Mutex<Books>,
}

/// How things stood at the last turn.
#[derive(Default)]
struct Books {
    /// The common name of each of the worker's nodes.
    names: FxHashMap<NodeId, NodeId>,
    in_flight: u64,
    /// The worker's operations at which the next turn is due.
    due: u64,
    /// The common queue has no node to spare, so the worker shares each split at once.
    is_scarce: bool,
    has_free_nodes: bool,
    /// The nodes that it has begun since it last borrowed some.
    pace: usize,
    /// `None` before its first trade.
    is_hungry: Option<bool>,
    is_idle: bool,
}

impl Desk {
    /// What one worker has in place of `common`.
    pub fn open(common: &Arc<Shared>) -> Shared {
        let Task { problem, relaxation, incumbent, options, stop } = &common.task;
        let nothing = Frontier { open: Vec::new(), ..Frontier::root() };
        let pool = Pool::new(nothing, &Default::default(), &[], options);
        pool.lock().allowance = 0;
        Shared {
            task: Task {
                problem: Arc::clone(problem),
                relaxation: Arc::clone(relaxation),
                incumbent: Arc::new(incumbent.fork()),
                options: options.clone(),
                stop: stop.clone(),
            },
            pool,
            tolerance: common.tolerance,
            heuristics: Arc::clone(&common.heuristics),
            idle: 0.into(),
            starting_line: Arc::clone(&common.starting_line),
            desk: Some(Self { common: Arc::clone(common), books: Mutex::default() }),
        }
    }

    fn books(&self) -> MutexGuard<'_, Books> {
        self.books.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The worker's next node, after a trade if one is due.
    pub fn assign(&self, own: &Shared, dive: &Deque<NodeId>, bell: &Sender<()>) -> Assignment {
        let next =
            || Some(own.pool.assign(dive, own.cutoff())).filter(|it| matches!(it, Assignment::Work(..)));
        let is_due = Some(self.books()).is_some_and(|books| books.is_scarce || turns::work() >= books.due);
        let trade = || turns::take(|turn| self.trade(own, dive, bell, turn)).and_then(|()| next());
        if is_due { trade() } else { next().or_else(trade) }.unwrap_or(Assignment::Wait)
    }

    /// Takes a turn in the midst of long work, if one is due. True if a node was free at the last one.
    pub fn catch_up(&self, own: &Shared) -> bool {
        if turns::work() >= self.books().due {
            turns::take(|turn| {
                self.hand_in(own);
                self.take_note(own, turn);
                // The race may have become due.
                turn.wakes_others = own.pool.lock().in_flight > 0;
            });
        }
        self.books().has_free_nodes
    }

    /// Sleeps until there may be something to do.
    pub fn rest(&self) {
        turns::take(|turn| {
            turn.sleeps = !self.common.pool.has_free_nodes();
            self.common.count_as_idle(&mut self.books().is_idle, turn.sleeps);
        });
    }

    /// Brings the common pool and point up to date. Outside a turn, this is only for a search that has been stopped.
    pub fn hand_in(&self, own: &Shared) {
        own.task.incumbent.exchange(&self.common.task.incumbent);
        let (mut books, mut mine, mut all) = (self.books(), own.pool.lock(), self.common.pool.lock());
        let mut open: Vec<_> = mine.bounds().collect();
        open.sort_unstable_by_key(|node| node.0);
        let mut gone = std::mem::take(&mut books.names);
        for (id, bound) in open {
            let name = gone.remove(&id).unwrap_or_else(|| all.admit(Arc::clone(mine.node(id))));
            all.raise(name, bound);
            books.names.insert(id, name);
        }
        all.settled.absorb(&mine.settled);
        all.records.append(&mut mine.records);
        gone.into_values().for_each(|name| all.remove(name));
        books.pace += mine.started as usize;
        all.started += std::mem::take(&mut mine.started);
        all.in_flight =
            all.in_flight + mine.in_flight - std::mem::replace(&mut books.in_flight, mine.in_flight);
        self.common.pool.usage().absorb(&mut own.pool.usage());
    }

    /// Gives back the nodes that the worker has queued, and borrows the best for its next spell.
    fn trade(&self, own: &Shared, dive: &Deque<NodeId>, bell: &Sender<()>, turn: &mut Turn) {
        self.hand_in(own);
        {
            let (mut books, mut mine, mut all) = (self.books(), own.pool.lock(), self.common.pool.lock());
            all.workers += usize::from(books.is_hungry.is_none());
            all.hungry -= usize::from(books.is_hungry == Some(true));
            all.allowance += mine.allowance;
            let allowance = all.allowance.div_ceil(all.workers as u64);
            books.give_back(&mut mine, &mut all, dive, own.cutoff());
            if allowance > 0 {
                books.borrow(&mut mine, &mut all, own.cutoff());
            }
            let is_hungry = *books.is_hungry.insert(mine.open_count() == 0);
            mine.allowance = if is_hungry { 0 } else { allowance };
            all.allowance -= mine.allowance;
            books.is_scarce = all.queued_count() <= all.hungry;
            all.hungry += usize::from(is_hungry);
            if !is_hungry {
                self.common.count_as_idle(&mut books.is_idle, false);
            }
        }
        self.take_note(own, turn);
        turn.wakes_others = self.books().has_free_nodes;
        turn.is_last = self.common.pool.is_exhausted() || !self.common.wait_for_look(bell);
        if turn.is_last {
            let _ = bell.try_send(());
        }
    }

    /// Copies what the worker needs to know of the whole search.
    fn take_note(&self, own: &Shared, turn: &Turn) {
        let mut books = self.books();
        books.due = turns::work() + (turn.now / SPELL_DIVISOR).clamp(SHORTEST_SPELL, LONGEST_SPELL);
        books.has_free_nodes = self.common.pool.has_free_nodes();
        own.pool.lock().follow(&self.common.pool.lock());
        own.idle.store(self.common.idle.load(Ordering::Relaxed), Ordering::Relaxed);
    }
}

impl Books {
    /// A dive stays with the worker, but for the nodes that others would steal from it.
    fn give_back(&mut self, mine: &mut OpenNodes, all: &mut OpenNodes, dive: &Deque<NodeId>, cutoff: f64) {
        let mut give = |id: NodeId, mine: &mut OpenNodes, all: &mut OpenNodes| {
            mine.remove(id);
            self.names.remove(&id).into_iter().for_each(|name| all.enqueue(name));
        };
        while let Some(id) = mine.dequeue() {
            give(id, mine, all);
        }
        let newest_first: Vec<_> = std::iter::from_fn(|| dive.pop()).collect();
        for (place, &id) in newest_first.iter().enumerate().rev() {
            let is_wanted = place > 0 && all.queued_count() <= all.hungry;
            if is_wanted || all.allowance == 0 || mine.node(id).bound >= cutoff {
                give(id, mine, all);
            } else {
                dive.push(id);
            }
        }
    }

    /// About as many as the worker got through in its last spell, and no more than its share.
    fn borrow(&mut self, mine: &mut OpenNodes, all: &mut OpenNodes, cutoff: f64) {
        let count = std::mem::take(&mut self.pace).saturating_mul(2).min(all.queued_count() / all.workers);
        let (count, mut best) = (count.max(usize::from(mine.open_count() == 0)), Vec::new());
        while best.len() < count
            && let Some(name) = all.dequeue()
        {
            if !all.prune(name, cutoff) {
                best.push(name);
            }
        }
        // Among equal bounds, the newest goes first.
        for name in best.into_iter().rev() {
            let id = mine.admit(Arc::clone(all.node(name)));
            mine.enqueue(id);
            self.names.insert(id, name);
        }
    }
}
