//! Bounds on variables from one row or link at a time, in outward-rounded arithmetic.
//!
//! Each step follows from one row, the box at that moment and the variable's integrality. No point that
//! satisfies the rows exactly is removed.

mod form;
mod link;
#[cfg(test)]
mod tests;
mod univariate;

use std::collections::VecDeque;

use form::Form;
pub(crate) use form::LENIENCE;
pub(crate) use univariate::{quadratic_range, solutions};

use crate::memory::Footprint;
use crate::model::{Domain, Formulation, Interval, Link};
use crate::stop::StopSignal;
use crate::turns;

/// A new bound must remove this share of an interval, which keeps slow convergence short.
const LEAST_GAIN: f64 = 0.01;
/// An interval that closes in on zero would otherwise shrink until it underflows.
const LEAST_STEP: f64 = 1e-20;
/// A derived bound beyond this size would do an LP more harm than good.
const LARGEST_BOUND: f64 = 1e15;
/// The mean number of visits to a row in one run, at most.
const VISITS_PER_ROW: usize = 12;
/// A run may visit this many terms, and each of the problem's so many times, before its long rows must wait
/// until the short ones are done. A chain of short rows would otherwise wake a long one at each of its links.
const PATIENCE: [usize; 2] = [1_000_000, 4];
/// It ends after this many times as much.
const MOST_PATIENCE: usize = 4;
const LONG_ROW: usize = 64;
const TERMS_PER_POLL: usize = 4096;

/// The inequality that a step rests on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Source {
    Row(usize),
    /// One side of a row.
    Side {
        row: usize,
        is_upper: bool,
    },
    /// The objective is at most this value.
    Cutoff(f64),
    Link(usize),
}

/// A box that propagation can shrink.
pub(crate) trait Shrinkable {
    fn domain(&self) -> &Domain;

    /// Whether each step must follow from one side of a row with no appeal to integers, but for rounding
    /// its result. A proof holds only such steps.
    fn is_recorded(&self) -> bool {
        false
    }

    /// Is told the number of terms of each row that is looked at.
    fn note_visit(&mut self, _terms: usize) {}

    /// Replaces a variable's interval by `range`, which lies inside it and is not empty.
    fn shrink(&mut self, variable: usize, range: Interval, source: Source);
}

impl Shrinkable for Domain {
    fn domain(&self) -> &Domain {
        self
    }

    fn shrink(&mut self, variable: usize, range: Interval, _: Source) {
        (self.lower[variable], self.upper[variable]) = (range.lo, range.hi);
    }
}

/// No point of the box satisfies `source`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Empty {
    pub source: Source,
    /// The variable for which no value is left, or `None` if the row's range misses its sides.
    pub variable: Option<usize>,
}

/// The rows and the objective of a minimised problem, arranged for propagation.
pub(crate) struct Propagator {
    /// The rows, then the objective. The links are counted after those.
    forms: Vec<Form>,
    /// Each with whether its result and its argument are integers.
    links: Vec<(Link, [bool; 2])>,
    forms_of: Vec<Vec<usize>>,
    /// In terms visited.
    patience: usize,
}

impl Propagator {
    pub fn new(problem: &Formulation) -> Self {
        Footprint { variable: 72, row: 96, linear_term: 64, product: 96 }.require(problem);
        let rows = problem.rows.iter().map(|row| (&row.expression, Interval::new(row.lower, row.upper)));
        let all = rows.chain([(&problem.objective, Interval::WHOLE)]);
        let forms: Vec<_> = all.map(|(expression, sides)| Form::new(problem, expression, sides)).collect();
        let mut forms_of = vec![Vec::new(); problem.variables.len()];
        for (index, form) in forms.iter().enumerate() {
            form.variables().for_each(|j| forms_of[j].push(index));
        }
        for (index, link) in (forms.len()..).zip(&problem.links) {
            link.variables().for_each(|j| forms_of[j].push(index));
        }
        let kinds = |link: &Link| (*link, [link.result, link.argument].map(|j| problem.variables[j].integer));
        let links = problem.links.iter().map(kinds).collect();
        let patience = PATIENCE[0] + PATIENCE[1] * forms.iter().map(Form::size).sum::<usize>();
        Self { forms, links, forms_of, patience }
    }

    /// A step must then remove this share of a variable's finite interval.
    pub fn asking_gains(mut self, least_gain: impl Fn(usize) -> f64) -> Self {
        self.forms.iter_mut().for_each(|form| form.ask_gains(&least_gain));
        self
    }

    /// Shrinks the box by every row, and by `objective <= cutoff` if that is finite.
    pub fn run(&self, target: &mut impl Shrinkable, cutoff: f64, stop: &StopSignal) -> Result<(), Empty> {
        self.work_through((0..self.count()).collect(), target, cutoff, stop)
    }

    /// As [`run`](Self::run), for a box in which only the `changed` variables have moved since.
    pub fn run_from(
        &self,
        changed: impl IntoIterator<Item = usize>,
        target: &mut impl Shrinkable,
        cutoff: f64,
        stop: &StopSignal,
    ) -> Result<(), Empty> {
        let mut first: Vec<usize> = changed.into_iter().flat_map(|j| &self.forms_of[j]).copied().collect();
        first.push(self.forms.len() - 1);
        first.sort_unstable();
        first.dedup();
        self.work_through(first.into(), target, cutoff, stop)
    }

    fn count(&self) -> usize {
        self.forms.len() + self.links.len()
    }

    fn size(&self, index: usize) -> usize {
        self.forms.get(index).map_or(link::SIZE, Form::size)
    }

    /// The inequalities on a form, each with its sides.
    fn sources(&self, index: usize, cutoff: f64, side_by_side: bool) -> [Option<(Source, Interval)>; 2] {
        let Interval { lo, hi } = self.forms[index].sides;
        let side = |is_upper, lo, hi| Some((Source::Side { row: index, is_upper }, Interval::new(lo, hi)));
        if index + 1 == self.forms.len() {
            [Some((Source::Cutoff(cutoff), Interval::new(f64::NEG_INFINITY, cutoff))), None]
        } else if side_by_side {
            [side(false, lo, f64::INFINITY), side(true, f64::NEG_INFINITY, hi)]
        } else {
            [Some((Source::Row(index), Interval::new(lo, hi))), None]
        }
    }

    fn work_through(
        &self,
        mut queue: VecDeque<usize>,
        target: &mut impl Shrinkable,
        cutoff: f64,
        stop: &StopSignal,
    ) -> Result<(), Empty> {
        let mut queued = vec![false; self.count()];
        queue.iter().for_each(|&index| queued[index] = true);
        let mut activity = form::Activity::default();
        let (mut waiting, mut work, mut next_poll) = (VecDeque::new(), 0, TERMS_PER_POLL);
        for _ in 0..VISITS_PER_ROW * (self.count() + 4) {
            while work > self.patience && queue.front().is_some_and(|&next| self.size(next) > LONG_ROW) {
                waiting.extend(queue.pop_front());
            }
            let Some(index) = queue.pop_front().or_else(|| waiting.pop_front()) else { break };
            // Without a cutoff the objective says nothing, and it stays marked so that nothing wakes it.
            if index + 1 == self.forms.len() && cutoff == f64::INFINITY {
                continue;
            }
            queued[index] = false;
            let mut wake = |variable: usize| {
                for &other in &self.forms_of[variable] {
                    if !std::mem::replace(&mut queued[other], true) {
                        queue.push_back(other);
                    }
                }
            };
            if let Some(k) = index.checked_sub(self.forms.len()) {
                link::propagate(&self.links[k], Source::Link(k), target, wake)?;
            } else {
                for (source, sides) in self.sources(index, cutoff, target.is_recorded()).into_iter().flatten()
                {
                    self.forms[index].propagate(sides, source, target, &mut activity, &mut wake)?;
                }
            }
            target.note_visit(self.size(index));
            work += self.size(index) + 1;
            turns::tick(30 * (self.size(index) + 1));
            if work > next_poll {
                next_poll = work + TERMS_PER_POLL;
                if work > MOST_PATIENCE * self.patience || stop.has_fired() {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// `old` with those ends of `new` that are worth having, if there are any.
pub(crate) fn worthwhile(old: Interval, new: Interval, integer: bool) -> Option<Interval> {
    let width = old.hi - old.lo;
    let gains = |from: f64, to: f64| {
        let least = match (integer, width.is_finite()) {
            (true, true) if width < 1e3 => 0.0,
            (_, true) => (LEAST_GAIN * width).max(1e-11 * to.abs()).max(LEAST_STEP),
            (_, false) => LEAST_GAIN * to.abs().max(1e-3),
        };
        // Reaching zero settles a sign, however short the step.
        to.abs() < LARGEST_BOUND && (to - from > least || (from < 0.0 && to >= 0.0))
    };
    let lo = if gains(old.lo, new.lo) { new.lo } else { old.lo };
    let hi = if gains(-old.hi, -new.hi) { new.hi } else { old.hi };
    ((lo, hi) != (old.lo, old.hi)).then_some(Interval::new(lo + 0.0, hi + 0.0))
}
