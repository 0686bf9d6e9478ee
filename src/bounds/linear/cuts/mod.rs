//! Rows that cut off the LP's point.

mod cycles;

mod envelope;
mod multiples;
mod squares;

pub(super) use envelope::first_rows;

use super::lp::{Frame, Point};
use super::proof::{Factor, Origin};
use super::structure::Structure;
use crate::stop::StopSignal;

/// A violation below this, in the frame's scale, is within the LP's tolerance.
const LEAST_VIOLATION: f64 = 2e-8;
/// A cut must have this share of the largest violation in its family.
const LEAST_SHARE_OF_BEST: f64 = 1e-3;

/// A point to cut off, and the cuts found so far with their scaled violations.
struct Separation<'a> {
    structure: &'a Structure,
    frame: &'a Frame,
    /// The columns' values about the frame's anchor.
    y: &'a [f64],
    stop: &'a StopSignal,
    found: Vec<(f64, Origin)>,
}

impl Separation<'_> {
    fn offer(&mut self, violation: f64, origin: impl FnOnce() -> Origin) {
        if violation > LEAST_VIOLATION {
            self.found.push((violation, origin()));
        }
    }

    /// Hands over the most violated cuts.
    fn best(&mut self, most: usize) -> impl Iterator<Item = Origin> + '_ {
        if self.found.len() > most {
            self.found.select_nth_unstable_by(most, |a, b| b.0.total_cmp(&a.0));
            self.found.truncate(most);
        }
        let least = self.found.iter().fold(0.0, |most, cut| cut.0.max(most)) * LEAST_SHARE_OF_BEST;
        self.found.drain(..).filter(move |cut| cut.0 >= least).map(|cut| cut.1)
    }

    /// A variable's finite bound factors, each as `sign * (y - offset)`.
    fn bound_factors(&self, j: usize) -> impl Iterator<Item = (Factor, f64, f64)> + use<> {
        let (anchor, range) = (self.frame.anchor[j], self.frame.domain.interval(j));
        Factor::of_bounds(j, &self.frame.domain).map(move |factor| match factor {
            Factor::Lower { .. } => (factor, 1.0, range.lo - anchor),
            _ => (factor, -1.0, range.hi - anchor),
        })
    }

    /// The LP's value for `y_i y_j`, or the true one where the product has no column.
    fn product(&self, i: usize, j: usize) -> f64 {
        self.structure.lifting.column(i, j).map_or(self.y[i] * self.y[j], |column| self.y[column])
    }
}

/// One round of cuts. Each family has a quota for each nonlinear variable, smaller for denser rows.
pub(super) fn separate(
    structure: &Structure,
    frame: &Frame,
    point: &Point,
    stop: &StopSignal,
) -> Vec<Origin> {
    let mut separation = Separation { structure, frame, y: &point.y, stop, found: Vec::new() };
    let quota = |each: f64| 10 + (each * structure.nonlinear.len() as f64) as usize;
    let mut cuts = Vec::new();
    separation.envelopes();
    cuts.extend(separation.best(quota(10.0)));
    separation.block_tangents();
    cuts.extend(separation.best(usize::MAX));
    separation.equality_multiples();
    cuts.extend(separation.best(quota(20.0)));
    separation.bound_multiples();
    separation.row_products();
    cuts.extend(separation.best(quota(1.5)));
    separation.clique_squares();
    cuts.extend(separation.best(quota(0.5)));
    // Cycles ignore the rows, and add little where rows can be multiplied.
    if structure.multiples.len() < structure.nonlinear.len().div_ceil(2) {
        separation.odd_cycles();
        cuts.extend(separation.best(quota(4.0)));
    }
    cuts
}

/// The reviews for which a slack cut stays.
pub(super) fn lifespan(origin: &Origin) -> u8 {
    match origin {
        Origin::Product(Factor::Lower { .. } | Factor::Upper { .. }, _) | Origin::Secant { .. } => 3,
        Origin::Multiple { .. } => 2,
        _ => 1,
    }
}
