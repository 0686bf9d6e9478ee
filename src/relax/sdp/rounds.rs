//! The rounds on one node: minimise, update the multipliers, try to close, add cuts.

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::certifier::{Certifier, Proposal};
use super::gram::Gram;
use super::kernels::add_scaled;
use super::lagrangian::Lagrangian;
use super::lbfgs::Lbfgs;
use super::matrix::{Matrix, Real, TILE_ROWS};
use super::multiples;
use super::multipliers::Multipliers;
use super::scaled::{QuadraticRow, ScaledNode};
use super::schedule::{Next, Schedule};
use super::separation::{Quota, Shortlist};
use super::subspace::Subspace;
use super::warm::Iterate;
use crate::node::NodeState;
use crate::stop::StopSignal;

/// L-BFGS iterations between two looks at the safe bound, at fixed multipliers.
const POLISH_ITERATIONS: usize = 16;
/// A cut with a smaller multiplier is dropped.
const NEGLIGIBLE: f32 = 5e-4;
/// From this order on, a root takes long enough to show its bound as it goes, and to share its kernels.
const LARGE_ORDER: usize = 256;
/// It shows a bound after the work of this many safe bounds.
const WORK_PER_SHOWING: f64 = 15.0;

/// The parts of a worker that depend on the precision.
#[derive(Default)]
pub(super) struct Descent<T: Real> {
    lagrangian: Lagrangian<T>,
    lbfgs: Lbfgs<T>,
    factor: Matrix<T>,
}

impl<T: Real> Descent<T> {
    fn descend(&mut self, iterations: usize, stop: &StopSignal) -> bool {
        self.lbfgs.descend(&mut self.lagrangian, &mut self.factor, iterations, stop)
    }
}

/// The other parts of a worker.
pub(super) struct Workspace {
    pub scaled: ScaledNode,
    pub subspace: Subspace,
    pub iterate: Iterate,
    pub gram: Gram,
    pub random: ChaCha8Rng,
    pub operations: f64,
    certifier: Certifier,
    unfolded: Multipliers,
    /// The operations up to the last bound that a root has shown.
    settled_at: f64,
    triangles: Shortlist<3>,
    pentagons: Shortlist<5>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Closed,
    Stalled,
    /// The gap that is left is of the size of this precision's noise.
    Imprecise,
    Interrupted,
}

impl Workspace {
    pub fn new(random: ChaCha8Rng) -> Self {
        Self {
            scaled: ScaledNode::default(),
            subspace: Subspace::default(),
            iterate: Iterate::default(),
            gram: Gram::default(),
            unfolded: Multipliers::default(),
            settled_at: 0.0,
            random,
            operations: 0.0,
            certifier: Certifier::default(),
            triangles: Shortlist::default(),
            pentagons: Shortlist::default(),
        }
    }

    /// Works on the loaded node from the current iterate.
    pub fn run<T: Real>(
        &mut self,
        descent: &mut Descent<T>,
        schedule: &mut Schedule,
        state: &mut NodeState,
    ) -> Ending {
        descent.factor.convert_from(&self.iterate.factor);
        descent.lagrangian.load_node(&self.scaled);
        loop {
            let is_shared = state.is_root() && self.scaled.order() > LARGE_ORDER && !self.scaled.is_sparse;
            descent.lagrangian.crew.resize(1 + if is_shared { state.idle_workers() } else { 0 });
            let before = self.operations;
            let estimate = self.round(descent, schedule, state.stop());
            state.book(self.operations - before);
            if schedule.rounds() == 1 || (state.is_root() && schedule.rounds().is_multiple_of(2)) {
                self.suggest_points(state);
            }
            let target = state.cutoff().min(self.scaled.ceiling());
            schedule.record(estimate, target);
            log::trace!(
                "depth {}, round {}: {:e} below the target, with {} cuts at rank {}",
                state.depth(),
                schedule.rounds(),
                target - estimate,
                self.iterate.multipliers.cut_count(),
                descent.factor.height()
            );
            let is_large = self.scaled.order() > LARGE_ORDER;
            if estimate > target && !(is_large && schedule.may_fall_by(estimate - target)) {
                self.close_in(
                    descent,
                    schedule.polishing_passes(estimate - target),
                    (estimate, target),
                    state,
                );
            }
            if state.bound() >= state.cutoff() {
                return Ending::Closed;
            }
            if state.stop().has_fired() {
                return Ending::Interrupted;
            }
            let (gap, scale) = (target - estimate, self.scaled.objective.scale);
            let noise = 1e3 * T::EPSILON * scale * self.scaled.order() as f64;
            match schedule.next(gap, scale * descent.lagrangian.margin_cost()) {
                Next::Round => {}
                Next::MorePrecision => return Ending::Imprecise,
                Next::Split { .. } if gap.abs() < noise => return Ending::Imprecise,
                Next::Split { far_from_target } => {
                    if far_from_target {
                        let passes = if state.cutoff().is_infinite() && state.is_root() { 20 } else { 2 };
                        descent.descend(passes * POLISH_ITERATIONS, state.stop());
                        self.export(descent);
                    }
                    return Ending::Stalled;
                }
            }
            // The first round's multipliers would give a poor bound at the same cost.
            let is_due = schedule.rounds() > 1
                && self.operations >= self.settled_at + WORK_PER_SHOWING * self.certifier.effort();
            if state.is_root() && is_large && !state.is_recorded() && is_due {
                self.settled_at = self.operations;
                self.settle(0, state);
            }
            self.revise(descent, schedule, gap, state.stop());
        }
    }

    /// Two minimisations with the same cuts, each followed by an update of the multipliers.
    fn round<T: Real>(&mut self, descent: &mut Descent<T>, schedule: &Schedule, stop: &StopSignal) -> f64 {
        if !self.scaled.equations.is_empty() {
            self.subspace.project(&mut descent.factor);
        }
        let multipliers = &self.iterate.multipliers;
        descent.lagrangian.load_multipliers(&self.scaled, multipliers, schedule.penalties(multipliers));
        self.operations += (2 * schedule.iterations()) as f64 * self.cost_of_iteration(descent);
        let margin = |i: usize| schedule.margin() * (multipliers.diagonal[i].abs() + 0.3);
        descent.lagrangian.set_margin(descent.factor.row(0), margin);
        descent.lbfgs.restart(&self.scaled, &mut descent.lagrangian, &descent.factor);
        descent.descend(schedule.iterations(), stop);
        descent.lagrangian.step_multipliers();
        descent.lbfgs.reevaluate(&mut descent.lagrangian, &descent.factor);
        descent.descend(schedule.iterations(), stop);
        self.export(descent)
    }

    /// In operations, with the iteration's part of the separation and of the safe bound.
    fn cost_of_iteration<T: Real>(&self, Descent { lagrangian, factor, .. }: &Descent<T>) -> f64 {
        let (order, rank) = (self.scaled.order() as f64, factor.height() as f64);
        let of_rows = |row: &QuadraticRow| (3.0 * row.form.entries().len() as f64).min(0.3 * order * order);
        let of_rows = self.scaled.rows.iter().map(of_rows).sum::<f64>()
            + 20.0 * self.iterate.multipliers.row_cuts.len() as f64;
        if self.scaled.is_sparse {
            return of_rows + rank * (3.0 * order + 0.5 * lagrangian.layout.len() as f64);
        }
        // Linear rows make the preconditioner dense.
        let products = if self.scaled.equations.is_empty() { 1.0 } else { 2.5 };
        2000.0 + order * order * products * (2.0 + 0.1 * rank) + of_rows
    }

    /// Copies the descent's state to the iterate, and returns an estimate of the bound.
    fn export<T: Real>(&mut self, descent: &Descent<T>) -> f64 {
        let value = descent.lagrangian.export(&mut self.iterate.multipliers);
        self.iterate.factor.convert_from(&descent.factor);
        if self.scaled.is_sparse {
            self.gram.load_factor(&self.iterate.factor);
        } else {
            self.gram.load_lower_triangle(&descent.lagrangian.gram);
        }
        self.scaled.objective.scale * (self.scaled.objective.constant + value)
    }

    /// The estimate has passed the target. Converges further, until the safe bound does too.
    fn close_in<T: Real>(
        &mut self,
        descent: &mut Descent<T>,
        passes: usize,
        (mut estimate, target): (f64, f64),
        state: &mut NodeState,
    ) {
        for pass in 0..=passes {
            let (certifier, proposal) = self.certifier();
            certifier.try_to_reach(proposal, (estimate, target), state);
            if state.bound() >= target || pass == passes {
                return;
            }
            let is_moving = descent.descend(POLISH_ITERATIONS, state.stop());
            let previous = std::mem::replace(&mut estimate, self.export(descent));
            if estimate <= target || (!is_moving && estimate == previous) {
                return;
            }
        }
    }

    /// Raises the node's bound as far as the current multipliers allow.
    pub fn settle(&mut self, refinements: usize, state: &mut NodeState) {
        let (certifier, proposal) = self.certifier();
        certifier.settle(proposal, refinements, state);
    }

    fn certifier(&mut self) -> (&mut Certifier, Proposal<'_>) {
        let Self { certifier, scaled, subspace, iterate, unfolded, .. } = self;
        let mut multipliers = &iterate.multipliers;
        if !scaled.partitions.is_empty() {
            *unfolded = multipliers.unfolded(&scaled.partitions);
            multipliers = unfolded;
        }
        (certifier, Proposal { scaled, subspace, multipliers, factor: &iterate.factor })
    }

    /// Drops idle cuts, gives the factor the rank that the rest call for, and adds violated ones.
    fn revise<T: Real>(
        &mut self,
        descent: &mut Descent<T>,
        schedule: &Schedule,
        gap: f64,
        stop: &StopSignal,
    ) {
        let (order, rank) = (self.scaled.order(), descent.factor.height());
        if gap > 1e-4 * self.scaled.objective.scale * order as f64 {
            self.iterate.multipliers.triangles.retain(|cut| cut.1 > NEGLIGIBLE);
            self.iterate.multipliers.pentagons.retain(|cut| cut.1 > NEGLIGIBLE);
            self.iterate.multipliers.row_cuts.retain(|cut| cut.1 > NEGLIGIBLE || cut.0.is_equality());
        }
        let least_rank = if schedule.wants_higher_rank(gap) { rank + TILE_ROWS } else { rank };
        self.iterate.grow(&self.scaled, least_rank, &mut self.random);
        if self.iterate.factor.height() > rank {
            descent.factor.convert_from(&self.iterate.factor);
        }
        if !schedule.wants_triangles(gap) {
            return;
        }
        // Near the target, violations far below the usual threshold are all that is left.
        let share_of_size = gap.abs() / (self.scaled.objective.scale * order as f64);
        let quota = Quota { count: 20 + 7 * order / 2, threshold: share_of_size.clamp(1e-6, 2e-3) as f32 };
        let multipliers = &mut self.iterate.multipliers;
        if !self.scaled.inequalities.is_empty() {
            multiples::separate(&self.scaled, &self.gram, quota, &mut multipliers.row_cuts);
        }
        let Some(gram) = self.gram.dense() else {
            let neighbours = &descent.lagrangian.layout.neighbours;
            return self.triangles.separate_among(&self.gram, neighbours, quota, &mut multipliers.triangles);
        };
        let active = &multipliers.triangles;
        let count = schedule.pentagons() * order;
        if count > 0 && order > 5 && !active.is_empty() {
            let seeds = (0..2 * count).map(|_| active[self.random.random_range(0..active.len())].0);
            let quota = Quota { count, threshold: 0.02 };
            self.pentagons.separate(gram, order, quota, &mut multipliers.pentagons, seeds);
        }
        self.triangles.separate(
            gram,
            order,
            quota,
            &mut multipliers.triangles,
            (&descent.lagrangian.crew, stop),
        );
    }

    /// Rounds the factor along column 0, and along a random direction near it.
    fn suggest_points(&mut self, state: &mut NodeState) {
        let factor = &self.iterate.factor;
        state.suggest(&self.scaled.point(factor.row(0).iter().map(|&s| s.into())));
        let mut values: Vec<f32> = factor.row(0).iter().map(|s| 0.5 * s).collect();
        for k in 0..factor.height() {
            add_scaled(&mut values, self.random.random_range(-0.9..0.9), factor.row(k));
        }
        let unit = values[0].abs().max(0.3).copysign(values[0]);
        state.suggest(&self.scaled.point(values.iter().map(|value| f64::from(value / unit))));
    }
}
