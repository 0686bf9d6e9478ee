//! The work on one node: propagate, relax, cut, tighten, and choose a split.

use std::sync::Arc;

use super::lp::{Point, Program, Scaling, Snapshot};
use super::proof::{Certificate, Evidence, Ledger, Step};
use super::pseudocost::Candidate;
use super::structure::Structure;
use super::{Factory, cuts, knob, monotone, violation};
use crate::backends::highs::LpStatus;
use crate::bounds::{Context, Node, Split, Verdict, WarmState};
use crate::presolve::propagate::Shrinkable;
use crate::stop::StopSignal;

/// A long solve pauses after this many iterations to show the bound that it has reached.
const ITERATIONS_PER_REPORT: usize = 5000;

/// What a node leaves to its children.
pub(super) struct Legacy {
    pub snapshot: Snapshot,
    decision: Decision,
    /// The parent's LP value.
    estimate: f64,
}

impl WarmState for Legacy {
    fn bytes(&self) -> usize {
        size_of::<Self>() + self.snapshot.bytes()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Decision {
    pub split: Split,
    /// `None` for a split that no violation called for.
    pub candidate: Option<Candidate>,
    /// How many such splits in a row led here.
    pub blind_splits: u32,
}

/// The LP's answer for the node's box.
pub(super) struct Relaxed {
    pub point: Point,
    pub certificate: Certificate,
}

/// The work that each technique has taken, and what it brought.
#[derive(Default)]
pub(super) struct Effort {
    pub probing: u64,
    pub tightening: u64,
    /// The recent share of the gap that a round of tightening closed.
    pub tightening_yield: f64,
}

pub(super) struct NodeSolver {
    pub factory: Arc<Factory>,
    pub structure: Arc<Structure>,
    pub program: Program,
    pub effort: Effort,
}

impl NodeSolver {
    pub fn new(factory: &Arc<Factory>, stop: &StopSignal) -> Self {
        let structure = factory.structure(stop);
        Self {
            factory: Arc::clone(factory),
            program: Program::new(&structure),
            structure,
            effort: Effort::default(),
        }
    }

    pub fn bound(&mut self, node: &mut Node, context: &mut dyn Context) -> Verdict {
        let (structure, parent) = (Arc::clone(&self.structure), node.warm_as::<Legacy>());
        let mut first_estimate = None;
        let mut ledger = Ledger::new(&structure, node, context);
        let outcome = self.work(&mut ledger, parent.as_deref(), &mut first_estimate);
        if let Some(parent) = parent {
            self.learn(&parent, &ledger, first_estimate);
        }
        outcome.map_or_else(
            |verdict| verdict,
            |legacy| {
                let split = legacy.decision.split;
                node.warm = Some(Arc::new(legacy));
                Verdict::Split(split)
            },
        )
    }

    fn learn(&self, parent: &Legacy, ledger: &Ledger, estimate: Option<f64>) {
        let Decision { split, candidate: Some(candidate), .. } = parent.decision else { return };
        let side = usize::from(ledger.domain().upper[split.variable] > split.down);
        let reached = estimate.unwrap_or(ledger.node().bound).min(ledger.context.cutoff());
        self.factory.pseudocosts.learn(&candidate, side, reached - parent.estimate);
    }

    fn work(
        &mut self,
        ledger: &mut Ledger,
        parent: Option<&Legacy>,
        first_estimate: &mut Option<f64>,
    ) -> Step<Legacy> {
        match parent {
            Some(parent) => ledger.revisit([parent.decision.split.variable]),
            None => {
                ledger.raise_without_multipliers()?;
                ledger.revisit(0..self.structure.variable_count());
            }
        }
        self.propagate(ledger)?;
        if parent.is_none() && self.close_open_sides(ledger, &[], None)? {
            self.propagate(ledger)?;
        }
        let first_rows = || Snapshot::of_cuts(cuts::first_rows(&self.structure, ledger.domain()));
        let fresh = parent.is_none().then(first_rows).unwrap_or_default();
        self.program.restore(parent.map_or(&fresh, |parent| &parent.snapshot), ledger.domain(), Scaling::Box);
        let blind_splits = parent.map_or(0, |parent| parent.decision.blind_splits);
        let mut pass = 0;
        loop {
            let relaxed = self.relax(ledger, pass)?;
            if let Some(relaxed) = &relaxed {
                first_estimate.get_or_insert(relaxed.point.estimate);
                self.look_for_points(ledger, &relaxed.point, pass)?;
            }
            log::debug!(
                "depth {} pass {pass} bound {} cutoff {} rows {} work {}",
                ledger.node().depth,
                ledger.node().bound,
                ledger.context.cutoff(),
                self.program.row_count(),
                self.program.work()
            );
            self.program.review_cuts(cuts::lifespan);
            let snapshot = self.program.snapshot();
            pass += 1;
            if !self.tighten(ledger, relaxed.as_ref(), &snapshot, pass)?
                && let Some(decision) =
                    self.branch(ledger, relaxed.as_ref(), &snapshot, blind_splits, pass)?
            {
                let estimate = relaxed.map_or(f64::NEG_INFINITY, |relaxed| relaxed.point.estimate);
                return Ok(Legacy { snapshot, decision, estimate });
            }
            self.propagate(ledger)?;
            self.program.restore(&snapshot, ledger.domain(), Scaling::Box);
        }
    }

    pub fn propagate(&self, ledger: &mut Ledger) -> Step {
        ledger.propagate()?;
        monotone::follow_derivatives(&self.structure, ledger)?;
        ledger.check()
    }

    /// The distance from `value` to the cutoff, or a guess at it while there is none.
    pub fn gap(ledger: &Ledger, value: f64) -> f64 {
        let gap = ledger.context.cutoff() - value;
        if gap.is_finite() {
            gap.max(1e-12)
        } else if value.is_finite() {
            0.1 * value.abs().max(1e-3)
        } else {
            1.0
        }
    }

    /// Solves the LP and adds cuts while they pay. `None` if HiGHS gave no usable point.
    fn relax(&mut self, ledger: &mut Ledger, pass: u32) -> Step<Option<Relaxed>> {
        let at_root = ledger.node().depth == 0;
        let (rounds, least_gain, patience) = if at_root {
            (60, knob("RGAIN", 0.06), knob("RPAT", 2.0) as u32)
        } else {
            (20, knob("NGAIN", 0.15), knob("NPAT", 1.0) as u32)
        };
        let (mut previous, mut stalls) = (f64::NEG_INFINITY, 0);
        for round in 0.. {
            let Some(point) = self.solve(ledger)? else { break };
            let is_first = at_root && pass == 0 && round == 0;
            if is_first {
                ledger.raise(Evidence::Multipliers(&self.program.certificate()))?;
                self.look_for_points(ledger, &point, 0)?;
            }
            let gain = point.estimate - previous;
            let pays = gain >= least_gain * Self::gap(ledger, previous) || (gain.is_nan() && round < 10);
            (previous, stalls) = (point.estimate, if pays { 0 } else { stalls + 1 });
            let mut cuts = if round < rounds && stalls < patience && point.estimate < ledger.context.cutoff()
            {
                cuts::separate(&self.structure, &self.program.frame, &point, ledger.stop())
            } else {
                Vec::new()
            };
            let bounded = self.structure.nonlinear.iter().all(|&j| ledger.domain().is_bounded(j));
            if cuts.is_empty()
                && bounded
                && f64::from(ledger.node().depth) < knob("DDEPTH", 0.0)
                && f64::from(stalls) <= f64::from(patience)
                && point.estimate < ledger.context.cutoff()
                && round < rounds
            {
                cuts = cuts::disjunctive_cuts(
                    &self.structure,
                    &self.program.frame,
                    ledger.domain(),
                    &point,
                    &Default::default(),
                    ledger.stop(),
                );
            }
            log::debug!(
                "  round {round} estimate {} rows {} cuts {} work {}",
                point.estimate,
                self.program.row_count(),
                cuts.len(),
                self.program.work()
            );
            if cuts.is_empty() {
                return self.conclude(ledger, point).map(Some);
            }
            if at_root && !is_first {
                ledger.raise(Evidence::Multipliers(&self.program.certificate()))?;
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
    pub fn solve(&mut self, ledger: &mut Ledger) -> Step<Option<Point>> {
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

    fn look_for_points(&self, ledger: &mut Ledger, point: &Point, pass: u32) -> Step {
        let problem = &self.structure.problem;
        if violation::fractional(&self.structure, point, Some(1e-5)).is_empty() {
            let mut rounded = point.x.clone();
            self.structure.integers.iter().for_each(|&j| rounded[j] = rounded[j].round());
            if problem.objective.value(&rounded) < ledger.context.incumbent_value() {
                ledger.context.offer(&rounded);
                ledger.check()?;
            }
        }
        if (pass == 0 || ledger.node().depth == 0) && knob("SUGGEST", 1.0) > 0.0 {
            ledger.suggest(&point.x);
        }
        ledger.check()
    }
}
