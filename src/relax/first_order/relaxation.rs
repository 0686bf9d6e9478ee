//! One worker's solves, as the pipeline sees them.

use std::mem::take;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::absorption::{Ascent, Convex};
use super::common::Common;
use super::faces;
use super::iterate::{Estimate, Iterate};
use super::record::Record;
use super::safe::Safe;
use super::scaled::{Scaled, Source};
use super::schedule::{Ending, Progress, ROUND, Schedule};
use super::scores::{Blame, blame};
use super::warm::Inherited;
use crate::cuts::{LiftedPoint, Pool};
use crate::lifted::Origin;
use crate::model::{Domain, Interval};
use crate::node::{Evidence, Impasse, NodeState, Step, Verdict, Warm, warm_as};
use crate::relax::{Relaxation, Relaxed, Score};
use crate::structure::Structure;
use crate::turns;

/// Where the products' errors explain less than this share of the gap, a split cannot close it.
const LEAST_EXPLAINED: f64 = 0.1;
/// An integer this near to a whole number is within the method's noise of it.
const NEARLY_WHOLE: f64 = 1e-3;
const SEARCH_PERIOD: u64 = 8;

/// The solution in the columns of the paper's cuts.
struct Lifted {
    structure: Arc<Structure>,
    anchor: Vec<f64>,
    scale: Vec<f64>,
    point: Vec<f64>,
}

pub(super) struct FirstOrder {
    common: Arc<Common>,
    is_thorough: bool,
    domain: Domain,
    scaled: Scaled,
    iterate: Iterate,
    schedule: Schedule,
    /// While the absorbed part is still open.
    ascent: Option<Ascent>,
    /// The absorbed part at this node, once it is settled. Another worker's may become the common one.
    own: Option<Arc<Convex>>,
    pool: Pool,
    lifted: Option<Lifted>,
    scores: Vec<Score>,
    /// The nodes that it has left open.
    open_nodes: u64,
    operations: f64,
}

impl FirstOrder {
    pub fn new(common: &Arc<Common>, structure: Option<Arc<Structure>>, is_thorough: bool) -> Self {
        let lifted = structure.map(|structure| Lifted {
            anchor: vec![0.0; structure.lifting.variables()],
            scale: vec![1.0; structure.lifting.len()],
            point: Vec::new(),
            structure,
        });
        Self {
            common: Arc::clone(common),
            is_thorough,
            domain: Domain::default(),
            scaled: Scaled::default(),
            iterate: Iterate::default(),
            schedule: Schedule::WARM,
            ascent: None,
            own: None,
            pool: Pool::default(),
            lifted,
            scores: Vec::new(),
            open_nodes: 0,
            operations: 0.0,
        }
    }

    fn add_new_cuts(&mut self, from: usize) {
        for (index, origin) in self.pool.origins().enumerate().skip(from) {
            if let Origin::Disjunctive(cut) = origin {
                self.scaled.add_row(
                    Source::Cut(index),
                    &cut.expression,
                    Interval::new(cut.lower, f64::INFINITY),
                );
            }
        }
    }

    fn advance(&mut self, iterations: u32, both_ways: bool) -> Estimate {
        turns::tick((self.iterate.cost() * f64::from(1 + iterations * (1 + u32::from(both_ways)))) as usize);
        self.operations += self.iterate.cost() * f64::from(1 + iterations * (1 + u32::from(both_ways)));
        self.iterate.advance(&self.scaled, iterations, both_ways)
    }

    /// Takes a step of the ascent, if that is still open.
    fn absorb(&mut self) {
        let (Some(ascent), block) = (&mut self.ascent, &self.common.block) else { return };
        let (Scaled { shape, half, .. }, point) = (&self.scaled, &self.iterate.point);
        let mut errors = DMatrix::zeros(block.x.len(), block.y.len());
        for (entry, i, j) in shape.products() {
            let (x, y) = (shape.x[i], shape.y[j - shape.height]);
            errors[(block.place(x), block.place(y) - block.x.len())] =
                half[x] * half[y] * f64::from(point[i] * point[j] - point[entry]);
        }
        ascent.step(&errors);
        self.scaled.keep(block, &ascent.kept);
        self.iterate.set_objective(&self.scaled, block, &ascent.kept);
        self.advance(0, false);
    }

    /// Raises the node's bound by the present multipliers. That ends the ascent.
    fn certify(&mut self, state: &mut NodeState) -> Safe {
        if let Some(ascent) = self.ascent.take() {
            self.own = Some(self.common.propose(Convex::verify(ascent.kept)));
        }
        self.operations += 4.0 * self.iterate.cost();
        let (Self { common, scaled, domain, .. }, multipliers) = (&*self, &self.iterate.proposal());
        let convex = self.own.as_deref().unwrap_or(&common.sides);
        let (block, model) = (&common.block, &*common.model);
        let safe = Safe::new(scaled, block, convex, multipliers);
        let record = Record { model, domain, block, convex, scaled, multipliers, safe: &safe };
        let bound = if state.is_recorded() { record.bound() } else { safe.bound };
        state.accept(Evidence::Convex { bound, step: &|| record.step() });
        safe
    }

    /// Iterates until the node ends, or until more would not pay.
    fn run(&mut self, state: &mut NodeState) -> Step<(Ending, f64)> {
        let (mut progress, is_first) =
            (Progress::new(self.schedule), state.is_root() && self.pool.len() == 0);
        self.advance(0, false);
        loop {
            let estimate = self.advance(ROUND, progress.goes_both_ways());
            if !(estimate.bound + estimate.value).is_finite() {
                return Err(Verdict::Stuck(Impasse::Subsolver));
            }
            // The rounds are judged by the gap, so the root needs points early.
            if is_first && (progress.rounds + 1).is_power_of_two() {
                state.suggest(&self.scaled.variables_at(&self.iterate.point, &self.domain));
            }
            let shows_progress = self.is_thorough && self.ascent.is_none() && estimate.bound > progress.best;
            if estimate.bound >= state.cutoff() || state.stop().has_fired() || shows_progress {
                self.certify(state);
            }
            state.check()?;
            if let Some(ending) = progress.review(estimate, state.gap(estimate.bound)) {
                return Ok((ending, estimate.bound));
            }
            if progress.absorbs() {
                self.absorb();
            } else if self.ascent.is_some() {
                self.certify(state);
            }
        }
    }

    /// A local search costs more than a node, so after the first nodes only some get one.
    fn look_for_points(&mut self, state: &mut NodeState, x: &[f64]) -> Step {
        let cutoff = state.cutoff();
        state.offer(x);
        self.open_nodes += 1;

        if state.cutoff() < cutoff
            || self.open_nodes < SEARCH_PERIOD
            || self.open_nodes.is_multiple_of(SEARCH_PERIOD)
        {
            state.suggest(x);
        }
        state.check()
    }

    /// Each product is taken into the range that its McCormick rows allow.
    fn lift(&mut self, x: &[f64]) {
        let (Some(lifted), Scaled { shape, half, .. }) = (&mut self.lifted, &self.scaled) else { return };
        let at = |j: usize| shape.entries[j].map_or(0.0, |entry| f64::from(self.iterate.point[entry]));
        let product = |(_, i, j): (usize, usize, usize)| {
            let error = shape.product(i, j).map_or(0.0, |entry| {
                let (least, most) = ((at(i) + at(j)).abs() - 1.0, 1.0 - (at(i) - at(j)).abs());
                f64::from(self.iterate.point[entry]).max(least).min(most) - at(i) * at(j)
            });
            x[i] * x[j] + half[i] * half[j] * error
        };
        lifted.point = x.iter().copied().chain(lifted.structure.lifting.products().map(product)).collect();
    }
}

impl Relaxation for FirstOrder {
    fn load(&mut self, state: &mut NodeState, warm: &Warm) -> Step {
        let (common, domain) = (Arc::clone(&self.common), state.domain());
        if domain.is_empty() || !(0..domain.len()).all(|j| domain.is_bounded(j)) {
            return Err(Verdict::Stuck(Impasse::Subsolver));
        }
        let Common { model, block, is_plus, sides, absorbed } = &*common;
        let warm = warm_as::<Inherited>(warm);
        self.domain.clone_from(domain);
        self.schedule = match warm {
            _ if self.is_thorough => Schedule::THOROUGH,
            Some(_) => Schedule::WARM,
            None => Schedule::COLD,
        };
        self.own = absorbed.read(Clone::clone);
        let is_open = *is_plus && self.own.is_none();
        self.ascent = is_open.then(|| Ascent::new(block, &sides.kept)).flatten();
        if is_open && self.ascent.is_none() {
            self.own = Some(common.propose(sides.clone()));
        }

        self.scaled = Scaled::new(model, block, domain, faces::pins(model, block, domain), *is_plus);
        self.pool = warm.as_ref().map(|warm| warm.pool.clone()).unwrap_or_default();
        self.add_new_cuts(0);
        let kept =
            self.ascent.as_ref().map_or(&self.own.as_deref().unwrap_or(sides).kept, |ascent| &ascent.kept);
        self.scaled.keep(block, kept);
        self.iterate = Iterate::new(&self.scaled, block, kept);
        warm.iter().for_each(|warm| warm.seed(&self.scaled, &mut self.iterate));
        self.operations += 30.0 * self.iterate.cost();
        turns::tick(30 * self.iterate.cost() as usize);
        Ok(())
    }

    fn solve(&mut self, state: &mut NodeState) -> Step<Option<Relaxed>> {
        let (ending, estimate) = self.run(state)?;
        let safe = self.certify(state);
        state.check()?;
        let (model, gap) = (state.model(), state.gap(safe.bound));
        let mut x = self.scaled.variables_at(&self.iterate.point, &self.domain);
        for &j in &model.integers {
            x[j] = if (x[j] - x[j].round()).abs() < NEARLY_WHOLE { x[j].round() } else { x[j] };
        }
        // A split of a y that will be pinned removes its whole column, which no split of an x can match.
        let is_pinnable = |j: &usize| model.stationary[*j] || model.end_point[*j];

        let share_of_x = if self.scaled.shape.y.iter().all(is_pinnable) { 0.0 } else { 1.0 };
        let Blame { scores, total } = blame(&self.scaled, &self.common.block, &self.iterate, share_of_x);
        let has_split = total >= LEAST_EXPLAINED * gap || model.fractional(&x, 0.0).next().is_some();
        // The method cannot prove a box empty, and stalls on one.
        let may_be_empty = ending == Ending::Stalled
            && !model.problem.is_box()
            && (total < gap || state.cutoff().is_infinite());
        let is_imprecise = estimate - safe.bound > gap || !safe.bound.is_finite();
        if !self.is_thorough && (may_be_empty || !has_split || is_imprecise) {
            state.suggest(&x);
            state.check()?;
            log::debug!("the first-order method leaves a gap of {gap}: {ending:?}, with errors of {total}");
            return Err(Verdict::Stuck(Impasse::Subsolver));
        }
        self.scores = scores;
        if self.common.is_plain_box() {
            self.look_for_points(state, &x)?;
        }
        self.lift(&x);
        let certificate = Some(safe.certificate(&self.scaled, &self.domain));
        Ok(Some(Relaxed { x, estimate: safe.bound, certificate }))
    }

    fn lifted_point(&self) -> Option<LiftedPoint<'_>> {
        let Lifted { structure, anchor, scale, point } = self.lifted.as_ref()?;
        Some(LiftedPoint {
            structure,
            domain: &self.domain,
            anchor,
            scale,
            y: point,
            pool: &self.pool,
            lp: None,
        })
    }

    fn add_cuts(&mut self, cuts: Vec<Origin>) {
        let known = self.pool.len();
        self.pool.extend(cuts.into_iter().filter(|cut| matches!(cut, Origin::Disjunctive(_))));
        self.add_new_cuts(known);
        self.iterate.add_new_rows(&self.scaled);
    }

    fn scores(&self, _domain: &Domain, _gap: f64) -> Vec<Score> {
        self.scores.clone()
    }

    fn take_warm_state(&mut self) -> Warm {
        Some(Arc::new(Inherited::new(take(&mut self.scaled), take(&mut self.iterate), take(&mut self.pool))))
    }

    fn operations(&self) -> f64 {
        self.operations
    }
}
