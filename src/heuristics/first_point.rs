//! The techniques for a model with curved rows that has no point yet. They ignore the objective.

use rand::Rng;

use super::attempt::{ALMOST_FEASIBLE, Attempt, PATIENCE, has_room};
use super::inside;
use super::integers::{WHOLE, fraction};
use super::projection::project;
use crate::model::Domain;

/// A dive rounds up this share of the fractions' sum at a time, and less after a failure.
const BATCH: f64 = 0.2;
/// From near the rows, a restoration that will succeed is quick.
const PATIENCE_IN_DIVES: usize = 5;
/// A dive ends after this many Newton steps, or this much work.
const MOST_STEPS: usize = 2500;
const MOST_WORK: usize = 10_000_000_000;
/// Rounding down a smaller fraction moves the point too little to need a restoration of its own.
const SLIGHT: f64 = 0.1;

impl Attempt<'_> {
    /// Products and many functions are singular at zero, and rarely at one.
    pub fn restore_from_ones(&mut self) {
        let domain = &self.model.domain;
        if let Some(mut point) = self.onto_rows(&vec![1.0; domain.len()], domain, PATIENCE) {
            self.settle(&mut point, domain);
        }
    }

    /// Rounds the largest fractions up, and returns to the rows after each batch. A batch after which it cannot is
    /// taken back.
    pub fn dive_to_rows(&mut self, start: &[f64], node: &Domain) {
        let Some(step_cost) = self.newton.as_ref().map(|newton| newton.step_cost()) else { return };
        let (mut domain, centre) = (node.clone(), Vec::from_iter((0..node.len()).map(|j| node.centre(j))));
        let starts = if self.random.random_bool(0.5) { [start, &centre] } else { [&centre, start] };
        let Some(mut point) = starts.into_iter().find_map(|from| self.onto_rows(from, node, PATIENCE)) else {
            return;
        };
        let mut share = BATCH;
        while self.all_work() < MOST_WORK.min(MOST_STEPS * step_cost) && !self.stop.has_fired() {
            let fractional = self.model.integers.iter().filter(|&&j| fraction(point[j]) > WHOLE);
            let mut order: Vec<(f64, usize)> = fractional
                .map(|&j| (point[j].rem_euclid(1.0) * self.random.random_range(0.9..1.1), j))
                .collect();
            order.sort_by(|a, b| b.0.total_cmp(&a.0));
            let Some(&(largest, first)) = order.first() else {
                let domain = self.model.with_integers_at(&point);
                if let Some(mut point) = self.onto_rows(&point, &domain, PATIENCE) {
                    self.settle(&mut point, &domain);
                }
                return;
            };
            let count =
                ((share * order.iter().map(|it| it.0).sum::<f64>()).ceil() as usize).clamp(1, order.len());
            let mut trial = domain.clone();
            let is_consistent =
                order[..count].iter().all(|&(_, j)| self.fix_near(&mut trial, j, point[j].ceil()));
            if let Some(next) =
                is_consistent.then(|| self.onto_rows(&point, &trial, PATIENCE_IN_DIVES)).flatten()
            {
                (point, domain, share) = (next, trial, BATCH.min(1.3 * share));
            } else if count > 1 {
                share /= 3.0;
            } else if !self.fix_near(&mut domain, first, point[first].floor()) {
                return;
            } else if largest < SLIGHT {
                point = inside(&domain, &point);
            } else {
                let Some(next) = self.onto_rows(&point, &domain, PATIENCE) else { return };
                point = next;
            }
        }
    }

    /// A point of `domain` near `start` that is almost feasible, but for its integers.
    fn onto_rows(&mut self, start: &[f64], domain: &Domain, patience: usize) -> Option<Vec<f64>> {
        let (terms, mut point) = (&self.model.terms, inside(domain, start));
        (self.restore(&mut point, domain, patience) || !has_room(domain)).then_some(())?;
        let left =
            project(terms, self.newton.as_deref_mut()?, domain, &mut point, 0.1 * ALMOST_FEASIBLE, self.stop);
        (left <= ALMOST_FEASIBLE).then_some(point)
    }
}
