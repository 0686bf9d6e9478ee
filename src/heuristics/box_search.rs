//! When to descend and when to anneal, for problems without rows.

use std::sync::Arc;

use rand::Rng;

use super::coordinate::CoordinateDescent;
use super::{REWARD, Surroundings, clearly_below, inside, random_point};
use crate::effort::{Limits, Rivals};

/// Below this many variables, descent from the relaxed points is enough.
const FEWEST_TO_ANNEAL: usize = 40;
/// With more variables than this, and less work than this for each, two points differ in many separate regions.
const FEWEST_TO_CROSS: usize = 256;
const SPARSE: usize = 32;
const MOST_FIRST_SWEEPS: usize = 500;
const MOST_SWEEPS: usize = 20_000;
/// The share of the bound's work that annealing gets just after a gain, and the least.
const SHARE_OF_BOUND: Limits = Limits { least: 0.01, most: 0.5 };
/// The operations that the bound gets first, so that an easy model never pays that share.
const HEAD_START: f64 = 2e7;
/// A large model counts as having gained after this much of it, for each pair of variables.
const FIRST_WORK_PER_PAIR: f64 = 40.0;

/// Moves a local minimum elsewhere in about so many sweeps, and returns the work done.
type Method = fn(&CoordinateDescent, &mut [f64], usize, &mut Surroundings) -> usize;

/// In the order of their first turns.
const METHODS: &[Method] = &[anneal_hot, anneal_cool, reheat_best];

pub(super) struct BoxSearch {
    descent: Arc<CoordinateDescent>,
    /// The work that each relaxed point earns.
    wage: i64,
    credit: i64,
    /// The bound's work that has earned its share, and that before the last gain.
    paid_for: f64,
    gained_at: f64,
    /// The length of the next annealing run.
    sweeps: usize,
    rivals: Rivals,
}

impl BoxSearch {
    pub fn new(descent: Arc<CoordinateDescent>) -> Self {
        let count = descent.domain.len();
        // Bounds grow dearer with size much faster than a sweep does.
        let wage = (descent.cost() * (1 + count / 50).min(100)) as i64;
        Self {
            descent,
            wage,
            credit: 0,
            paid_for: HEAD_START,
            gained_at: FIRST_WORK_PER_PAIR * (count * count) as f64,
            sweeps: (count / 4).clamp(1, MOST_FIRST_SWEEPS),
            rivals: Rivals::new(METHODS.iter().map(|_| 1.0), REWARD),
        }
    }

    pub fn improve(&mut self, relaxed: &[f64], around: &mut Surroundings) {
        let is_sparse = relaxed.len() > FEWEST_TO_CROSS && self.descent.cost() < SPARSE * relaxed.len();
        let point =
            if is_sparse { self.descend_and_cross(relaxed, around) } else { self.descend(relaxed, around) };
        if point.len() >= FEWEST_TO_ANNEAL {
            let earned = self.earnings(around.bound_work);
            self.credit += self.wage.max(earned);
            while self.credit > 0 && !around.stop.has_fired() {
                self.next_method(point.clone(), around);
                self.credit = if earned > self.wage { self.credit } else { self.credit.min(0) };
            }
        }
    }

    /// The share falls as the last gain recedes.
    fn earnings(&mut self, bound_work: f64) -> i64 {
        let new = (bound_work - self.paid_for).max(0.0);
        self.paid_for += new;
        let share = (2.0 * self.gained_at / self.paid_for).clamp(SHARE_OF_BOUND.least, SHARE_OF_BOUND.most);
        (share * new) as i64
    }

    /// Gives the work that it took.
    pub fn try_start(&mut self, start: Option<&[f64]>, around: &mut Surroundings) -> f64 {
        let credit = self.credit;
        let start = start.map_or_else(|| random_point(&self.descent.domain, around.random), <[f64]>::to_vec);
        let point = self.descend(&start, around);
        if point.len() >= FEWEST_TO_ANNEAL {
            self.next_method(point, around);
        }
        (credit - self.credit) as f64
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

    /// Gives the local minimum itself, and also tries its regions in the point that was the best.
    fn descend_and_cross(&self, start: &[f64], around: &Surroundings) -> Vec<f64> {
        let (known, point) = (around.best.best(), self.descend(start, around));
        known
            .into_iter()
            .for_each(|known| _ = self.descend(&self.descent.cross(&known.point, &point), around));
        point
    }

    /// Gives the next method a run from `point`. Runs grow longer while they find nothing.
    fn next_method(&mut self, mut point: Vec<f64>, around: &mut Surroundings) {
        let (Some(index), before) = (self.rivals.next(), around.best.value()) else { return };
        let work = METHODS[index](&self.descent, &mut point, self.sweeps, around) + 4 * self.descent.cost();
        self.descend_and_cross(&point, around);
        let has_gained = clearly_below(around.best.value(), before);
        self.credit -= work as i64;
        self.rivals.record(index, work as f64, has_gained.into());
        if has_gained {
            self.gained_at = self.gained_at.max(self.paid_for - HEAD_START);
        } else {
            self.sweeps = (self.sweeps + self.sweeps / 8 + 1).min(MOST_SWEEPS);
        }
    }
}

fn anneal_hot(
    descent: &CoordinateDescent,
    point: &mut [f64],
    sweeps: usize,
    around: &mut Surroundings,
) -> usize {
    descent.anneal(point, around.random.random_range(0.3..0.6), sweeps, around.random, around.stop)
}

/// Where the linear terms settle most variables, the others freeze only at a much lower temperature.
fn anneal_cool(
    descent: &CoordinateDescent,
    point: &mut [f64],
    sweeps: usize,
    around: &mut Surroundings,
) -> usize {
    descent.anneal(point, around.random.random_range(0.08..0.14), sweeps, around.random, around.stop)
}

fn reheat_best(
    descent: &CoordinateDescent,
    point: &mut [f64],
    sweeps: usize,
    around: &mut Surroundings,
) -> usize {
    let Some(best) = around.best.best() else { return anneal_hot(descent, point, sweeps, around) };
    point.copy_from_slice(&best.point);
    descent.anneal(
        point,
        around.random.random_range(0.22_f64..0.5).powi(2),
        sweeps,
        around.random,
        around.stop,
    )
}
