//! When to descend and when to anneal, for problems without rows.

use std::sync::Arc;

use rand::Rng;

use super::coordinate::CoordinateDescent;
use super::{Surroundings, clearly_below, inside, random_point};

/// Below this many variables, descent from the relaxed points is enough.
const FEWEST_TO_ANNEAL: usize = 40;
const MOST_FIRST_SWEEPS: usize = 500;
const MOST_SWEEPS: usize = 20_000;

pub(super) struct BoxSearch {
    descent: Arc<CoordinateDescent>,
    /// The work that each relaxed point earns.
    wage: i64,
    credit: i64,
    /// The length of the next annealing run.
    sweeps: usize,
    runs: u32,
}

impl BoxSearch {
    pub fn new(descent: Arc<CoordinateDescent>) -> Self {
        let count = descent.domain.len();
        // Bounds grow dearer with size much faster than a sweep does.
        let wage = (descent.cost() * (1 + count / 50).min(100)) as i64;
        Self { descent, wage, credit: 0, sweeps: (count / 4).clamp(1, MOST_FIRST_SWEEPS), runs: 0 }
    }

    pub fn improve(&mut self, relaxed: &[f64], around: &mut Surroundings) {
        let point = self.descend(relaxed, around);
        if point.len() >= FEWEST_TO_ANNEAL {
            self.credit += self.wage;
            if self.credit > 0 {
                self.anneal(point, around);
            }
        }
    }

    pub fn try_start(&mut self, start: Option<&[f64]>, around: &mut Surroundings) {
        let start = start.map_or_else(|| random_point(&self.descent.domain, around.random), <[f64]>::to_vec);
        let point = self.descend(&start, around);
        if point.len() >= FEWEST_TO_ANNEAL {
            self.anneal(point, around);
        }
    }

    fn descend(&self, start: &[f64], around: &Surroundings) -> Vec<f64> {
        let mut point = inside(&self.descent.domain, start);
        for (value, _) in point.iter_mut().zip(&self.descent.integer).filter(|(_, integer)| **integer) {
            *value = value.round();
        }
        if self.descent.run(&mut point, around.stop) < around.best.value() {
            around.best.offer(&point);
        }
        point
    }

    /// Runs alternate between a hot start and a mild reheating of the best point. They grow longer
    /// while they find nothing.
    fn anneal(&mut self, mut point: Vec<f64>, around: &mut Surroundings) {
        self.runs += 1;
        let mut heat = around.random.random_range(0.3..0.6);
        if let Some(best) = around.best.best().filter(|_| self.runs.is_multiple_of(2)) {
            (point, heat) = (best.point, 0.4 * heat);
        }
        let before = around.best.value();
        self.credit -= self.descent.anneal(&mut point, heat, self.sweeps, around.random, around.stop) as i64;
        self.descend(&point, around);
        if !clearly_below(around.best.value(), before) {
            self.sweeps = (self.sweeps + self.sweeps / 8 + 1).min(MOST_SWEEPS);
        }
    }
}
