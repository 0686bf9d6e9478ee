//! The work on one node: propagate, relax, cut, tighten, and choose a split.

use std::sync::Arc;

use super::lp::{Point, Program, Scaling, Snapshot};
use super::proof::{Ledger, Step};
use super::pseudocost::Candidate;
use super::structure::Structure;
use super::{Factory, cuts, monotone, violation};

use crate::bounds::{Context, Node, Split, Verdict, WarmState};
use crate::presolve::propagate::Shrinkable;
use crate::stop::StopSignal;

/// A point this near to whole numbers is rounded and offered.
const NEARLY_WHOLE: f64 = 1e-5;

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

    pub fn look_for_points(&self, ledger: &mut Ledger, point: &Point, pass: u32) -> Step {
        let problem = &self.structure.problem;
        if violation::fractional(&self.structure, point, NEARLY_WHOLE).is_empty() {
            let mut rounded = point.x.clone();
            self.structure.integers.iter().for_each(|&j| rounded[j] = rounded[j].round());
            if problem.objective.value(&rounded) < ledger.context.incumbent_value() {
                ledger.context.offer(&rounded);
                ledger.check()?;
            }
        }
        if pass == 0 || ledger.node().depth == 0 {
            ledger.suggest(&point.x);
        }
        ledger.check()
    }
}
