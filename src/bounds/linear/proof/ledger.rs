//! The only code that changes a node's box or bound. Each change comes with what justifies it.

use std::fmt;

use super::super::structure::Structure;
use super::{Certificate, Goal, record};
use crate::bounds::{Context, Node, Verdict};
use crate::model::{Domain, Interval};
use crate::presolve::propagate::{Empty, Shrinkable, Source};
use crate::proof::check::Examiner;
use crate::proof::format;
use crate::stop::StopSignal;

/// `Err` ends the work on a node.
pub(crate) type Step<T = ()> = Result<T, Verdict>;

/// Why a variable's interval may shrink, given the box at that moment. An integer's ends are then rounded.
pub(crate) enum Reason<'a> {
    Propagation(Source),
    /// The certificate's goal is the variable.
    Optimisation(&'a Certificate),
    /// On the parts cut off, the certificate bounds the objective by the cutoff.
    ReducedCost {
        certificate: &'a Certificate,
        cutoff: f64,
    },
    /// The certificate was made for the part cut off, and bounds the objective there by the cutoff.
    Probing {
        certificate: &'a Certificate,
        cutoff: f64,
    },
    /// The certificates bound each open side of some variables by `b - e M`, where `M` is the largest
    /// `|x|` among those same variables. So `M` is at most `reach`.
    Joint {
        certificates: &'a [Certificate],
        reach: f64,
    },
    /// The variable is in no row, and on the part cut off the objective does not rise towards the rest.
    Derivative {
        rising: bool,
    },
}

/// Why a node's bound may rise.
pub(crate) enum Evidence<'a> {
    Multipliers(&'a Certificate),
    Propagation(Empty),
    /// The reason leaves the variable no value.
    Exhausted(usize, Reason<'a>),
}

pub(crate) struct Ledger<'a> {
    structure: &'a Structure,
    node: &'a mut Node,
    pub context: &'a mut dyn Context,
    /// The variables that moved since the last propagation.
    changed: Vec<usize>,
    is_recorded: bool,
    /// The node is recorded, and began with an unbounded factor of a product.
    needs_examiner: bool,
}

impl<'a> Ledger<'a> {
    pub fn new(structure: &'a Structure, node: &'a mut Node, context: &'a mut dyn Context) -> Self {
        let is_recorded = context.proof().is_some();
        let is_open_factor = |j: usize| !node.domain.is_bounded(j) && structure.is_lifted(j);
        let needs_examiner = is_recorded && (0..node.domain.len()).any(is_open_factor);
        Self { structure, node, context, changed: Vec::new(), is_recorded, needs_examiner }
    }

    pub fn node(&self) -> &Node {
        self.node
    }

    pub fn stop(&self) -> &StopSignal {
        self.context.stop()
    }

    pub fn suggest(&mut self, point: &[f64]) {
        self.context.suggest(point, self.node);
    }

    /// Ends the node if it is closed or the search is stopping.
    pub fn check(&self) -> Step {
        if self.node.bound >= self.context.cutoff() {
            Err(Verdict::Closed)
        } else if self.stop().has_fired() {
            Err(Verdict::Interrupted)
        } else {
            Ok(())
        }
    }

    /// The checker charges a product with an unbounded factor in its own way, which may be the weaker.
    /// So on such a node it is asked first, and a step that it would reject is not taken.
    fn checker_objects(&self, steps: impl FnOnce() -> Vec<format::Step>) -> bool {
        let examiner = || self.structure.examiner.get_or_init(|| Examiner::new(&self.structure.problem));
        self.needs_examiner && !examiner().accepts(&self.node.domain, steps())
    }

    /// Cuts the variable's interval down to `range`.
    pub fn narrow(&mut self, variable: usize, range: Interval, reason: Reason) -> Step {
        let old = self.node.domain.interval(variable);
        let may_ease = self.is_recorded && !self.structure.is_integer(variable);
        let range = if may_ease { record::eased_range(range, &reason) } else { range };
        let mut new = Interval::new(range.lo.max(old.lo), range.hi.min(old.hi));
        if self.structure.is_integer(variable) {
            new = Interval::new(new.lo.ceil(), new.hi.floor());
        }
        let (problem, limits) = (&self.structure.problem, record::limits(variable, old, new));
        if new != old && self.checker_objects(|| record::narrowing_steps(problem, limits.clone(), &reason)) {
            return Ok(());
        }
        if let Some(proof) = self.context.proof() {
            limits.for_each(|limit| record::narrowing(proof, problem, limit, &reason));
        }
        if new.lo > new.hi {
            return self.raise(Evidence::Exhausted(variable, reason));
        }
        if new != old {
            log::trace!("variable {variable} lies in [{}, {}] by {reason}", new.lo, new.hi);
            (self.node.domain.lower[variable], self.node.domain.upper[variable]) = (new.lo, new.hi);
            self.changed.push(variable);
        }
        Ok(())
    }

    /// Raises the bound to what the evidence shows. Points that a cutoff ruled out do not count, as the
    /// search was told of that cutoff.
    pub fn raise(&mut self, evidence: Evidence) -> Step {
        let bound = match evidence {
            Evidence::Multipliers(certificate) => certificate.objective_bound(),
            Evidence::Propagation(_) | Evidence::Exhausted(..) => f64::INFINITY,
        };
        let bound = if self.is_recorded { record::eased_bound(bound, self.context.cutoff()) } else { bound };
        let steps = || record::rising_steps(&self.structure.problem, bound, &evidence);
        if bound > self.node.bound && !self.checker_objects(steps) {
            if let Some(proof) = self.context.proof() {
                record::rise(proof, &self.structure.problem, bound, &evidence);
            }
            log::trace!("the bound is {bound} by {evidence}");
            self.node.raise(bound);
            if self.node.depth == 0 {
                self.context.publish_bound(bound);
            }
        }
        self.check()
    }

    /// Raises the bound by the objective's range on the box.
    pub fn raise_without_multipliers(&mut self) -> Step {
        let certificate = Certificate::new(Goal::Objective, Vec::new(), self.structure, &self.node.domain);
        self.raise(Evidence::Multipliers(&certificate))
    }

    /// Has the next propagation start from these variables too.
    pub fn revisit(&mut self, variables: impl IntoIterator<Item = usize>) {
        self.changed.extend(variables);
    }

    /// Propagates the cutoff, and the rows from the variables that moved.
    pub fn propagate(&mut self) -> Step {
        let (cutoff, stop) = (self.context.cutoff_for_reduction(), self.stop().clone());
        let changed = std::mem::take(&mut self.changed);
        let outcome = self.structure.propagator.run_from(changed, self, cutoff, &stop);
        self.changed.clear();
        outcome.or_else(|empty| self.raise(Evidence::Propagation(empty)))
    }
}

impl Shrinkable for Ledger<'_> {
    fn domain(&self) -> &Domain {
        &self.node.domain
    }

    fn is_recorded(&self) -> bool {
        self.is_recorded
    }

    fn shrink(&mut self, variable: usize, range: Interval, source: Source) {
        // Propagation never hands over an empty range, so this cannot end the node.
        drop(self.narrow(variable, range, Reason::Propagation(source)));
    }
}

impl fmt::Display for Certificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} multipliers for {:?}", self.multipliers.len(), self.goal)
    }
}

impl fmt::Display for Reason<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Propagation(source) => write!(out, "propagation of {source:?}"),
            Self::Optimisation(certificate) => write!(out, "{certificate}"),
            Self::ReducedCost { certificate, cutoff } => {
                write!(out, "the residual of {certificate}, up to {cutoff}")
            }
            Self::Probing { certificate, cutoff } => {
                write!(out, "a probe with {certificate}, up to {cutoff}")
            }
            Self::Joint { certificates, reach } => {
                write!(out, "{} joint bounds of reach {reach}", certificates.len())
            }
            Self::Derivative { rising } => {
                write!(out, "a {} objective", if *rising { "rising" } else { "falling" })
            }
        }
    }
}

impl fmt::Display for Evidence<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Multipliers(certificate) => write!(out, "{certificate}"),
            Self::Propagation(Empty { source, variable }) => {
                write!(out, "propagation of {source:?} to {variable:?}")
            }
            Self::Exhausted(variable, reason) => {
                write!(out, "{reason}, which leaves variable {variable} no value")
            }
        }
    }
}
