//! From the node's LP to its bound: solves, rounds of cuts, and second tries.

use super::cuts;
use super::lp::{Point, Scaling};
use super::node::NodeSolver;
use super::proof::{Certificate, Evidence, Ledger, Step};
use crate::backends::highs::LpStatus;
use crate::presolve::propagate::Shrinkable;

/// A long solve pauses after this many iterations to show the bound that it has reached.
const ITERATIONS_PER_REPORT: usize = 5000;
/// The rounds of cuts that may go to making an unbounded LP bounded.
const MOST_UNBOUNDED_ROUNDS: u32 = 10;

/// When to stop cutting.
struct Schedule {
    rounds: u32,
    /// A round pays if it closes this share of the gap.
    least_gain: f64,
    /// The rounds in a row that may fail to pay.
    patience: u32,
}

const AT_ROOT: Schedule = Schedule { rounds: 60, least_gain: 0.05, patience: 2 };
const IN_TREE: Schedule = Schedule { rounds: 20, least_gain: 0.2, patience: 1 };

/// The LP's answer for the node's box.
pub(super) struct Relaxed {
    pub point: Point,
    pub certificate: Certificate,
}

impl NodeSolver {
    /// Solves the LP and adds cuts while they pay. `None` if HiGHS gave no usable point.
    pub(super) fn relax(&mut self, ledger: &mut Ledger, pass: u32) -> Step<Option<Relaxed>> {
        let at_root = ledger.node().depth == 0;
        let schedule = if at_root { AT_ROOT } else { IN_TREE };
        let (mut previous, mut stalls) = (f64::NEG_INFINITY, 0);
        for round in 0.. {
            let Some(point) = self.solve(ledger)? else { break };
            if at_root {
                ledger.raise(Evidence::Multipliers(&self.program.certificate()))?;
                if (pass, round) == (0, 0) {
                    self.look_for_points(ledger, &point, pass)?;
                }
            }
            let gain = point.estimate - previous;
            let pays = gain >= schedule.least_gain * Self::gap(ledger, previous)
                || (gain.is_nan() && round < MOST_UNBOUNDED_ROUNDS);
            (previous, stalls) = (point.estimate, if pays { 0 } else { stalls + 1 });
            let goes_on = round < schedule.rounds
                && stalls < schedule.patience
                && point.estimate < ledger.context.cutoff();
            let cuts = if goes_on {
                cuts::separate(&self.structure, &self.program.frame, &point, ledger.stop())
            } else {
                Vec::new()
            };
            log::debug!(
                "round {round}: LP value {}, {} rows, {} cuts",
                point.estimate,
                self.program.row_count(),
                cuts.len()
            );
            if cuts.is_empty() {
                return self.conclude(ledger, point).map(Some);
            }
            if round > 1 {
                self.program.review_cuts(cuts::lifespan);
            }
            self.program.add_cuts(cuts);
        }
        ledger.raise_without_multipliers()?;
        Ok(None)
    }

    /// Turns the last solve into a bound. If much of its value is lost, the other scaling gets a try.
    fn conclude(&mut self, ledger: &mut Ledger, point: Point) -> Step<Relaxed> {
        let bounded = point.estimate.is_finite();
        let certificate =
            if bounded { self.program.sealed_certificate(ledger.stop()) } else { self.program.certificate() };
        ledger.raise(Evidence::Multipliers(&certificate))?;
        let loses_much = point.estimate - certificate.bound > 0.5 * Self::gap(ledger, certificate.bound);
        if loses_much && certificate.leaks.is_empty() && self.program.frame.scaling == Scaling::Box {
            self.program.restore(&self.program.snapshot(), ledger.domain(), Scaling::Plain);
            if let Some(point) = self.solve(ledger)? {
                return self.conclude(ledger, point);
            }
        }
        Ok(Relaxed { point, certificate })
    }

    /// Solves the LP as it stands. Ends the node if that proves enough.
    fn solve(&mut self, ledger: &mut Ledger) -> Step<Option<Point>> {
        let mut limit = ledger.context.cutoff();
        let mut allowance = self.program.ample_iterations();
        loop {
            match self.program.solve(limit, ITERATIONS_PER_REPORT.min(allowance), ledger.stop()) {
                LpStatus::Optimal => return Ok(Some(self.program.point())),
                LpStatus::Unbounded if self.program.level() => continue,
                LpStatus::Unbounded => match self.program.far_point(ledger.stop()) {
                    None => {}
                    found => return Ok(found),
                },
                LpStatus::Infeasible => {
                    if let Some(refutation) = self.program.refutation(ledger.stop()) {
                        ledger.raise(Evidence::Multipliers(&refutation))?;
                    }
                }
                status => {
                    ledger.raise(Evidence::Multipliers(&self.program.certificate()))?;
                    if status == LpStatus::CutOff && limit.is_finite() {
                        limit = f64::INFINITY;
                        continue;
                    }
                    if status == LpStatus::IterationLimit && allowance > ITERATIONS_PER_REPORT {
                        allowance -= ITERATIONS_PER_REPORT;
                        continue;
                    }
                }
            }
            ledger.check()?;
            if self.program.frame.scaling == Scaling::Plain {
                return Ok(None);
            }
            log::debug!("the LP failed and starts afresh");
            self.program.restore(&self.program.snapshot().without_basis(), ledger.domain(), Scaling::Plain);
            allowance = self.program.ample_iterations();
        }
    }
}
