//! Shrinking the box with the LP: by reduced costs everywhere, and by optimisation where that pays.

use super::lp::{Point, Scaling, Snapshot};
use super::node::NodeSolver;
use super::proof::{Certificate, Evidence, Goal, Ledger, Origin, Reason, Step};
use super::pseudocost::Candidate;
use super::relax::Relaxed;
use super::violation;
use crate::backends::highs::LpStatus;
use crate::model::{Domain, Interval};
use crate::presolve::propagate::{Shrinkable, worthwhile};

/// The most times that a node's LP is solved again for a smaller box.
const MOST_PASSES: u32 = 12;
/// The LP is solved again once the blamed variables have lost this share of their widths.
const SHRINKAGE_TO_RESOLVE: f64 = 0.12;
/// A variable is optimised if it has this share of the largest blame, and could lose `LEAST_ROOM` of its width.
const LEAST_BLAME: f64 = 0.02;
const LEAST_ROOM: f64 = 0.1;
/// An LP that needs more than this ends the round, since a split would then be cheaper.
const ITERATIONS_PER_BOUND: usize = 35;
const WORK_PER_ROUND: u64 = 3000;

/// The interval that `sign * x >= bound` leaves.
pub(super) fn half_line(sign: f64, bound: f64) -> Interval {
    if sign > 0.0 { Interval::new(bound, f64::INFINITY) } else { Interval::new(f64::NEG_INFINITY, -bound) }
}

/// The share of their widths that the blamed variables have lost, weighted by their blame.
fn shrinkage(blamed: &[Candidate], before: &Domain, after: &Domain) -> f64 {
    let lost = |j: usize| 1.0 - (after.width(j) / before.width(j)).min(1.0);
    let total: f64 = blamed.iter().map(|candidate| candidate.units[0]).sum();
    blamed.iter().map(|candidate| candidate.units[0] / total * lost(candidate.variable)).sum()
}

impl NodeSolver {
    /// True if the box has shrunk enough for the LP to be solved again.
    pub(super) fn tighten(
        &mut self,
        ledger: &mut Ledger,
        relaxed: Option<&Relaxed>,
        snapshot: &Snapshot,
        pass: u32,
    ) -> Step<bool> {
        let Some(Relaxed { point, certificate }) = relaxed else { return Ok(false) };
        let before = ledger.domain().clone();
        self.tighten_by_reduced_costs(ledger, certificate)?;
        if pass >= MOST_PASSES {
            return Ok(false);
        }
        let is_early = ledger.node().depth < 4 && pass < 3;
        if (is_early || !certificate.leaks.is_empty())
            && self.close_open_sides(ledger, &certificate.leaks, Some(snapshot))?
        {
            return Ok(true);
        }
        let gap = Self::gap(ledger, point.estimate);
        let blamed = violation::spatial(&self.structure, &self.program.frame, ledger.domain(), point, gap);
        self.propagate(ledger)?;
        let variables = self.worth_optimising(&blamed, ledger.domain());
        if shrinkage(&blamed, &before, ledger.domain()) < SHRINKAGE_TO_RESOLVE
            && !variables.is_empty()
            && self.optimisation_is_due(ledger)
        {
            let start = self.program.work();
            self.program.restore(snapshot, ledger.domain(), Scaling::Box);
            let outcome =
                self.tighten_by_optimisation(ledger, &variables, point).and_then(|()| self.propagate(ledger));
            let gained = if outcome.is_ok() { shrinkage(&blamed, &before, ledger.domain()) } else { 1.0 };
            self.effort.tightening += self.program.work() - start;
            self.effort.tightening_yield += 0.3 * (gained - self.effort.tightening_yield);
            outcome?;
        }
        let is_cut_off =
            |&j: &usize| (ledger.domain().clamp(j, point.x[j]) - point.x[j]).abs() > violation::INTEGRALITY;
        Ok(self.structure.integers.iter().any(is_cut_off)
            || shrinkage(&blamed, &before, ledger.domain()) >= SHRINKAGE_TO_RESOLVE)
    }

    /// The variables with a fair part of the blame and more than two values to choose from.
    fn worth_optimising(&self, blamed: &[Candidate], domain: &Domain) -> Vec<usize> {
        let major =
            blamed.iter().take_while(|candidate| candidate.units[0] >= LEAST_BLAME * blamed[0].units[0]);
        let has_room = |&j: &usize| {
            !self.structure.end_point[j] && domain.width(j) > f64::from(self.structure.is_integer(j))
        };
        major.map(|candidate| candidate.variable).filter(has_room).collect()
    }

    /// Always at the root. Below it, optimisation gets a share of the work that follows its recent yield.
    fn optimisation_is_due(&self, ledger: &Ledger) -> bool {
        let share = (0.05 + 1.5 * self.effort.tightening_yield).min(0.7);
        ledger.node().depth == 0 || (self.effort.tightening as f64) < share * self.program.work() as f64
    }

    fn tighten_by_reduced_costs(&self, ledger: &mut Ledger, certificate: &Certificate) -> Step {
        if !(certificate.bound.is_finite() && ledger.context.cutoff().is_finite()) {
            return Ok(());
        }
        let cutoff = ledger.context.cutoff_for_reduction();
        for j in 0..self.structure.variable_count() {
            let old = ledger.domain().interval(j);
            if old.lo < old.hi
                && let Some(range) = certificate.range_within(j, cutoff)
                && let Some(range) = worthwhile(old, range, self.structure.is_integer(j))
            {
                ledger.narrow(j, range, Reason::ReducedCost { certificate, cutoff })?;
            }
        }
        Ok(())
    }

    /// Adds the row that the objective is at most the cutoff. The next `restore` removes it.
    pub(super) fn add_cutoff_row(&mut self, ledger: &mut Ledger) {
        if ledger.context.cutoff().is_finite() {
            self.program.add_cuts([Origin::Cutoff(ledger.context.cutoff_for_reduction())]);
        }
    }

    /// Minimises `sign * x` over the LP. False if that gave no optimum.
    pub(super) fn minimise(
        &mut self,
        ledger: &mut Ledger,
        variable: usize,
        sign: f64,
        iterations: usize,
    ) -> Step<bool> {
        self.program.aim(Goal::Variable { variable, sign });
        let status = self.program.solve(f64::INFINITY, iterations, ledger.stop());
        if status == LpStatus::Infeasible
            && let Some(refutation) = self.program.refutation(ledger.stop())
        {
            ledger.raise(Evidence::Multipliers(&refutation))?;
        }
        ledger.check().map(|()| status == LpStatus::Optimal)
    }

    fn tighten_by_optimisation(&mut self, ledger: &mut Ledger, variables: &[usize], point: &Point) -> Step {
        let budget = self.program.work() + WORK_PER_ROUND;
        self.add_cutoff_row(ledger);
        // The range of each variable over the LP points seen, which no bound can cut into.
        let mut seen: Vec<Interval> = point.x.iter().map(|&x| x.into()).collect();
        for &j in variables {
            for sign in [1.0, -1.0] {
                let old = ledger.domain().interval(j);
                let room = if sign > 0.0 { seen[j].lo - old.lo } else { old.hi - seen[j].hi };
                if room <= LEAST_ROOM * (old.hi - old.lo).min(f64::MAX) || self.program.work() > budget {
                    continue;
                }
                if !self.minimise(ledger, j, sign, ITERATIONS_PER_BOUND)? {
                    return Ok(());
                }
                for (range, x) in seen.iter_mut().zip(self.program.point().x) {
                    *range = Interval::new(range.lo.min(x), range.hi.max(x));
                }
                let integer = self.structure.is_integer(j);
                if worthwhile(
                    old,
                    half_line(sign, self.program.estimate() - 1e-7 * f64::from(integer)),
                    integer,
                )
                .is_some()
                {
                    let certificate = self.program.sealed_certificate(ledger.stop());
                    self.apply(ledger, &certificate)?;
                    self.program.move_bounds(ledger.domain());
                }
            }
        }
        Ok(())
    }

    /// Narrows the variable that is the certificate's goal.
    pub(super) fn apply(&self, ledger: &mut Ledger, certificate: &Certificate) -> Step {
        let Goal::Variable { variable, sign } = certificate.goal else { return Ok(()) };
        self.narrow_leniently(
            ledger,
            variable,
            half_line(sign, certificate.bound),
            Reason::Optimisation(certificate),
        )
    }

    /// Rounding in the model's data can leave a point that a user calls feasible just outside an exact
    /// bound. So `range` is widened a little, and a whole number nearly inside it stays.
    pub(super) fn narrow_leniently(
        &self,
        ledger: &mut Ledger,
        variable: usize,
        range: Interval,
        reason: Reason,
    ) -> Step {
        let integer = self.structure.is_integer(variable);
        let old = ledger.domain().interval(variable);
        let margin = |end: f64| if integer { 1e-6 } else { 1e-10 * (end.abs() + (old.hi - old.lo).min(1.0)) };
        let range = Interval::new(range.lo - margin(range.lo), range.hi + margin(range.hi));
        worthwhile(old, range, integer).map_or(Ok(()), |range| ledger.narrow(variable, range, reason))
    }
}
