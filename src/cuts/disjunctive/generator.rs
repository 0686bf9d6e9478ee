//! From the directions of largest error to cuts.

use super::Relaxed;
use super::cglp::Cglp;
use super::disjunction::{self, Disjunction, Family};
use super::pattern::{Direction, Pattern};
use super::ranges::Ranges;
use crate::lifted::LiftedRow;
use crate::options::CutOptions;
use crate::stop::StopSignal;

/// Makes the cuts of one problem. Each is valid on the box that it was made for, and on no larger one.
#[derive(Clone, Debug)]
pub(crate) struct Generator {
    /// From [`Pattern::cover`], or completed in the lifting by the caller.
    pub patterns: Vec<Pattern>,
    pub family: Family,
    pub options: CutOptions,
}

impl Generator {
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

    /// The CGLP's rows that all pieces share.
    pub(super) fn cglp<'a>(&self, pattern: &Pattern, relaxed: Relaxed<'a>) -> Cglp<'a> {
        let has_unit_rows = self.options.unit_rows && self.family != Family::McCormick;
        let pairs = pattern.pairs().filter(|_| has_unit_rows && matches!(pattern, Pattern::Bilinear { .. }));
        let unit_rows = pairs.flat_map(|(i, j)| disjunction::unit_rows(i, j, relaxed));
        Cglp::new(relaxed, pattern, unit_rows.collect())
    }

    pub(super) fn disjunction<'a>(
        &self,
        direction: &'a Direction,
        ranges: &mut Ranges,
        stop: &StopSignal,
    ) -> Disjunction<'a> {
        let mut range = |quantity| ranges.of(direction, quantity, stop);
        Disjunction::new(direction, self.family, self.options.eta, &mut range)
    }
}
