//! Disjunctive cuts after Fampa and Lee, and after Saxena, Bonami and Lee.
//!
//! A direction in which the lifted products differ from the true ones gives a disjunction. The
//! cut-generating LP (CGLP) proposes multipliers for each piece, and a safe calculation makes the cut.

mod cglp;
mod disjunction;
mod pattern;
mod ranges;
#[cfg(test)]
mod tests;

pub(crate) use crate::options::{CglpMethod, CutOptions, DcSplit, EtaRule, RangeRule};
pub(crate) use disjunction::Family;
pub(crate) use pattern::Pattern;

use super::lifted::{LiftedRow, Lifting};
use crate::model::Domain;
use crate::stop::StopSignal;
use cglp::Cglp;
use disjunction::{Disjunction, Form};
use pattern::Direction;
use ranges::Ranges;

/// A relaxation with the point to cut off.
#[derive(Clone, Copy)]
pub(crate) struct Relaxed<'a> {
    pub lifting: &'a Lifting,
    pub domain: &'a Domain,
    /// Rows that are valid on the box: the model's, and earlier cuts. McCormick rows are implied.
    pub rows: &'a [&'a LiftedRow],
    /// A value for each lifted column.
    pub point: &'a [f64],
}

/// Makes the cuts of one problem. Each is valid on the box that it was made for, and on no larger one.
#[derive(Clone, Debug)]
pub(crate) struct Separator {
    /// From [`Pattern::cover`], or completed in the lifting by the caller.
    pub patterns: Vec<Pattern>,
    pub family: Family,
    pub options: CutOptions,
}

impl Separator {
    /// Violated disjunctive cuts from the `most` directions of largest error.
    pub fn separate(&self, relaxed: Relaxed, most: usize, stop: &StopSignal) -> Vec<LiftedRow> {
        let mut directions: Vec<(&Pattern, Direction)> = Vec::new();
        for pattern in self.patterns.iter().take_while(|_| !stop.has_fired()) {
            let found = pattern.directions(relaxed).into_iter().filter(|direction| direction.error > 0.0);
            directions.extend(found.take(most).map(|direction| (pattern, direction)));
        }
        directions.sort_by(|a, b| b.1.error.total_cmp(&a.1.error));
        directions.truncate(most);
        let mut cuts = Vec::new();
        for run in directions.chunk_by(|a, b| std::ptr::eq(a.0, b.0)).take_while(|_| !stop.has_fired()) {
            let mut cglp = self.cglp(run[0].0, relaxed);
            let mut ranges = Ranges::new(self.options.ranges, relaxed, &cglp);
            for (_, direction) in run.iter().take_while(|_| !stop.has_fired()) {
                cglp.set_pieces(self.disjunction(direction, &mut ranges, stop).rows(relaxed));
                cuts.extend(cglp.solve(self.options.cglp, stop).and_then(|found| cglp.safe_cut(&found)));
            }
        }
        cuts
    }

    /// Violated tangents of `(z'x)^2 <= z'Xz`, from the `most` lowest eigenvalues of each `X - xx'`.
    pub fn semidefinite_cuts(&self, relaxed: Relaxed, most: usize, stop: &StopSignal) -> Vec<LiftedRow> {
        let symmetric = self.patterns.iter().filter(|pattern| matches!(pattern, Pattern::Symmetric(_)));
        let lowest = |pattern: &Pattern| pattern.directions(relaxed).into_iter().rev().take(most);
        let directions = symmetric.take_while(|_| !stop.has_fired()).flat_map(lowest);
        let tangent = |direction: Direction| Form::tangent(direction.at[0]).row(&direction, relaxed);
        directions.filter(|direction| direction.error < 0.0).filter_map(tangent).collect()
    }

    /// The CGLP's rows that all pieces share.
    fn cglp<'a>(&self, pattern: &Pattern, relaxed: Relaxed<'a>) -> Cglp<'a> {
        let has_unit_rows = self.options.unit_rows && self.family != Family::McCormick;
        let pairs = pattern.pairs().filter(|_| has_unit_rows && matches!(pattern, Pattern::Bilinear { .. }));
        let unit_rows = pairs.flat_map(|(i, j)| disjunction::unit_rows(i, j, relaxed));
        Cglp::new(relaxed, pattern, unit_rows.collect())
    }

    fn disjunction<'a>(
        &self,
        direction: &'a Direction,
        ranges: &mut Ranges,
        stop: &StopSignal,
    ) -> Disjunction<'a> {
        let mut range = |quantity| ranges.of(direction, quantity, stop);
        Disjunction::new(direction, self.family, self.options.eta, &mut range)
    }
}
