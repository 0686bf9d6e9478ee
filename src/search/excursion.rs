//! Excursions: small trees about the best point, which only look for a better one.
//!
//! They use the worker's own relaxation, so they see the model as it is and not a linear stand-in. Nothing that
//! they prove reaches the search or a proof.

use super::worker::{Shared, children};
use crate::effort::{Account, Limits, Rivals};
use crate::heuristics::{LocalSearch, REWARD, Vicinities, Vicinity, clearly_below};
use crate::node::{Context, Node, Verdict};
use crate::pipeline::NodeSolver;
use crate::stop::StopSignal;

const KINDS: [Vicinity; 3] = [Vicinity::Disputed, Vicinity::Linked, Vicinity::Clustered];
/// The operations that the tree gets first, so that an easy model never pays for an excursion.
const HEAD_START: f64 = 2e7;
/// Their share of the tree's work. They earn the most at `PAR` better points for each operation.
const LIMITS: Limits = Limits { least: 0.15, most: 1.0 };
const PAR: f64 = 5e-9;
const MOST_NODES: usize = 100;
/// The share of the integers that is free grows while the trees end in vain, and shrinks while they are cut short.
const FIRST_FREE_SHARE: f64 = 0.3;

pub(super) struct Excursions {
    vicinities: Vicinities,
    /// For each kind.
    free_shares: [f64; KINDS.len()],
    rivals: Rivals,
    account: Account,
    /// The last relaxed point of the tree.
    pub relaxed: Vec<f64>,
}

impl Excursions {
    /// `None` for a model without integers under rows.
    pub fn new(shared: &Shared, seed: u64) -> Option<Self> {
        let problem = &shared.task.problem;
        (!problem.rows.is_empty() && problem.variables.iter().any(|variable| variable.integer)).then(|| {
            Self {
                vicinities: Vicinities::new(problem, seed),
                free_shares: [FIRST_FREE_SHARE; KINDS.len()],
                rivals: Rivals::new([1.0; KINDS.len()], REWARD),
                account: Account::default(),
                relaxed: Vec::new(),
            }
        })
    }

    /// Makes one, if the tree's work has paid for it.
    pub fn make(&mut self, shared: &Shared, solver: &mut dyn NodeSolver, local_search: &mut LocalSearch) {
        let credit = self.account.credit(LIMITS, PAR, local_search.bound_work - HEAD_START);
        let is_due = credit > 0.0 && !self.relaxed.is_empty();
        let Some((best, index)) =
            is_due.then(|| shared.task.incumbent.best().zip(self.rivals.next())).flatten()
        else {
            return;
        };
        let share = &mut self.free_shares[index];
        let domain = self.vicinities.draw(KINDS[index], *share, &best.point, &self.relaxed);
        let mut tree = Tree { shared, local_search, work: 0.0 };
        let is_exhausted = tree.search(solver, Node { depth: 1, ..Node::root(domain) });
        let (work, value) = (tree.work, shared.task.incumbent.value());
        let has_gained = clearly_below(value, best.value);
        log::debug!(
            "excursion {index}, {share:.2} free: {work:.1e} operations, exhausted {is_exhausted}, from {} to {value}",
            best.value
        );
        if !has_gained {
            *share = (*share * if is_exhausted { 1.15 } else { 0.8 }).clamp(0.01, 0.9);
        }
        self.account.record(work, has_gained.into());
        self.rivals.record(index, work, has_gained.into());
    }
}

struct Tree<'a> {
    shared: &'a Shared,
    local_search: &'a mut LocalSearch,
    work: f64,
}

impl Tree<'_> {
    /// Depth first. True if no node is left.
    fn search(&mut self, solver: &mut dyn NodeSolver, root: Node) -> bool {
        let mut open = vec![root];
        for _ in 0..MOST_NODES {
            open.retain(|node| node.bound < self.cutoff());
            let Some(mut node) = open.pop().filter(|_| !self.stop().has_fired()) else { break };
            // Propagation alone may close a node, and is not booked.
            self.work += 100.0 * node.domain.len() as f64;
            if let Verdict::Split(split) = solver.explore(&mut node, self) {
                open.extend(children(node, split).into_iter().rev());
            }
        }
        open.is_empty()
    }
}

impl Context for Tree<'_> {
    fn cutoff(&self) -> f64 {
        self.shared.tolerance.cutoff(self.incumbent_value())
    }

    fn cutoff_for_reduction(&mut self) -> f64 {
        self.cutoff()
    }

    fn incumbent_value(&self) -> f64 {
        self.shared.task.incumbent.value()
    }

    fn offer(&mut self, point: &[f64]) -> bool {
        self.shared.task.incumbent.offer(point)
    }

    fn suggest(&mut self, point: &[f64], node: &Node) {
        let task = &self.shared.task;
        let is_whole =
            |j: usize| !task.problem.variables[j].integer || (point[j] - point[j].round()).abs() < 1e-5;
        if (0..point.len()).all(is_whole) {
            self.local_search.improve(
                point,
                &node.domain,
                node.depth,
                &|| false,
                &task.incumbent,
                &task.stop,
            );
        }
    }

    fn book(&mut self, operations: f64) {
        self.work += operations;
    }

    fn publish_bound(&mut self, _bound: f64) {}

    fn stop(&self) -> &StopSignal {
        &self.shared.task.stop
    }
}
