//! The semidefinite bound, by an augmented Lagrangian on a low-rank factor.
//!
//! It needs only matrix products, starts warm from the parent, and is valid at any iterate, because
//! `safe` turns whatever multipliers it is given into a bound.

mod branching;
mod certifier;
mod clique;
mod cuts;
mod kernels;
mod lagrangian;
mod lbfgs;
mod matrix;
mod multipliers;
mod preconditioner;
mod record;
mod rounds;
mod safe;
mod scaled;
mod schedule;
mod separation;
mod structure;
mod subspace;
#[cfg(test)]
mod tests;
mod warm;

use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::{Context, Node, Relaxation, Verdict};
use crate::model::{Domain, Problem};
use branching::Relaxed;
use rounds::{Ending, Engine, Workspace};
use schedule::Schedule;
pub(super) use structure::Structure;
use warm::{Iterate, Warm};

/// The variables and the linear inequalities together must be fewer than this.
pub(super) const MOST_COLUMNS: usize = kernels::MOST_COLUMNS;

/// Up to this order, a node that `f64` cannot close is better left to the linear bound.
const ORDER_FOR_THE_LINEAR_BOUND: usize = 24;

/// The order of the matrices at the root, at most.
pub(super) fn order(problem: &Problem) -> usize {
    let slacks = problem.rows.iter().filter(|row| row.expression.is_linear() && row.lower < row.upper);
    1 + problem.variables.len() + slacks.count()
}

pub(super) struct Semidefinite {
    structure: Arc<Structure>,
    workspace: Workspace,
    fast: Engine<f32>,
    precise: Engine<f64>,
}

impl Semidefinite {
    pub fn new(structure: Arc<Structure>, seed: u64) -> Self {
        let workspace = Workspace::new(ChaCha8Rng::seed_from_u64(seed));
        Self { structure, workspace, fast: Engine::default(), precise: Engine::default() }
    }

    /// The box must be finite, and each row must be able to hold on it.
    pub fn can_take(&self, domain: &Domain) -> bool {
        let may_hold = |row: &crate::model::Row| {
            let range = row.expression.range(domain);
            range.lo <= row.upper && range.hi >= row.lower
        };
        (0..domain.len()).all(|j| domain.is_bounded(j)) && self.structure.problem.rows.iter().all(may_hold)
    }

    fn reduce(&self, node: &mut Node, context: &mut dyn Context) {
        if let Some(variable) = self.structure.break_symmetry(&mut node.domain)
            && let Some(proof) = context.proof()
        {
            record::reflection(proof, variable);
        }
        self.structure.fix_monotone(&mut node.domain, |variable, rising| {
            if let Some(proof) = context.proof() {
                record::monotone(proof, variable, rising);
            }
        });
    }

    fn load(&mut self, node: &Node) -> Schedule {
        let Workspace { scaled, subspace, iterate, random, .. } = &mut self.workspace;
        let warm = node.warm_as::<Warm>();
        scaled.load(&self.structure, &node.domain, warm.as_ref().map(|warm| warm.scale));
        subspace.load(scaled, |_| 1.0);
        *iterate =
            warm.as_ref().map_or_else(|| Iterate::cold(scaled, random), |warm| warm.translated(scaled));
        Schedule::new(scaled, warm.is_none())
    }
}

impl Relaxation for Semidefinite {
    fn bound(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict {
        self.reduce(node, context);
        let mut schedule = self.load(node);
        let workspace = &mut self.workspace;
        let mut ending = workspace.run(&mut self.fast, &mut schedule, node, context);
        if ending == Ending::Imprecise {
            ending = workspace.run(&mut self.precise, &mut schedule.precise(), node, context);
        } else if ending == Ending::Stalled && node.depth == 0 && context.cutoff().is_infinite() {
            ending = workspace.run(&mut self.fast, &mut schedule.without_target(), node, context);
        }
        if ending == Ending::Closed {
            return Verdict::Closed;
        }
        let is_finished_root = node.depth == 0 && ending != Ending::Interrupted;
        workspace.settle(if is_finished_root || ending == Ending::Imprecise { 7 } else { 1 }, node, context);
        if ending == Ending::Interrupted {
            return Verdict::Interrupted;
        }
        let Workspace { scaled, gram, iterate, .. } = workspace;
        if ending == Ending::Imprecise && scaled.order() <= ORDER_FOR_THE_LINEAR_BOUND {
            return Verdict::Stuck("the gap is too small for the semidefinite bound".to_owned());
        }
        let split =
            Relaxed { node: scaled, gram, multipliers: &iterate.multipliers }.split(&self.structure.problem);
        node.warm = iterate.is_finite().then(|| Arc::new(Warm::new(scaled, std::mem::take(iterate))) as _);
        split.map_or_else(|| Verdict::Stuck("a box is too small to split".to_owned()), Verdict::Split)
    }
}
