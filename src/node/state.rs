//! The only code that changes a node's box or bound. Each change comes with what justifies it.
//!
//! While a proof is written, each change is recorded by its reason, and one that the proof has no rule
//! for is not made. So no technique needs to know whether there is a proof.

use std::sync::atomic::Ordering;

use super::{Context, Evidence, Node, Reason, Step, Verdict, Warm, record};
use crate::analysis::propagate::{Shrinkable, Source, worthwhile};
use crate::lifted::{Certificate, Origin};
use crate::model::{Domain, Interval};
use crate::proof::format;
use crate::stop::StopSignal;
use crate::structure::Model;

pub(crate) struct NodeState<'a> {
    model: &'a Model,
    node: &'a mut Node,
    context: &'a mut dyn Context,
    /// The variables that moved since the rows were last propagated.
    moved: Vec<usize>,
    is_recorded: bool,
}

impl<'a> NodeState<'a> {
    /// A relaxation's own variables join the node's box here, after those of the problem.
    pub fn new(model: &'a Model, node: &'a mut Node, context: &'a mut dyn Context) -> Self {
        let known = node.domain.len();
        node.domain.lower.extend(&model.root.lower[known..]);
        node.domain.upper.extend(&model.root.upper[known..]);
        Self { model, node, is_recorded: context.proof().is_some(), context, moved: Vec::new() }
    }

    pub fn model(&self) -> &'a Model {
        self.model
    }

    #[inline]
    pub fn domain(&self) -> &Domain {
        &self.node.domain
    }

    pub fn bound(&self) -> f64 {
        self.node.bound
    }

    pub fn warm(&self) -> &Warm {
        &self.node.warm
    }

    pub fn depth(&self) -> u32 {
        self.node.depth
    }

    pub fn is_root(&self) -> bool {
        self.node.depth == 0
    }

    pub fn is_recorded(&self) -> bool {
        self.is_recorded
    }

    pub fn stop(&self) -> &StopSignal {
        self.context.stop()
    }

    /// The bound that closes the node. Infinite until a feasible point is known.
    pub fn cutoff(&self) -> f64 {
        self.context.cutoff()
    }

    /// The cutoff, for a reason that removes points no better than it. The global bound will not pass it.
    pub fn cutoff_for_reduction(&mut self) -> f64 {
        self.context.cutoff_for_reduction()
    }

    /// The distance from `value` to the cutoff, or a guess at it while there is none.
    pub fn gap(&self, value: f64) -> f64 {
        let gap = self.cutoff() - value;
        if gap.is_finite() {
            gap.max(1e-12)
        } else if value.is_finite() {
            0.1 * value.abs().max(1e-3)
        } else {
            1.0
        }
    }

    pub fn best_point(&self) -> Option<Vec<f64>> {
        self.context.best_point()
    }

    /// Offers a point as it is, if it would be the best so far.
    pub fn offer(&mut self, point: &[f64]) {
        let Model { problem, visible, .. } = self.model;
        if *visible < point.len() || problem.objective.value(point) < self.context.incumbent_value() {
            self.context.offer(&point[..*visible]);
        }
    }

    /// Hands a relaxed point to the heuristics.
    pub fn suggest(&mut self, point: &[f64]) {
        let (visible, Domain { lower, upper }) = (self.model.visible, &self.node.domain);
        if visible == lower.len() {
            return self.context.suggest(point, self.node);
        }
        let domain = Domain { lower: lower[..visible].to_vec(), upper: upper[..visible].to_vec() };
        self.context.suggest(&point[..visible], &Node { domain, ..self.node.clone() });
    }

    pub fn book(&mut self, operations: f64) {
        self.context.book(operations);
    }

    pub fn idle_workers(&self) -> usize {
        self.context.idle_workers()
    }

    /// Ends the node if it is closed or the search is stopping.
    pub fn check(&self) -> Step {
        if self.node.bound >= self.cutoff() {
            Err(Verdict::Closed)
        } else if self.stop().has_fired() {
            Err(Verdict::Interrupted)
        } else {
            Ok(())
        }
    }

    /// Cuts the variable's interval down to `range`.
    pub fn narrow(&mut self, variable: usize, range: Interval, reason: Reason) -> Step {
        let (old, is_integer) = (self.node.domain.interval(variable), self.model.is_integer(variable));
        let range = if self.is_recorded && !is_integer { record::eased_range(range, reason) } else { range };
        let mut new = Interval::new(range.lo.max(old.lo), range.hi.min(old.hi));
        if is_integer {
            new = Interval::new(new.lo.ceil(), new.hi.floor());
        }
        if new == old || (self.is_recorded && !self.record_narrowing(variable, new, reason)) {
            return Ok(());
        }
        if new.lo > new.hi {
            return self.raise(Evidence::Exhausted(variable, reason));
        }
        log::trace!("variable {variable} lies in [{}, {}] by {reason}", new.lo, new.hi);
        (self.node.domain.lower[variable], self.node.domain.upper[variable]) = (new.lo, new.hi);
        self.moved.push(variable);
        Ok(())
    }

    /// Rounding in the model's data can leave a point that a user calls feasible just outside an exact
    /// bound. So `range` is widened a little, and a whole number nearly inside it stays.
    pub fn narrow_leniently(&mut self, variable: usize, range: Interval, reason: Reason) -> Step {
        let (old, integer) = (self.node.domain.interval(variable), self.model.is_integer(variable));
        let margin = |end: f64| if integer { 1e-6 } else { 1e-10 * (end.abs() + (old.hi - old.lo).min(1.0)) };
        let range = Interval::new(range.lo - margin(range.lo), range.hi + margin(range.hi));
        worthwhile(old, range, integer).map_or(Ok(()), |range| self.narrow(variable, range, reason))
    }

    /// Raises the bound to what the evidence shows, and ends the node if that is enough.
    pub fn raise(&mut self, evidence: Evidence) -> Step {
        self.accept(evidence);
        self.check()
    }

    /// Raises the bound, and leaves it to the caller to end the node. Points that a cutoff ruled out do
    /// not count, as the search was told of that cutoff.
    pub fn accept(&mut self, evidence: Evidence) {
        let bound =
            if self.is_recorded { record::eased_bound(evidence, self.cutoff()) } else { evidence.bound() };
        if bound > self.node.bound && (!self.is_recorded || self.record_rise(bound, evidence)) {
            log::trace!("the bound is {bound} by {evidence}");
            self.node.bound = bound;
            if self.is_root() {
                self.context.publish_bound(bound);
            }
        }
    }

    /// Records the derivation of each of these cuts that needs one. They must rest on the box as it is now.
    pub fn introduce(&mut self, cuts: &[Origin]) {
        if self.is_recorded {
            cuts.iter().for_each(|cut| self.introduce_one(cut));
        }
    }

    /// A lemma may rest on others that never had a row.
    fn introduce_one(&mut self, cut: &Origin) {
        if let Origin::Split(cut) = cut
            && !cut.is_recorded.swap(true, Ordering::Relaxed)
        {
            cut.split
                .cases
                .iter()
                .flat_map(|case| &case.1)
                .for_each(|(origin, _)| self.introduce_one(origin));
            self.context
                .proof()
                .into_iter()
                .for_each(|proof| proof.lemma(record::lemma(&self.model.problem, cut)));
        }
    }

    /// Has the rows of these variables propagated again.
    pub fn revisit(&mut self, variables: impl IntoIterator<Item = usize>) {
        self.moved.extend(variables);
    }

    /// The variables that moved since the last call.
    pub fn take_moved(&mut self) -> Vec<usize> {
        std::mem::take(&mut self.moved)
    }

    /// False if the proof cannot hold the change.
    fn record_narrowing(&mut self, variable: usize, new: Interval, reason: Reason) -> bool {
        let problem = &self.model.problem;
        let limits = record::limits(variable, self.node.domain.interval(variable), new);
        let steps = || record::narrowing_steps(problem, limits.clone(), reason);
        let is_sound = reason.is_provable() && !self.checker_objects(reason.certificate(), steps);
        if let Some(proof) = self.context.proof().filter(|_| is_sound) {
            limits.for_each(|limit| record::narrowing(proof, problem, limit, reason));
        }
        is_sound
    }

    /// False if the proof cannot hold the change.
    fn record_rise(&mut self, bound: f64, evidence: Evidence) -> bool {
        let problem = &self.model.problem;
        let objects = |certificate| {
            self.checker_objects(Some(certificate), || record::rising_steps(problem, bound, certificate))
        };
        // Rows in a sliver of a variable get weights so large that the checker's intervals may blur.
        let is_sliver =
            |range: Interval| range.lo < range.hi && range.hi - range.lo < 1e-8 * range.magnitude().max(1.0);
        let doubts = |step: &dyn Fn() -> format::Convex| {
            (0..self.node.domain.len()).any(|j| is_sliver(self.node.domain.interval(j)))
                && !self.model.examiner().accepts(&self.node.domain, [format::Step::Convex(Box::new(step()))])
        };
        let is_sound = evidence.is_provable()
            && !matches!(evidence, Evidence::Convex { step, .. } if doubts(step))
            && !matches!(evidence, Evidence::Multipliers(certificate) if objects(certificate));
        if let Some(proof) = self.context.proof().filter(|_| is_sound) {
            record::rise(proof, problem, bound, evidence);
        }
        is_sound
    }

    /// Where the checker's calculation may be the weaker, it is asked first, and a step that it would reject
    /// is not taken.
    fn checker_objects(
        &self,
        certificate: Option<&Certificate>,
        steps: impl FnOnce() -> Vec<format::Step>,
    ) -> bool {
        certificate.filter(|it| it.needs_second_opinion()).is_some_and(|certificate| {
            let lemmas = certificate.multipliers.iter().flatten().filter_map(|(origin, _)| match origin {
                Origin::Split(cut) => Some((cut.label, &cut.expression)),
                _ => None,
            });
            !self.model.examiner().accepts_in_node(&self.node.domain, lemmas, steps())
        })
    }
}

impl Shrinkable for NodeState<'_> {
    fn domain(&self) -> &Domain {
        &self.node.domain
    }

    fn is_recorded(&self) -> bool {
        self.is_recorded
    }

    fn shrink(&mut self, variable: usize, range: Interval, source: Source) {
        // Propagation never hands over an empty range, so this cannot end the node.
        let _ = self.narrow(variable, range, Reason::Propagation(source));
    }
}
