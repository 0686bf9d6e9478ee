//! The techniques for continuous variables under rows.

use std::sync::Arc;

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::barrier::{self, Request, Style};
use super::flips::Flips;
use super::newton::Newton;
use super::projection::project;
use super::restoration::restore;
use super::terms::{Evaluation, Terms};
use super::walk::Influence;
use super::{clearly_below, inside, row_action};
use crate::analysis::Definitions;
use crate::analysis::propagate::Propagator;
use crate::heuristics::Incumbent;
use crate::memory::Footprint;
use crate::model::{Domain, Formulation};
use crate::stop::StopSignal;
use crate::turns::Once;

/// First barrier weights: to stay by a feasible point, to stay near a relaxed one, and to roam.
pub(super) const CLOSE: f64 = 1e-6;
pub(super) const NEAR: f64 = 1e-3;
pub(super) const WIDE: f64 = 3e-2;

/// A relaxed point that is this close to feasible is always projected.
pub(super) const ALMOST_FEASIBLE: f64 = 1e-5;
/// The steps in which a restoration from far off must halve its sum of squares.
pub(super) const PATIENCE: usize = 15;
/// An objective with this factor leaves the barrier method to seek the middle of the feasible set.
const FAINT: f64 = 1e-6;
const GRADIENT_STEPS: usize = 40;
const MOST_ROW_ACTION: usize = 1_000_000_000;
const DEAR_STEP: usize = 5_000_000;

/// What the workers share of a problem with rows.
pub(super) struct RowModel {
    pub terms: Terms,
    pub domain: Domain,
    pub integers: Vec<usize>,
    /// It has integers, and no products or links.
    pub is_mixed_linear: bool,
    pub has_curved_rows: bool,
    /// Only where there are integers.
    pub propagator: Option<Propagator>,
    definitions: Definitions,
    influence: Once<Influence>,
    /// If every variable is binary and every row linear.
    pub flips: Option<Flips>,
    tolerance: f64,
}

impl RowModel {
    pub fn new(problem: &Arc<Formulation>, tolerance: f64) -> Self {
        let terms = Terms::new(problem);
        Footprint { variable: 24, row: 0, linear_term: 0, product: 0 }.require(problem);
        let integers: Vec<usize> = (0..terms.variables).filter(|&j| problem.variables[j].integer).collect();
        let propagator = (!integers.is_empty()).then(|| Propagator::new(problem));
        Self {
            terms,
            domain: problem.domain(),
            is_mixed_linear: !integers.is_empty() && problem.is_linear(),
            has_curved_rows: problem.has_curved_rows(),
            integers,
            propagator,
            definitions: Definitions::new(problem),
            influence: Once::new(),
            flips: Flips::suit(problem).then(|| Flips::new(problem)),
            tolerance,
        }
    }

    /// The violation that projections aim for.
    fn accuracy(&self) -> f64 {
        (1e-3 * self.tolerance).min(1e-9)
    }

    pub fn influence(&self) -> &Influence {
        let is_integer = |j: usize| self.integers.binary_search(&j).is_ok();
        self.influence
            .get_or_init(|| Influence::new(&self.terms, (0..self.terms.variables).map(is_integer).collect()))
    }

    /// The box with each integer fixed at its value in `point`, rounded.
    pub fn with_integers_at(&self, point: &[f64]) -> Domain {
        let mut domain = self.domain.clone();
        for &j in &self.integers {
            domain.fix(j, point[j].round());
        }
        domain
    }
}

/// One use of a technique. Each offers what it finds to the incumbent.
pub(super) struct Attempt<'a> {
    pub model: &'a RowModel,
    /// Missing if the problem is too large for Newton steps.
    pub newton: Option<&'a mut Newton>,
    pub random: &'a mut ChaCha8Rng,
    pub best: &'a Incumbent,
    pub stop: &'a StopSignal,
    /// The work done, but for that of `newton`.
    pub work: usize,
    /// The work after which a local solve ends where it is.
    pub allowance: usize,
    pub style: Style,
    /// Whether the last attempt found nothing better.
    pub has_failed: bool,
    /// The operations that the relaxations have taken so far.
    pub bound_work: f64,
}

impl Attempt<'_> {
    pub fn all_work(&self) -> usize {
        self.work + self.newton.as_ref().map_or(0, |newton| newton.work)
    }

    pub fn evaluate(&mut self, point: &[f64]) -> Evaluation {
        let mut at = Evaluation::default();
        self.model.terms.evaluate(point, &mut at);
        self.work += self.model.terms.cost();
        at
    }

    /// Takes a relaxed point that is better than the best one, and almost feasible, onto the rows.
    pub fn repair(&mut self, point: &[f64]) {
        if self.model.integers.iter().any(|&j| (point[j] - point[j].round()).abs() > ALMOST_FEASIBLE) {
            return;
        }
        let at = self.evaluate(point);
        if self.model.terms.violation(&at) <= ALMOST_FEASIBLE
            && clearly_below(at.objective(), self.best.value())
        {
            let domain = self.model.with_integers_at(point);
            self.settle(&mut inside(&domain, point), &domain);
        }
    }

    /// Projects `point` and offers it. True if it ends feasible.
    pub fn settle(&mut self, point: &mut [f64], domain: &Domain) -> bool {
        let RowModel { terms, tolerance, .. } = self.model;
        if let Some(newton) = self.newton.as_deref_mut().filter(|_| has_room(domain)) {
            project(terms, newton, domain, point, self.model.accuracy(), self.stop);
        }
        let at = self.evaluate(point);
        let feasible = terms.violation(&at) <= *tolerance;
        if feasible
            && at.objective() < self.best.value()
            && !self.best.offer(point)
            && let Some(newton) = self.newton.as_deref_mut()
        {
            // The user's rows may be larger than their scaled copies.
            project(terms, newton, domain, point, 0.0, self.stop);
            self.best.offer(point);
        }
        feasible
    }

    /// Moves `point` towards a local minimum in `domain`. False if the solve was given up.
    pub fn minimize(&mut self, point: &mut [f64], domain: &Domain, weight: f64, cutoff: f64) -> bool {
        self.run_barrier(point, Request { cutoff, ..self.request(domain, weight) })
    }

    fn request<'d>(&self, domain: &'d Domain, weight: f64) -> Request<'d> {
        let Self { style, allowance, .. } = *self;
        Request { domain, weight, cutoff: f64::INFINITY, style, emphasis: 1.0, allowance }
    }

    fn run_barrier(&mut self, point: &mut [f64], request: Request) -> bool {
        let newton = self.newton.as_deref_mut().filter(|_| has_room(request.domain));
        newton.is_none_or(|newton| barrier::minimize(&self.model.terms, newton, &request, point, self.stop))
    }

    /// A local solve in the model's own box.
    pub fn descend(&mut self, start: &[f64], weight: f64) {
        self.descend_from(start, &self.model.domain, weight);
    }

    /// A local solve in `domain`, in which every integer must be fixed.
    pub fn descend_from(&mut self, start: &[f64], domain: &Domain, weight: f64) {
        let mut point = inside(domain, start);
        // A start that keeps the rows and one that keeps the definitions each lead where the other does not.
        if !self.model.definitions.is_empty() && weight > CLOSE && self.random.random_bool(0.7) {
            self.model.definitions.apply(domain, &mut point, false);
        }
        // Where Newton steps are dear, a first point should not wait for them.
        let is_slow = |newton: &Newton| newton.step_cost() > DEAR_STEP && self.best.value() == f64::INFINITY;
        if self.newton.as_deref().is_none_or(is_slow)
            && has_room(domain)
            && self.descend_by_rows(&point, domain)
        {
            return;
        }
        let (mut weight, is_first) = (weight, self.best.value() == f64::INFINITY);
        let restores_first = is_first
            && (!self.model.definitions.is_empty() || self.has_failed)
            && self.random.random_bool(0.5);
        if restores_first && self.restore(&mut point, domain, PATIENCE) {
            self.settle(&mut point.clone(), domain);
            weight = weight.min(0.1 * NEAR);
        } else if restores_first && self.model.definitions.is_empty() {
            return;
        } else if is_first && self.has_failed && !restores_first && self.random.random_bool(0.5) {
            // In a thin feasible set, the objective pulls the iterates against the bounds before they reach the rows.
            self.run_barrier(&mut point, Request { emphasis: FAINT, ..self.request(domain, weight) });
            if !self.settle(&mut point, domain) {
                return;
            }
        }
        let converged = self.minimize(&mut point, domain, weight, self.best.value());
        // Any feasible point is welcome while there is none.
        if (converged || self.best.value() == f64::INFINITY)
            && !self.settle(&mut point, domain)
            && self.best.value() == f64::INFINITY
            && self.restore(&mut point, domain, PATIENCE)
        {
            self.settle(&mut point, domain);
        }
    }

    /// Moves `point` towards the rows, whatever the objective does. True if it ends near them.
    pub fn restore(&mut self, point: &mut Vec<f64>, domain: &Domain, patience: usize) -> bool {
        let RowModel { terms, definitions, .. } = self.model;
        let Some(newton) =
            self.newton.as_deref_mut().filter(|it| has_room(domain) && it.work < self.allowance)
        else {
            return false;
        };
        restore((terms, definitions), newton, domain, point, patience, self.stop)
    }

    /// Gradient steps lead to vertices, where the sweeps converge slowly, so a first point goes without.
    fn descend_by_rows(&mut self, start: &[f64], domain: &Domain) -> bool {
        let (terms, accuracy) = (&self.model.terms, self.model.accuracy());
        let passes: &[usize] =
            if self.best.value() == f64::INFINITY { &[0, GRADIENT_STEPS] } else { &[GRADIENT_STEPS] };
        let mut feasible = false;
        for &steps in passes {
            let mut point = start.to_vec();
            self.work += row_action::descend(
                terms,
                domain,
                &mut point,
                steps,
                accuracy,
                self.allowance.min(MOST_ROW_ACTION),
                self.stop,
            );
            feasible |= self.settle(&mut point, domain);
        }
        feasible
    }

    /// Improves a feasible point by small steps.
    pub fn polish(&mut self, point: &[f64]) {
        if self.model.integers.is_empty() {
            return self.descend(point, CLOSE);
        }
        let point = self.shift(point);
        self.descend_from(&point, &self.model.with_integers_at(&point), CLOSE);
        self.walk(&point);
    }

    /// Takes a few variables of the best point from `other`, or to their far ends, and descends again.
    pub fn perturb_best(&mut self, other: &[f64]) {
        let domain = &self.model.domain;
        let Some(best) = self.best.best() else { return self.descend_from(other, domain, WIDE) };
        let mut point = inside(domain, &best.point);
        let share = self.random.random_range(0.0_f64..0.6).powi(2);
        let mirrors = self.random.random_bool(0.5);
        for _ in 0..=(share * point.len() as f64) as usize {
            let j = self.random.random_range(0..point.len());
            point[j] =
                if mirrors && domain.is_bounded(j) { 2.0 * domain.centre(j) - point[j] } else { other[j] };
        }
        self.descend_from(&point, domain, 0.1 * NEAR);
    }
}

pub(super) fn has_room(domain: &Domain) -> bool {
    (0..domain.len()).any(|j| !domain.is_fixed(j))
}
