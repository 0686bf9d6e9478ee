//! Excursions: small trees about the best point, which only look for a better one.
//!
//! They use the worker's own relaxation, so they see the model as it is and not a linear stand-in. Nothing that
//! they prove reaches the search or a proof.

use super::shared::Shared;
use super::side_tree::SideTree;
use super::worker::children;
use crate::effort::{Account, Limits, Rivals};
use crate::heuristics::{LocalSearch, REWARD, Vicinities, Vicinity, clearly_below};
use crate::node::{Context, Node, Verdict};
use crate::pipeline::NodeSolver;
use crate::turns;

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
        (!problem.is_box() && problem.variables.iter().any(|variable| variable.integer)).then(|| Self {
            vicinities: Vicinities::new(problem, seed),
            free_shares: [FIRST_FREE_SHARE; KINDS.len()],
            rivals: Rivals::new([1.0; KINDS.len()], REWARD),
            account: Account::default(),
            relaxed: Vec::new(),
        })
    }

    /// Makes one, if the tree's work has paid for it.
    pub fn make(&mut self, shared: &Shared, solver: &mut dyn NodeSolver, local_search: &mut LocalSearch) {
        let credit = self.account.credit(LIMITS, PAR, local_search.bound_work - HEAD_START);
        if credit > 0.0
            && !self.relaxed.is_empty()
            && let Some((work, has_gained)) = self.run(shared, solver, SideTree::new(shared, local_search))
        {
            self.account.record(work, has_gained.into());
        }
    }

    /// Whether a worker without a node should make one.
    pub fn suits_idle_time(&self, Shared { task, .. }: &Shared) -> bool {
        turns::work() as f64 > HEAD_START
            && task.incumbent.value().is_finite()
            && task.relaxation.favours_dives()
    }

    /// Makes one that ends as soon as the tree has a node to spare.
    pub fn use_idle_time(
        &mut self,
        shared: &Shared,
        solver: &mut dyn NodeSolver,
        local_search: &mut LocalSearch,
    ) {
        let mut tree = SideTree::new(shared, local_search);
        (tree.budget, tree.is_pastime) = (0.0, true);
        self.run(shared, solver, tree);
    }

    /// Gives its work, and whether it found a better point.
    fn run(
        &mut self,
        shared: &Shared,
        solver: &mut dyn NodeSolver,
        mut tree: SideTree,
    ) -> Option<(f64, bool)> {
        let (best, index) = shared.task.incumbent.best().zip(self.rivals.next())?;
        let share = &mut self.free_shares[index];
        let relaxed = if self.relaxed.is_empty() { &best.point } else { &self.relaxed };
        let domain = self.vicinities.draw(KINDS[index], *share, &best.point, relaxed);
        let is_exhausted = search(&mut tree, solver, Node { depth: 1, ..Node::root(domain) });
        let (work, value) = (tree.work, shared.task.incumbent.value());
        let has_gained = clearly_below(value, best.value);
        log::debug!(
            "excursion {index}, {share:.2} free: {work:.1e} operations, exhausted {is_exhausted}, from {} to {value}",
            best.value
        );
        if !has_gained {
            *share = (*share * if is_exhausted { 1.15 } else { 0.8 }).clamp(0.01, 0.9);
        }
        self.rivals.record(index, work, has_gained.into());
        Some((work, has_gained))
    }
}

/// Depth first. True if no node is left.
fn search(tree: &mut SideTree, solver: &mut dyn NodeSolver, root: Node) -> bool {
    let mut open = vec![root];
    for _ in 0..MOST_NODES {
        open.retain(|node| node.bound < tree.cutoff());
        let Some(mut node) = open.pop().filter(|_| !tree.stop().has_fired()) else { break };
        if let Verdict::Split(split) = tree.bound(solver, &mut node) {
            open.extend(children(node, split).into_iter().rev());
        }
    }
    open.is_empty()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::heuristics::Incumbent;
    use crate::model::{Formulation, Quadratic, Sense};
    use crate::options::Options;
    use crate::search::{Frontier, Task};
    use crate::stop::StopSignal;

    const ITEMS: usize = 12;

    #[test]
    fn excursions_lead_from_a_poor_point_to_the_optimum_and_leave_the_tree_alone() {
        let (mut problem, mut sizes, mut gains) = (Formulation::new(), Quadratic::new(), Quadratic::new());
        for item in 0..ITEMS {
            let (x, size) = (problem.add_integer("x", 0.0, 1.0), (11 + item * 7 % 19) as f64);
            (sizes, gains) = (sizes.plus(size, x), gains.plus(-size - (item * 5 % 7) as f64, x));
        }
        problem.add_row("room", f64::NEG_INFINITY, sizes, 100.0);
        problem.set_objective(Sense::Minimize, gains);
        let (problem, options) = (Arc::new(problem), Options::default());
        let judged = Arc::clone(&problem);
        let judge = move |x: &[f64]| (judged.worst_violation(x) <= 0.0).then(|| judged.objective.value(x));
        let corner = |bits: u32| (0..ITEMS).map(|j| f64::from(bits >> j & 1)).collect::<Vec<_>>();
        let optimum = (0..1 << ITEMS).filter_map(|bits| judge(&corner(bits))).fold(0.0, f64::min);

        let task = Task {
            relaxation: crate::pipeline::factory(&problem, &options).unwrap(),
            incumbent: Arc::new(Incumbent::new(Box::new(judge))),
            stop: StopSignal::default(),
            problem,
            options,
        };
        let shared = Shared::new(task, Frontier::root(), &[], true);
        shared.task.incumbent.offer(&corner(0));
        let mut solver = Arc::clone(&shared.task.relaxation).create(0);
        let mut local_search = LocalSearch::new(Arc::clone(&shared.heuristics), 0);
        let mut excursions = Excursions { relaxed: vec![0.5; ITEMS], ..Excursions::new(&shared, 0).unwrap() };
        let mut best_after = |work_of_the_tree: f64| {
            local_search.bound_work = work_of_the_tree;
            (0..60).for_each(|_| excursions.make(&shared, &mut *solver, &mut local_search));
            shared.task.incumbent.value()
        };
        assert_eq!([best_after(0.0), best_after(1e12)], [0.0, optimum]);
        let tree = shared.pool.lock();
        assert_eq!((tree.open_count(), tree.settled.bound()), (1, f64::INFINITY));
    }
}
