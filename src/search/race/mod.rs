//! The race for the lead. A rival engine grows a tree of its own from a share of the search's work, and takes over
//! if that gets further. So a strong bound at one node counts for nothing unless the gap closes sooner.

#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Task;
use super::shared::Shared;
use super::side_tree::SideTree;
use super::worker::children;
use crate::heuristics::LocalSearch;
use crate::node::{Context, Node, Verdict};
use crate::pipeline::{NodeSolver, Rival};
use crate::stop::StopReason;
use crate::turns::{self, Replicated};

/// The rival's share of the search's work where the two are level, and at most.
const LEVEL_SHARE: f64 = 0.25;
const MOST_SHARE: f64 = 0.5;
/// A rival with a smaller first share seldom wins, and an idle worker does more good in the leader's kernels.
const SHARE_TO_RUN_IDLE: f64 = 0.1;
/// It takes over once its gap is below this share of the leader's.
const WINNING_GAP: f64 = 0.9;
/// It retires once its open nodes hold this much.
const MOST_BYTES: usize = 16 << 20;

/// What the workers share of a race. One of them runs it.
#[derive(Default)]
pub(super) struct StartingLine {
    rival: Option<Rival>,
    /// The operations of all workers on the search's own tree.
    work: Replicated<f64>,
    is_taken: AtomicBool,
    /// No other rank has a part of the tree. So the search ends when the lead changes, and the new leader starts from
    /// the root.
    pub is_whole: bool,
}

impl StartingLine {
    /// A search of the root alone has no race.
    pub fn new(task: &Task, is_whole: bool) -> Self {
        let rival = task.relaxation.rival().filter(|_| task.options.node_limit != Some(1));
        Self { rival, is_whole, ..Self::default() }
    }

    /// Books work on the search's own tree, and gives the total.
    pub fn book(&self, operations: f64) -> f64 {
        if self.rival.is_some() {
            self.work.update(move |work| *work += operations.floor());
        }
        self.work()
    }

    pub fn work(&self) -> f64 {
        if self.rival.is_some() { self.work.read(|&work| work) } else { 0.0 }
    }

    pub fn is_due(&self, work: f64) -> bool {
        self.rival.as_ref().is_some_and(|it| work > it.head_start && it.shares.most * work > it.first_step)
    }

    /// Whether the race is for an idle worker, where there is one.
    pub fn suits_idle_time(&self) -> bool {
        self.rival.as_ref().is_some_and(|it| it.shares.most >= SHARE_TO_RUN_IDLE)
    }

    pub fn is_due_if_idle(&self, work: f64) -> bool {
        self.suits_idle_time()
            && self.rival.as_ref().is_some_and(|it| work > it.head_start.max(it.first_step))
    }

    /// The race, for the first worker that asks.
    pub fn take(&self, shared: &Shared, seed: u64) -> Option<Race> {
        let rival = self.rival.as_ref()?;
        turns::take(|_| !self.is_taken.swap(true, Ordering::Relaxed))?.then(|| Race {
            solver: Arc::clone(&rival.factory).create(seed),
            open: vec![Node::root(shared.task.problem.domain())],
            stuck: f64::INFINITY,
            spent: 0.0,
            credit: 0.0,
            wanted: 0.0,
            share: rival.shares.most,
            least_share: rival.shares.least,
            paid_for: 0.0,
            history: Vec::new(),
        })
    }
}

pub(super) struct Race {
    solver: Box<dyn NodeSolver>,
    /// The rival's open nodes, with the least bound last, and the least bound of those that it has given up.
    open: Vec<Node>,
    stuck: f64,
    spent: f64,
    credit: f64,
    /// The credit that its next turn waits for. It doubles whenever the root is cut short.
    wanted: f64,
    share: f64,
    least_share: f64,
    /// The search's work that has earned credit.
    paid_for: f64,
    /// The search's work and its bound at each turn since its root.
    history: Vec<(f64, f64)>,
}

impl Race {
    /// Gives the rival its share of the search's `work`. False once the race is over.
    pub fn advance(
        &mut self,
        shared: &Shared,
        local_search: &mut LocalSearch,
        work: f64,
        is_at_root: bool,
    ) -> bool {
        self.earn(shared, work, is_at_root);
        if self.credit <= self.wanted {
            return true;
        }
        let mut tree = SideTree::new(shared, local_search);
        while tree.work < self.credit && self.grow(&mut tree) {}
        self.credit -= tree.work;
        self.review(shared, &tree, work)
    }

    /// Gives the rival one node, whatever its credit. That uses credit up, but leaves no debt. False once the race is
    /// over.
    pub fn use_idle_time(&mut self, shared: &Shared, local_search: &mut LocalSearch) -> bool {
        let work = shared.starting_line.work();
        self.earn(shared, work, self.history.is_empty());
        let mut tree = SideTree::new(shared, local_search);
        tree.is_pastime = true;
        self.grow(&mut tree);
        self.credit = (self.credit - tree.work).max(self.credit.min(0.0));
        self.review(shared, &tree, work)
    }

    fn earn(&mut self, shared: &Shared, work: f64, is_at_root: bool) {
        self.credit += self.share * (work - std::mem::replace(&mut self.paid_for, work));
        if !is_at_root && self.history.last().is_none_or(|last| work > 1.1 * last.0) {
            self.history.push((work, shared.pool.lock().least_open_bound()));
        }
    }

    /// Changes the lead if the rival has won. False once the race is over.
    fn review(&mut self, shared: &Shared, tree: &SideTree, work: f64) -> bool {
        self.spent += tree.work;
        let (cutoff, bound) =
            (tree.cutoff(), self.open.last().map_or(self.stuck, |node| node.bound.min(self.stuck)));
        let has_closed = bound >= cutoff;
        if has_closed || self.compare(bound, cutoff, work) {
            log::debug!(
                "the rival takes over, with the bound {bound} after {:.1e} operations to {work:.1e}",
                self.spent
            );
            turns::take(|turn| {
                shared.desk.iter().for_each(|desk| desk.hand_in(shared));
                // The new leader gets twice the work that has failed to settle the model.
                shared.task.relaxation.concede(if has_closed { f64::INFINITY } else { 2.0 * work });
                turn.is_last = true;
                if shared.starting_line.is_whole {
                    shared.task.stop.fire(StopReason::Interrupted);
                }
            });
            return false;
        }
        let bytes = |node: &Node| 16 * node.domain.len() + node.warm.as_ref().map_or(0, |warm| warm.bytes());
        self.open
            .last()
            .is_some_and(|node| node.bound <= self.stuck && self.open.len() * bytes(node) < MOST_BYTES)
    }

    /// Works on the best node. False if there is none, or the tree has been stopped.
    fn grow(&mut self, tree: &mut SideTree) -> bool {
        let Some(mut node) = self.open.pop_if(|_| !tree.stop().has_fired()) else { return false };
        tree.budget = if node.depth == 0 { self.credit } else { f64::INFINITY };
        self.wanted = 0.0;
        if node.bound >= tree.cutoff() {
            return true;
        }
        match tree.bound(&mut *self.solver, &mut node) {
            _ if node.bound >= tree.cutoff() => {}
            Verdict::Split(split) => {
                for child in children(node, split).into_iter().rev() {
                    self.open.insert(self.open.partition_point(|it| it.bound >= child.bound), child);
                }
            }
            Verdict::Interrupted => {
                self.wanted = 2.0 * tree.work;
                self.open.push(node);
            }
            Verdict::Closed | Verdict::Stuck(_) => self.stuck = self.stuck.min(node.bound),
        }
        true
    }

    /// Sets the rival's share by the two gaps at equal work, and tells whether it has won.
    fn compare(&mut self, bound: f64, cutoff: f64, work: f64) -> bool {
        let has_root = self.open.last().is_some_and(|node| node.depth > 0) && bound.is_finite();
        let Some(&(_, leading)) = self.history.last().filter(|_| has_root) else { return false };
        let best = bound.max(leading);
        let target = if cutoff.is_finite() { cutoff } else { best + 0.1 * best.abs().max(1e-3) };
        let gap_at = |work: f64| {
            let place = self.history.partition_point(|it| it.0 <= work).saturating_sub(1);
            target - self.history[place].1
        };
        let (gap, leading_gap) = (target - bound, target - leading);
        self.share = (LEVEL_SHARE * (gap_at(self.spent) / gap).powi(2)).min(MOST_SHARE).max(self.least_share);
        log::debug!(
            "race: gap {gap:.3e} after {:.1e} operations, against {leading_gap:.3e} after {work:.1e}",
            self.spent
        );
        // A leader that has just closed a third of its gap is left to finish.
        gap < WINNING_GAP * leading_gap
            && self.history[0].0 <= 0.5 * work
            && gap_at(0.5 * work) < 1.5 * leading_gap
            || gap < 0.25 * leading_gap
    }
}
