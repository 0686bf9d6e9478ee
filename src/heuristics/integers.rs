//! The techniques for integers under rows: rounding, diving, annealing and tabu search.

use rand::Rng;

use super::attempt::{Attempt, NEAR, WIDE};
use super::inside;
use super::walk::Walk;
use crate::analysis::propagate::{Shrinkable, Source};
use crate::model::{Domain, Interval};

/// A dive solves the continuous problem at most this many times.
const DIVE_ROUNDS: usize = 6;
/// It rounds what is left once it has done this much work. The tree dives more cheaply.
const MOST_DIVING: usize = 60_000_000;
/// A smaller fraction is noise from the local solver.
pub(super) const WHOLE: f64 = 1e-4;
/// Rounding goes on without propagation once it has done this much work.
const MOST_PROPAGATION_WORK: usize = 50_000_000;
/// A walk through dense rows ends early, once it has passed both of these.
const WORK_PER_WALK: usize = 40_000_000;
const WORK_PER_TURN: usize = 4000;
/// Nor does it take more than the bound has, unless that is less than this many evaluations of the model.
const EVALUATIONS_PER_WALK: usize = 100;
/// The least work of an annealing run, in evaluations of the model, and the most in all.
const ANNEALING_PER_TERM: usize = 200;
const MOST_ANNEALING: usize = 200_000_000;

pub(super) fn fraction(value: f64) -> f64 {
    (value - value.round()).abs()
}

/// A box under propagation, with the work that it has taken and the intervals that it has replaced.
struct Trial<'a> {
    domain: &'a mut Domain,
    replaced: Vec<(usize, Interval)>,
    work: usize,
}

impl Shrinkable for Trial<'_> {
    fn domain(&self) -> &Domain {
        self.domain
    }

    fn note_visit(&mut self, terms: usize) {
        self.work += 30 * terms;
    }

    fn shrink(&mut self, variable: usize, range: Interval, source: Source) {
        self.replaced.push((variable, self.domain.interval(variable)));
        self.domain.shrink(variable, range, source);
    }
}

impl Attempt<'_> {
    /// Rounds the integers one by one, the nearest to whole first, and solves for the other variables.
    pub fn round(&mut self, point: &[f64]) {
        let order = self.by_certainty(point, &self.model.domain);
        self.round_in_order(point, &order, self.model.domain.clone());
    }

    /// Rounds every fraction up, which suits binaries that switch a flow on.
    fn round_up(&mut self, point: &[f64]) {
        let mut order = self.model.integers.clone();
        order.sort_by(|&i, &j| point[j].rem_euclid(1.0).total_cmp(&point[i].rem_euclid(1.0)));
        let mut raised = point.to_vec();
        order.iter().for_each(|&j| raised[j] = (point[j] - WHOLE).ceil());
        order.sort_by_key(|&j| fraction(point[j]) > WHOLE);
        self.round_in_order(&raised, &order, self.model.domain.clone());
    }

    /// Fixes the integers in batches, and solves the continuous problem in between.
    pub fn dive(&mut self, start: &[f64], node: &Domain) {
        let (mut domain, mut point) = (node.clone(), inside(node, start));
        let allowance = std::mem::replace(
            &mut self.allowance,
            if self.model.flips.is_some() { MOST_DIVING / 2 } else { 3 * MOST_DIVING },
        );
        for rounds_left in (1..=DIVE_ROUNDS).rev() {
            if self.all_work() > MOST_DIVING || !self.minimize(&mut point, &domain, NEAR, self.best.value()) {
                break;
            }
            if self.best.value() == f64::INFINITY || rounds_left == DIVE_ROUNDS {
                self.round_up(&point);
            }
            let mut order = self.by_certainty(&point, &domain);
            order.retain(|&j| fraction(point[j]) > WHOLE);
            let batch = &order[..order.len().div_ceil(rounds_left)];
            if batch.is_empty() || !batch.iter().all(|&j| self.fix_near(&mut domain, j, point[j])) {
                break;
            }
            point = inside(&domain, &point);
        }
        self.allowance = allowance;
        self.round(&point);
    }

    /// Anneals from the best point, in a run that grows with the bound's work.
    pub fn anneal(&mut self, relaxed: &[f64]) {
        let (Some(flips), Some(best)) = (&self.model.flips, self.best.best()) else {
            return self.walk(relaxed);
        };
        let budget = ((0.06 * self.bound_work) as usize)
            .max(ANNEALING_PER_TERM * self.model.terms.cost())
            .min(MOST_ANNEALING);
        let heat = self.random.random_range(0.1..0.6);
        let (point, work) = flips.anneal_under_rows(&best.point, heat, budget, self.random, self.stop);
        self.work += work;
        if self.evaluate(&point).objective() < best.value {
            self.best.offer(&point);
        }
    }

    /// Flips, swaps and unit steps from the rounded `start`.
    pub fn walk(&mut self, start: &[f64]) {
        let model = self.model;
        let start = inside(&model.with_integers_at(start), start);
        let mut walk = Walk::new(&model.terms, model.influence(), &model.domain, &start);
        let turns = (10 * start.len()).min(100_000);
        let affordable = (self.bound_work as usize).max(EVALUATIONS_PER_WALK * model.terms.cost());
        let found = walk.run(
            turns,
            (WORK_PER_TURN * turns).min(affordable).max(WORK_PER_WALK),
            self.random,
            self.stop,
        );
        self.work += walk.work;
        let Some(mut point) = found else { return };
        let domain = model.with_integers_at(&point);
        self.settle(&mut point, &domain);
        if model.integers.iter().any(|&j| point[j] != start[j]) {
            self.descend_from(&point, &domain, NEAR);
        }
    }

    /// One pass of greedy moves from a feasible point, at a cost in step with the model's size.
    pub fn shift(&mut self, start: &[f64]) -> Vec<f64> {
        let model = self.model;
        let mut walk = Walk::new(&model.terms, model.influence(), &model.domain, start);
        let point = walk.shift().to_vec();
        self.work += walk.work;
        if point != start && self.best.offer(&point) { point } else { start.to_vec() }
    }

    /// The integers that are still free, the nearest to whole first, with some noise.
    fn by_certainty(&mut self, point: &[f64], domain: &Domain) -> Vec<usize> {
        let free = self.model.integers.iter().filter(|&&j| !domain.is_fixed(j));
        // Rounding up settles more through the rows than rounding down does.
        let doubt =
            |j: usize| if point[j].round() > domain.lower[j] { 0.0 } else { 0.5 - 2.0 * fraction(point[j]) };
        let mut keyed: Vec<(f64, usize)> =
            free.map(|&j| (fraction(point[j]) + doubt(j) + 0.1 * self.random.random::<f64>(), j)).collect();
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        keyed.into_iter().map(|(_, j)| j).collect()
    }

    fn round_in_order(&mut self, point: &[f64], order: &[usize], mut domain: Domain) {
        let consistent = order.iter().all(|&j| self.fix_near(&mut domain, j, point[j]));
        let rounded = inside(&domain, point);
        if consistent {
            self.descend_from(&rounded, &self.model.with_integers_at(&rounded), WIDE);
        }
        if !consistent || self.work >= MOST_PROPAGATION_WORK && self.best.value() == f64::INFINITY {
            self.walk(&rounded);
        }
    }

    /// Fixes an integer at the nearest value, or else the next, that propagation does not refute.
    pub fn fix_near(&mut self, domain: &mut Domain, j: usize, value: f64) -> bool {
        if domain.is_fixed(j) {
            return true;
        }
        let nearest = domain.clamp(j, value.round());
        let affordable = self.work < MOST_PROPAGATION_WORK && !self.stop.has_fired();
        let Some(propagator) = self.model.propagator.as_ref().filter(|_| affordable) else {
            domain.fix(j, nearest);
            return true;
        };
        let up = nearest == domain.lower[j] || (value > nearest && nearest < domain.upper[j]);
        for candidate in [nearest, nearest + if up { 1.0 } else { -1.0 }] {
            let mut trial =
                Trial { replaced: vec![(j, domain.interval(j))], work: domain.len() / 16, domain };
            trial.domain.fix(j, candidate);
            let outcome = propagator.run_from([j], &mut trial, f64::INFINITY, self.stop);
            self.work += trial.work;
            if outcome.is_ok() {
                return true;
            }
            for (k, old) in trial.replaced.into_iter().rev() {
                (domain.lower[k], domain.upper[k]) = (old.lo, old.hi);
            }
        }
        false
    }
}
