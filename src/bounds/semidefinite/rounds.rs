//! The rounds on one node: minimise, update the multipliers, try to close, add cuts.

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::kernels::{add_scaled, mirror};
use super::lagrangian::{Lagrangian, Penalties};
use super::lbfgs::Lbfgs;
use super::matrix::{Matrix, Real};
use super::record;
use super::safe::SafeBound;
use super::scaled::ScaledNode;
use super::separation::{Quota, Shortlist};
use super::subspace::Subspace;
use super::warm::Iterate;
use crate::bounds::{Context, Node};

/// The parts of a worker that depend on the precision.
#[derive(Default)]
pub(super) struct Engine<T: Real> {
    lagrangian: Lagrangian<T>,
    pub lbfgs: Lbfgs<T>,
    factor: Matrix<T>,
}

/// The other parts of a worker.
pub(super) struct Workspace {
    pub scaled: ScaledNode,
    pub subspace: Subspace,
    pub iterate: Iterate,
    /// All of Y after the last round.
    pub gram: Matrix<f32>,
    pub random: ChaCha8Rng,
    safe: SafeBound,
    /// The last shift that made a Lagrangian convex.
    shift: f64,
    triangles: Shortlist<3>,
    pentagons: Shortlist<5>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Closed,
    /// More rounds gain less than a split.
    Stalled,
    /// The gap that is left is of the size of this precision's noise.
    Imprecise,
    Interrupted,
}

/// How hard to work on a node.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub penalties: Penalties,
    pub iterations: usize,
    pub most_rounds: usize,
    pub least_rounds: usize,
    /// Go on while this many times the gain of two rounds would close the gap.
    pub patience: f64,
}

impl Effort {
    pub fn new(scaled: &ScaledNode, is_cold: bool) -> Self {
        let has_rows = !scaled.equations.is_empty() || !scaled.rows.is_empty();
        let triangle = knob!("RHO", if has_rows { 0.7 } else { 0.6 });
        let penalties = Penalties {
            triangle,
            diagonal: triangle * knob!("DIAG", if has_rows { 8.0 } else { 10.0 }),
            pentagon: triangle * knob!("RHO5", 0.3),
            row: knob!("RHOQ", 5.0),
            stationarity: knob!("RHOS", 3.0),
        };
        let iterations = knob!("INNER", if has_rows { 30.0 } else { 10.0 }) as usize;
        let patience = knob!("STALL", if has_rows { 15.0 } else { 3.0 });
        if is_cold {
            Self {
                penalties,
                iterations,
                most_rounds: knob!("ROOT", 40.0) as usize,
                least_rounds: 9,
                patience: knob!("RSTALL", 4.0) * patience,
            }
        } else {
            Self {
                penalties,
                iterations,
                most_rounds: knob!("OUTER", if has_rows { 40.0 } else { 16.0 }) as usize,
                least_rounds: knob!("LEAST", 4.0) as usize,
                patience,
            }
        }
    }
}

impl Workspace {
    pub fn new(random: ChaCha8Rng) -> Self {
        Self {
            scaled: ScaledNode::default(),
            subspace: Subspace::default(),
            iterate: Iterate::default(),
            gram: Matrix::default(),
            random,
            safe: SafeBound::default(),
            shift: 1e-2,
            triangles: Shortlist::default(),
            pentagons: Shortlist::default(),
        }
    }

    /// Works on the loaded node from the current iterate, and raises `node`'s bound.
    pub fn run<T: Real>(
        &mut self,
        engine: &mut Engine<T>,
        effort: Effort,
        node: &mut Node,
        context: &mut dyn Context,
    ) -> Ending {
        engine.factor.convert_from(&self.iterate.factor);
        engine.lagrangian.load_node(&self.scaled);
        let mut estimates = Vec::new();
        let mut lagging = 0;
        loop {
            let estimate = self.round(engine, &effort, context);
            estimates.push(estimate);
            let rounds = estimates.len();
            if (node.depth == 0 && rounds % knob!("HEUR", 2.0) as usize == 1) || rounds == 2 {
                self.suggest_points(node, context);
            }
            let target = context.cutoff().min(self.ceiling());
            if knob!("VERB", 0.0) > 1.0 {
                eprintln!(
                    "  d{} round {rounds} est {:.5} tri {} pent {} evals {} rank {}",
                    node.depth,
                    estimate - target,
                    self.iterate.multipliers.triangles.len(),
                    self.iterate.multipliers.pentagons.len(),
                    engine.lbfgs.evaluations,
                    engine.factor.height()
                );
            }
            if estimate > target {
                let gain = estimate - estimates[rounds.saturating_sub(2)];
                let passes = if estimate - target > knob!("MARGIN", 1.0) * gain {
                    knob!("POLISH", 3.0) as usize + lagging
                } else {
                    0
                };
                self.polish(engine, passes, (estimate, target), node, context);
                lagging += 1;
            }
            if node.bound >= context.cutoff() {
                return Ending::Closed;
            }
            if context.stop().has_fired() {
                return Ending::Interrupted;
            }
            let gap = if context.cutoff().is_infinite() && node.depth == 0 { 0.0 } else { target - estimate };
            let stalled = rounds >= effort.least_rounds
                && effort.patience * (estimate - estimates[rounds.saturating_sub(3)]) < gap
                && gap > 0.0;
            if stalled || rounds >= effort.most_rounds + lagging || lagging >= 8 || !estimate.is_finite() {
                let noise = 1e3 * T::EPSILON * self.scaled.objective.scale * self.scaled.order() as f64;
                let imprecise = (target - estimate).abs() < noise || lagging >= 8;
                return if imprecise { Ending::Imprecise } else { Ending::Stalled };
            }
            if node.depth == 0 && self.scaled.order() > 200 {
                self.settle(node, 0, context);
                context.publish_bound(node.bound);
            }
            let rank = engine.factor.height();
            let least = if estimate > target && lagging.is_multiple_of(knob!("GROW", 3.0) as usize) {
                rank + 8
            } else {
                0
            };
            let drop = knob!("DROP", 1e-4) as f32;
            self.iterate.multipliers.triangles.retain(|cut| cut.1 > drop);
            self.iterate.multipliers.pentagons.retain(|cut| cut.1 > drop);
            self.iterate.grow(self.scaled.order(), least, &mut self.random);
            if self.iterate.factor.height() > rank {
                engine.factor.convert_from(&self.iterate.factor);
            }
            if estimate <= target || lagging <= knob!("LAGCUT", 2.0) as usize {
                self.separate(node, rounds, context);
            }
        }
    }

    /// The estimate has passed the target. Converges further at the same multipliers, until the safe bound does.
    fn polish<T: Real>(
        &mut self,
        engine: &mut Engine<T>,
        passes: usize,
        (mut estimate, target): (f64, f64),
        node: &mut Node,
        context: &mut dyn Context,
    ) {
        self.try_to_reach(target, estimate, node, context);
        for _ in 0..passes {
            if node.bound >= target || estimate <= target {
                break;
            }
            let moving = engine.lbfgs.descend(
                &mut engine.lagrangian,
                &mut engine.factor,
                knob!("PINNER", 12.0) as usize,
                context.stop(),
            );
            estimate = self.export(engine);
            if estimate > target {
                self.try_to_reach(target, estimate, node, context);
            }
            if !moving {
                break;
            }
        }
    }

    /// A few minimisations with the same cuts, each followed by an update of the multipliers.
    fn round<T: Real>(&mut self, engine: &mut Engine<T>, effort: &Effort, context: &dyn Context) -> f64 {
        let Engine { lagrangian, lbfgs, factor } = engine;
        if !self.scaled.equations.is_empty() {
            self.subspace.project(factor);
        }
        lagrangian.load_multipliers(&self.iterate.multipliers, effort.penalties);
        lbfgs.restart(&self.scaled, lagrangian, factor);
        for _ in 1..knob!("STEPS", 2.0) as usize {
            lbfgs.descend(lagrangian, factor, effort.iterations, context.stop());
            lagrangian.step_multipliers();
            lbfgs.reevaluate(lagrangian, factor);
        }
        lbfgs.descend(lagrangian, factor, effort.iterations, context.stop());
        self.export(engine)
    }

    /// Copies the engine's state to the iterate, and returns an estimate of the bound.
    fn export<T: Real>(&mut self, engine: &Engine<T>) -> f64 {
        let value = engine.lagrangian.update(&mut self.iterate.multipliers);
        self.iterate.factor.convert_from(&engine.factor);
        self.gram.convert_from(&engine.lagrangian.gram);
        mirror(&mut self.gram);
        self.scaled.objective.scale * (self.scaled.objective.constant + value)
    }

    fn separate(&mut self, node: &Node, rounds: usize, context: &dyn Context) {
        let (order, multipliers) = (self.scaled.order(), &mut self.iterate.multipliers);
        let count = (knob!("PENT", 1.0) * order as f64) as usize;
        let active = &multipliers.triangles;
        if order >= 6
            && count > 0
            && !active.is_empty()
            && (node.depth > 0 || rounds > knob!("PENTAT", 8.0) as usize)
        {
            let seeds = (0..(knob!("SEEDS", 3.0) * count as f64) as usize)
                .map(|_| active[self.random.random_range(0..active.len())].0);
            let quota = Quota { count, threshold: knob!("THR5", 0.02) as f32 };
            self.pentagons.separate(&self.gram, order, quota, &mut multipliers.pentagons, seeds);
        }
        let quota = Quota {
            count: (knob!("ADD", 2.5) * order as f64) as usize + 20,
            threshold: knob!("THR", 2e-3) as f32,
        };
        self.triangles.separate(&self.gram, order, quota, &mut multipliers.triangles, context.stop());
    }

    /// Rounds the factor along column 0 and along random directions near it.
    fn suggest_points(&mut self, node: &Node, context: &mut dyn Context) {
        let factor = &self.iterate.factor;
        let mut values = factor.row(0).to_vec();
        for _ in 0..knob!("TRIES", 2.0) as usize {
            let unit = values[0].abs().max(0.3).copysign(values[0]);
            context.suggest(&self.scaled.point(values.iter().map(|value| f64::from(value / unit))), node);
            values.iter_mut().zip(factor.row(0)).for_each(|(value, first)| *value = 0.5 * first);
            for k in 0..factor.height() {
                add_scaled(&mut values, self.random.random_range(-0.9..0.9), factor.row(k));
            }
        }
    }

    /// A value that the objective stays below on the whole box. A bound that reaches it proves the box empty.
    fn ceiling(&self) -> f64 {
        let objective = &self.scaled.objective;
        let top = objective.constant
            + 1.001 * (objective.size + objective.error)
            + 1e-3
            + 1e-9 * objective.constant.abs();
        objective.scale * top
    }

    fn raise(&self, node: &mut Node, shift: f64, bound: f64, context: &mut dyn Context) {
        let bound = if bound >= self.ceiling() { f64::INFINITY } else { bound };
        if let Some(proof) = context.proof().filter(|_| bound > node.bound) {
            record::bound(proof, &self.scaled, &self.iterate.multipliers, &self.safe, (shift, bound));
        }
        node.raise(bound);
    }

    /// Tries the shifts that the estimate's surplus over `target` can pay for.
    fn try_to_reach(&mut self, target: f64, estimate: f64, node: &mut Node, context: &mut dyn Context) {
        self.safe.load(&self.scaled, &self.subspace, &self.iterate.multipliers);
        let mut shift = knob!("REACH", 3.0) * (estimate - target) / self.safe.cost_of_shift();
        for _ in 0..3 {
            let Some(bound) = self.safe.at(shift) else { return };
            if bound >= target {
                return self.raise(node, shift, bound, context);
            }
            // The loss is nearly proportional to the shift.
            shift *= (0.9 * (estimate - target) / (estimate - bound)).min(0.9);
        }
    }

    /// Raises the bound as far as the current multipliers allow, with this many halvings of the
    /// shift's bracket.
    pub fn settle(&mut self, node: &mut Node, refinements: usize, context: &mut dyn Context) {
        self.safe.load(&self.scaled, &self.subspace, &self.iterate.multipliers);
        let (mut too_small, mut shift) = (1e-12, 0.5 * self.shift);
        let mut best = loop {
            match self.safe.at(shift) {
                Some(bound) => break bound,
                None if shift < 1e6 => (too_small, shift) = (shift, 3.0 * shift),
                None => return,
            }
        };
        for _ in 0..refinements {
            let between = (too_small * shift).sqrt();
            match self.safe.at(between).filter(|&bound| bound > best) {
                Some(bound) => (best, shift) = (bound, between),
                None => too_small = between,
            }
        }
        self.shift = shift.clamp(1e-6, 1.0);
        self.raise(node, shift, best, context);
    }
}
