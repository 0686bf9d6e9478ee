//! A continuous convex problem needs no tree: one solve gives its point and its bound.

use std::sync::Arc;

use super::ray::{self, AsWritten, Effort};
use super::run::{Conclusion, Run};
use super::schedule::{allowance, is_closed};
use crate::convex;
use crate::presolve::Reduction;

pub(super) enum Root {
    NotConvex,
    /// The point and the bound are kept, and the tree goes on from them.
    Open,
    Settled(Conclusion),
}

impl Run<'_> {
    pub fn solve_convex_root(&mut self, reduction: &Arc<Reduction>) -> Root {
        let (options, stop, problem) = (self.options, self.stop.clone(), &reduction.problem);
        if options.strategy != crate::Strategy::Auto || options.node_limit == Some(0) {
            return Root::NotConvex;
        }
        let goal = convex::Goal {
            tolerance: options.feasibility_tolerance,
            allowance: &|objective| allowance(options, objective),
        };
        let Some(root) = self.attend(problem, || convex::solve_root(problem, &goal, &stop)) else {
            return Root::NotConvex;
        };
        let has_point = root.point.as_ref().is_some_and(|point| self.best.offer(&reduction.restore(point)));
        // A proof holds only what its tree shows.
        if options.proof.is_none() {
            self.aside.bound = root.bound;
        }
        let conclusion = if is_closed(options, self.best.value(), self.aside.bound) {
            Conclusion::OptimalAside
        } else if let Some(reason) = root.singularity.filter(|_| has_point) {
            let known = super::part::incumbent_of(problem, options.feasibility_tolerance);
            root.point.iter().for_each(|point| _ = known.offer(point));
            let original = Arc::clone(&self.original);
            let as_written =
                AsWritten { objective: &original.objective, restore: &|point| reduction.restore(point) };
            if self
                .attend(problem, || ray::find(problem, as_written, &known, Effort::Brief, options, &stop))
                .is_some()
            {
                return Root::Open;
            }
            Conclusion::NumericallyOptimal(reason)
        } else {
            return Root::Open;
        };
        self.aside.nodes += 1;
        Root::Settled(conclusion)
    }
}
