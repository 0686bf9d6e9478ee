//! A loose variable moves downhill for free, so the sign of its derivative can shrink its interval.

use super::Propagator;
use crate::analysis::propagate::worthwhile;
use crate::model::{Domain, Interval};
use crate::node::{NodeState, Reason, Step};
use crate::structure::Model;

const MOST_PASSES: usize = 8;

/// The objective in one variable: `square * x^2 + slope * x`, where the slope depends on the others.
#[derive(Clone, Default)]
struct Parabola {
    square: f64,
    cost: f64,
    partners: Vec<(usize, f64)>,
}

impl Parabola {
    fn slope(&self, domain: &Domain) -> Interval {
        self.partners.iter().fold(Interval::point(self.cost), |sum, &(k, c)| sum + domain.interval(k) * c)
    }

    /// A quick look, with no regard for rounding.
    fn rough_slope(&self, domain: &Domain) -> Interval {
        let (mut lo, mut hi) = (self.cost, self.cost);
        for &(k, c) in &self.partners {
            let (first, second) = (c * domain.lower[k], c * domain.upper[k]);
            lo += if first < second { first } else { second };
            hi += if first < second { second } else { first };
        }
        Interval::new(lo, hi)
    }

    /// What is left of `old` without the part on which the objective is rising, or falling.
    fn kept(&self, slope: Interval, old: Interval, rising: bool, integer: bool) -> Option<Interval> {
        let end =
            if rising { rises_from(self.square, slope, old) } else { rises_from(self.square, -slope, -old) };
        let end = if integer { end.ceil() } else { end };
        worthwhile(
            old,
            if rising { Interval::new(old.lo, end) } else { Interval::new(-end, old.hi) },
            integer,
        )
    }
}

/// The least value from which `square * x^2 + slope * x` does not fall, up to the end of `range`.
fn rises_from(square: f64, slope: Interval, range: Interval) -> f64 {
    if (range * square * 2.0 + slope).lo >= 0.0 {
        // A flat objective on the whole line is as good at zero as anywhere.
        let flat = square == 0.0 && slope == Interval::ZERO && range.lo.is_infinite();
        if flat { range.hi.min(0.0) } else { range.lo }
    } else if square > 0.0 {
        (slope / square * -0.5).hi.max(range.lo)
    } else {
        range.hi
    }
}

/// The loose variables, each with its part of the objective.
pub(super) struct Derivatives(Vec<(usize, Parabola)>);

impl Derivatives {
    pub fn new(Model { problem, locks, .. }: &Model) -> Self {
        let mut parabolas = vec![Parabola::default(); problem.variables.len()];
        problem.objective.linear.iter().for_each(|&(j, c)| parabolas[j].cost = c);
        for &(i, j, c) in &problem.objective.products {
            if i == j {
                parabolas[j].square = c;
            } else {
                parabolas[i].partners.extend(locks.is_loose(i).then_some((j, c)));
                parabolas[j].partners.extend(locks.is_loose(j).then_some((i, c)));
            }
        }
        Self(parabolas.into_iter().enumerate().filter(|&(j, _)| locks.is_loose(j)).collect())
    }
}

impl Propagator for Derivatives {
    fn on_box(&self, state: &mut NodeState, _cutoff: f64) -> Step {
        for _ in 0..MOST_PASSES {
            let mut moved = false;
            for (j, parabola) in &self.0 {
                moved |= follow(state, *j, parabola)?;
            }
            if !moved {
                break;
            }
            state.check()?;
        }
        Ok(())
    }
}

/// True if the variable's interval has shrunk.
fn follow(state: &mut NodeState, j: usize, parabola: &Parabola) -> Step<bool> {
    let (before, integer) = (state.domain().interval(j), state.model().is_integer(j));
    if before.lo == before.hi {
        return Ok(false);
    }
    let rough = parabola.rough_slope(state.domain());
    for rising in [true, false] {
        let old = state.domain().interval(j);
        if parabola.kept(rough, old, rising, integer).is_some()
            && let Some(range) = parabola.kept(parabola.slope(state.domain()), old, rising, integer)
        {
            state.narrow(j, range, Reason::Derivative { rising })?;
        }
    }
    Ok(state.domain().interval(j) != before)
}
