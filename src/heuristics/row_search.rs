//! How much work the methods get, on problems with rows.

use std::sync::Arc;

use rand::Rng;

use super::attempt::{Attempt, RowModel};
use super::barrier::Style;
use super::methods::{METHODS, Method};
use super::newton::Newton;
use super::{REWARD, Surroundings, clearly_below, inside, random_point};
use crate::effort::Rivals;
use crate::memory;
use crate::model::Domain;

/// The first relaxed points of the root get an attempt whatever the credit.
const FREE_ROOT_ATTEMPTS: u32 = 2;
const MOST_ROOT_CREDIT: usize = 75_000_000;
/// The most work of an attempt before the first relaxed point, so that a large model soon gets a bound.
const FIRST_ALLOWANCE: f64 = 3e8;
/// A relaxed point earns at least this share of the work on its bound.
const SHARE_OF_BOUND: f64 = 0.2;
/// A model that has no point after this much work on its bound gives as much again to finding one.
const LONG_WAIT: f64 = 3e8;
/// The wage halves after this many attempts in a row that find nothing better.
const PATIENCE: f64 = 10.0;
const LEAST_SHARE_OF_WAGE: f64 = 0.2;
/// What an attempt takes for each variable and each row, in points, boxes and orders.
const BYTES_PER_LINE: usize = 64;

pub(super) struct RowSearch {
    model: Arc<RowModel>,
    newton: Option<Newton>,
    /// The work that each relaxed point earns, unless its share of the bound's is more.
    wage: f64,
    /// The bound's work that has earned its share.
    paid_for: f64,
    credit: f64,
    /// Those that apply to the model.
    methods: Vec<Method>,
    rivals: Rivals,
    root_attempts: u32,
    failures: u32,
    /// It changes, half the time, after an attempt that gains nothing.
    style: Style,
    /// The value of the last best point that is known to be a local minimum.
    polished: f64,
}

impl RowSearch {
    pub fn new(model: Arc<RowModel>) -> Self {
        let terms = &model.terms;
        let newton = Newton::new(terms);
        let products = terms.pairs.len() - terms.variables;
        let step_cost = newton.as_ref().map_or(terms.cost(), Newton::step_cost);
        let methods: Vec<Method> =
            METHODS.iter().copied().filter(|method| (method.weight)(&model) > 0.0).collect();
        let rivals = Rivals::new(methods.iter().map(|method| (method.weight)(&model)), REWARD);
        Self {
            wage: (18_000 + 560 * products + 7 * terms.cost()) as f64,
            credit: (step_cost * (30 + products.min(200))).min(MOST_ROOT_CREDIT) as f64,
            model,
            newton,
            methods,
            rivals,
            paid_for: 0.0,
            root_attempts: 0,
            failures: 0,
            style: Style::SOFT,
            polished: f64::INFINITY,
        }
    }

    pub fn improve(
        &mut self,
        relaxed: &[f64],
        node: &Domain,
        depth: u32,
        is_closed: &dyn Fn() -> bool,
        around: &mut Surroundings,
    ) {
        let point = inside(&self.model.domain, relaxed);
        let has_point = around.best.value().is_finite();
        let share = (PATIENCE / (PATIENCE + f64::from(self.failures))).max(LEAST_SHARE_OF_WAGE);
        let earned =
            SHARE_OF_BOUND * (around.bound_work - std::mem::replace(&mut self.paid_for, around.bound_work));
        // Annealing pays for longer runs.
        let earned = if self.model.flips.is_some() { 2.0 * earned } else { earned };
        self.credit += self.wage.max(earned)
            * if has_point {
                share
            } else if around.bound_work < LONG_WAIT {
                2.0
            } else {
                1.0 / SHARE_OF_BOUND
            };
        self.spend(around, |attempt| attempt.repair(&point));
        let is_whole = |&j: &usize| (point[j] - point[j].round()).abs() < 1e-6;
        let is_whole = self.model.integers.iter().all(is_whole);
        // Nothing near a whole vertex of a linear model is better.
        if is_whole && self.model.is_mixed_linear && around.best.value().is_finite() {
            return;
        }
        // Whole values that suit the relaxation are the best guess at a first point.
        if is_whole && !self.model.integers.is_empty() && !has_point && (depth == 0 || self.credit > 0.0) {
            self.spend(around, |attempt| attempt.round(&point));
            return self.polish(around);
        }

        let free = depth == 0 && self.root_attempts < FREE_ROOT_ATTEMPTS;
        if (free || self.credit > 0.0) && !is_closed() {
            self.root_attempts += u32::from(depth == 0);
            let is_lost = !has_point && self.failures > 0 && self.model.has_curved_rows;
            if is_lost && (depth, self.root_attempts) == (0, 1) && self.model.integers.is_empty() {
                self.spend(around, |attempt| attempt.restore_from_ones());
            }
            self.next_method(&point, node, around);
        }
        while depth == 0 && self.credit > 0.0 && !is_closed() && !around.stop.has_fired() {
            // Halfway points keep some of what the relaxation knows.
            let mut start = random_point(&self.model.domain, around.random);
            if around.random.random_bool(0.5) {
                start.iter_mut().zip(&point).for_each(|(value, relaxed)| *value = 0.5 * (*value + relaxed));
            }
            self.next_method(&start, node, around);
        }
        self.polish(around);
    }

    /// Gives the work that it took.
    pub fn try_start(&mut self, start: Option<&[f64]>, around: &mut Surroundings) -> f64 {
        let (model, credit) = (Arc::clone(&self.model), self.credit);
        // A search for several points brings a new incumbent each time.
        if around.best.value() > self.polished {
            self.polished = f64::INFINITY;
        }
        let drawn = || random_point(&model.domain, around.random);
        let point = start.map_or_else(drawn, |start| inside(&model.domain, start));
        if start.is_some() {
            self.spend(around, |attempt| attempt.repair(&point));
        }
        self.next_method(&point, &model.domain, around);
        self.polish(around);
        credit - std::mem::replace(&mut self.credit, credit)
    }

    fn next_method(&mut self, point: &[f64], node: &Domain, around: &mut Surroundings) {
        let Some(index) = self.rivals.next() else { return };
        let (method, before, credit) = (self.methods[index], around.best.value(), self.credit);
        self.spend(around, |attempt| (method.run)(attempt, point, node));
        let has_gained = clearly_below(around.best.value(), before);
        log::debug!(
            "method {index}: {:.1e} operations, from {before} to {}",
            credit - self.credit,
            around.best.value()
        );
        self.rivals.record(index, credit - self.credit, has_gained.into());
        if has_gained {
            self.failures = 0;
            if method.polishes {
                self.polished = around.best.value();
            }
        } else {
            self.failures = self.failures.saturating_add(1);
            if around.random.random_bool(0.5) {
                self.style = if self.style == Style::SOFT { Style::STIFF } else { Style::SOFT };
            }
        }
    }

    /// Takes a new best point, whoever found it, to a local minimum.
    fn polish(&mut self, around: &mut Surroundings) {
        if clearly_below(around.best.value(), self.polished)
            && let Some(best) = around.best.best()
        {
            self.spend(around, |attempt| attempt.polish(&best.point));
            self.polished = around.best.value();
        }
    }

    fn spend(&mut self, around: &mut Surroundings, technique: impl FnOnce(&mut Attempt)) {
        let terms = &self.model.terms;
        memory::require(BYTES_PER_LINE * (terms.variables + terms.rows) + 8 * terms.columns.len());
        let mut attempt = Attempt {
            model: &self.model,
            newton: self.newton.as_mut(),
            random: around.random,
            best: around.best,
            stop: around.stop,
            work: 200 + self.model.terms.cost(),
            allowance: if self.model.is_mixed_linear {
                // Dives do better with the same work.
                FIRST_ALLOWANCE.max(0.5 * around.bound_work)
            } else if around.bound_work > 0.0 || self.root_attempts > 0 {
                f64::INFINITY
            } else {
                FIRST_ALLOWANCE
            } as usize,
            style: self.style,
            has_failed: self.failures > 0,
            bound_work: around.bound_work,
        };
        technique(&mut attempt);
        let work = attempt.work + self.newton.as_mut().map_or(0, |newton| std::mem::take(&mut newton.work));
        self.credit -= work as f64;
    }
}
