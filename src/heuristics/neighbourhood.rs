//! Neighbourhood search: some variables are fixed, and HiGHS's MIP solver takes a linear stand-in for the rest.
//!
//! It is far dearer than the other methods, so it is paid from the work that the bound has taken.

use rand::Rng;
use rand::seq::SliceRandom;

use super::attempt::{Attempt, NEAR, fix};
use super::linearized::linearized;
use super::{clearly_below, inside};
use crate::backends::highs::MipLimits;
use crate::effort::{Account, Limits};
use crate::memory;
use crate::model::Domain;

/// Its share of the bound's work, while there is no point and once there is one.
const WITHOUT_POINT: Limits = Limits { least: 0.7, most: 0.7 };
const WITH_POINT: Limits = Limits { least: 0.03, most: 0.3 };
/// It earns the most at this many better points for each operation.
const PAR: f64 = 2e-9;
/// The operations that the bound gets before the first search, so that an easy model never pays for one.
const HEAD_START: f64 = 6e7;
/// HiGHS cannot be stopped while it presolves, so it gets no model with more terms.
const MOST_TERMS: usize = 300_000;
/// About what HiGHS takes for each of them.
const BYTES_PER_TERM: usize = 300;
/// How far an integer may move. HiGHS's work grows with each value that one can take.
const REACH: f64 = 4.0;
/// The best of a search's points get a local solve.
const MOST_LOCAL_SOLVES: usize = 3;

#[derive(Clone, Copy)]
struct Neighbourhood {
    /// One factor of each product in a row is fixed, which makes the rows exact (Undercover).
    fixes_cover: bool,
    /// The share of the integers that is fixed. Those go first on which the relaxed point is whole (RENS), or
    /// agrees with the best one (RINS).
    fixed_share: f64,
}

pub(super) struct Neighbourhoods {
    /// They take turns.
    kinds: Vec<Neighbourhood>,
    account: Account,
    turns: usize,
}

impl Neighbourhoods {
    pub fn new(has_cover: bool) -> Self {
        let plain = Neighbourhood { fixes_cover: false, fixed_share: 0.6 };
        let covered = has_cover.then_some(Neighbourhood { fixes_cover: true, fixed_share: 0.3 });
        Self { kinds: [plain].into_iter().chain(covered).collect(), account: Account::default(), turns: 0 }
    }

    /// Searches while it has credit. `bound_work` is all that the relaxations have taken so far.
    pub fn search(&mut self, attempt: &mut Attempt, relaxed: &[f64], bound_work: f64) {
        if attempt.model.integers.is_empty() || attempt.model.terms.cost() > MOST_TERMS {
            return;
        }
        // Annealing does better than a linear stand-in for a quadratic objective.
        if attempt.model.flips.is_some()
            && attempt.best.value().is_finite()
            && !attempt.model.problem.objective.is_linear()
        {
            return;
        }
        loop {
            let before = attempt.best.value();
            let limits = if before.is_finite() { WITH_POINT } else { WITHOUT_POINT };
            if self.account.credit(limits, PAR, bound_work - HEAD_START) <= 0.0 || attempt.stop.has_fired() {
                return;
            }
            let Some(_memory) = memory::reserve(BYTES_PER_TERM * attempt.model.terms.cost()) else { return };
            let index = self.turns % self.kinds.len();
            let kind = &mut self.kinds[index];
            let (work, is_exhausted) = attempt.search_neighbourhood(*kind, relaxed);
            let has_gained = clearly_below(attempt.best.value(), before)
                || (before.is_infinite() && attempt.best.value().is_finite());
            let free_share = 1.0 - kind.fixed_share;
            kind.fixed_share = match (is_exhausted, has_gained) {
                (true, false) => (1.0 - 1.3 * free_share).max(0.0),
                (false, false) => 1.0 - (0.6 * free_share).max(0.02),
                (_, true) => kind.fixed_share,
            };
            log::debug!(
                "neighbourhood {index}: {work:.1e} operations, exhausted {is_exhausted}, from {before} to {}",
                attempt.best.value()
            );
            self.account.record(work, has_gained.into());
            self.turns += 1;
        }
    }
}

impl Attempt<'_> {
    /// Gives the operations that it took, and whether the neighbourhood has no more to offer.
    fn search_neighbourhood(&mut self, kind: Neighbourhood, relaxed: &[f64]) -> (f64, bool) {
        let (model, best) = (self.model, self.best.best());
        let centre =
            best.as_ref().map_or_else(|| relaxed.to_vec(), |best| inside(&model.domain, &best.point));
        let mut domain = self.neighbourhood(kind, &centre, relaxed);
        let propagator = model.propagator.as_ref();
        if propagator.is_some_and(|propagator| propagator.run(&mut domain, f64::INFINITY, self.stop).is_err())
        {
            return (1e5 + 200.0 * model.terms.cost() as f64, true);
        }
        let (mip, constant) = linearized(&model.problem, &domain, &centre);
        let (cutoff, limits) = match best {
            Some(best) => (best.value - 1e-4 * best.value.abs(), MipLimits { iterations: 2000, points: 10 }),
            None => (f64::INFINITY, MipLimits { iterations: 15_000, points: 2 }),
        };
        let found = mip.search(cutoff - constant, limits, self.random.random(), self.stop);
        let before = self.all_work();
        for point in found.points.iter().rev().take(MOST_LOCAL_SOLVES) {
            let whole = model.with_integers_at(point);
            let mut point = inside(&whole, point);
            self.descend_from(&point, &whole, NEAR);
            self.settle(&mut point, &whole);
        }
        let work = mip.operations(found.iterations);
        (work + (self.all_work() - before) as f64, found.is_exhausted)
    }

    fn neighbourhood(&mut self, kind: Neighbourhood, centre: &[f64], relaxed: &[f64]) -> Domain {
        let mut domain = self.model.domain.clone();
        if kind.fixes_cover {
            let mut order: Vec<usize> = (0..centre.len()).collect();
            order.shuffle(self.random);
            domain = self.fix_one_side(centre, &order);
        }
        let mut integers = self.model.integers.clone();
        integers.shuffle(self.random);
        integers.sort_by_key(|&j| (centre[j].round() - relaxed[j]).abs() > 0.01);
        let count = (kind.fixed_share * integers.len() as f64) as usize;
        for (place, &j) in integers.iter().enumerate() {
            if place < count || domain.is_fixed(j) {
                (domain.lower[j], domain.upper[j]) = (self.model.domain.lower[j], self.model.domain.upper[j]);
                fix(&mut domain, j, centre[j].round());
            } else {
                let near = |offset: f64| domain.clamp(j, centre[j].round() + offset);
                (domain.lower[j], domain.upper[j]) = (near(-REACH), near(REACH));
            }
        }
        domain
    }
}
