//! A continuous convex problem, solved and bounded without a tree.

use std::sync::Arc;

use super::interior::{self, Proposal};
use super::lagrangian::Lagrangian;
use super::model::{ConvexModel, moderate};
use super::optimality::meets_conditions;
use crate::backends::clarabel::{ConeProgram, ConeStatus};
use crate::model::{Domain, Problem};
use crate::presolve::enclose::finite_box;
use crate::stop::StopSignal;

/// What the user asks for.
pub(crate) struct Goal<'a> {
    pub tolerance: f64,
    /// The gap that is allowed below an objective value.
    pub allowance: &'a (dyn Fn(f64) -> f64 + Sync),
}

pub(crate) struct Root {
    /// Feasible within the tolerance.
    pub point: Option<Vec<f64>>,
    /// Safe, and perhaps infinite.
    pub bound: f64,
    /// The point and the rows' weights that the bound came from.
    pub tangent: Option<(Vec<f64>, Vec<f64>)>,
    /// Why there is no proof, if the point meets the optimality conditions and singular data are the cause.
    pub singularity: Option<String>,
}

/// `None` unless the minimised `problem` is continuous, not linear, and convex within rounding error.
pub(crate) fn solve_root(problem: &Arc<Problem>, goal: &Goal, stop: &StopSignal) -> Option<Root> {
    let has_linear_rows = problem.rows.iter().all(|row| row.expression.is_linear());
    let domain = problem.domain();
    if has_linear_rows && problem.objective.is_linear()
        || (0..domain.len()).any(|j| problem.variables[j].integer && !domain.is_fixed(j))
        || domain.is_empty()
    {
        return None;
    }
    let model = ConvexModel::within_rounding(problem, stop)?;
    let mut attempt =
        Attempt { model: &model, domain, goal, stop, best: None, tangent: None, bound: f64::NEG_INFINITY };
    let mut proposals = Vec::new();
    if has_linear_rows {
        proposals = interior::solve(problem, &moderate(&attempt.domain), stop);
        attempt.take(&mut proposals);
    }
    if attempt.best.is_none() {
        let mut conic = Vec::from_iter(attempt.conic_proposal());
        attempt.take(&mut conic);
        proposals.append(&mut conic);
    }
    let singularity = attempt.singularity(&proposals);
    attempt.bound_among_better_points(&proposals);
    let (bound, singularity) =
        (attempt.bound, singularity.filter(|_| !attempt.is_closed() && !stop.has_fired()));
    let stationary = singularity.as_ref().map(|found| found.0.point.clone());
    Some(Root {
        point: stationary.or(attempt.best.map(|best| best.0)),
        bound,
        tangent: attempt.tangent,
        singularity: singularity.map(|found| found.1),
    })
}

struct Attempt<'a> {
    model: &'a ConvexModel,
    domain: Domain,
    goal: &'a Goal<'a>,
    stop: &'a StopSignal,
    /// The most accurate feasible point, which need not be the lowest, with its value.
    best: Option<(Vec<f64>, f64)>,
    bound: f64,
    tangent: Option<(Vec<f64>, Vec<f64>)>,
}

impl Attempt<'_> {
    fn is_closed(&self) -> bool {
        self.best
            .as_ref()
            .is_some_and(|&(_, value)| value - self.bound <= 0.99 * (self.goal.allowance)(value))
    }

    fn is_feasible(&self, point: &[f64]) -> bool {
        self.model.problem.worst_violation(point) <= self.goal.tolerance
    }

    fn conic_proposal(&self) -> Option<Proposal> {
        let program = ConeProgram { domain: moderate(&self.domain), ..self.model.program() };
        let solution = program.solve_to(1e-10, 100, self.stop);
        let multipliers = self.model.multipliers(&solution);
        matches!(solution.status, ConeStatus::Solved | ConeStatus::Unfinished)
            .then_some(Proposal { point: solution.primal, multipliers })
    }

    fn take(&mut self, proposals: &mut [Proposal]) {
        for Proposal { point, .. } in proposals.iter_mut() {
            point.iter_mut().enumerate().for_each(|(j, value)| *value = self.domain.clamp(j, *value));
        }
        let feasible = proposals.iter().find(|proposal| self.is_feasible(&proposal.point));
        self.best =
            feasible.map(|first| (first.point.clone(), self.model.problem.objective.value(&first.point)));
        self.raise_bound(proposals, &self.domain.clone(), f64::INFINITY);
    }

    /// `domain` holds every feasible point whose value is at most `cutoff`.
    fn raise_bound(&mut self, proposals: &[Proposal], domain: &Domain, cutoff: f64) {
        for (index, Proposal { point, multipliers }) in proposals.iter().enumerate() {
            if self.is_closed() || self.stop.has_fired() || index > 0 && self.best.is_none() {
                break;
            }
            let bound = Lagrangian::new(self.model, 1.0, multipliers).bound(point, domain, self.stop);
            if bound.min(cutoff) > self.bound {
                (self.bound, self.tangent) = (bound.min(cutoff), Some((point.clone(), multipliers.clone())));
            }
        }
    }

    /// The rows and the best value may bound the variables that stand in the way.
    fn bound_among_better_points(&mut self, proposals: &[Proposal]) {
        let Some((point, value)) = self.best.as_ref().filter(|_| !self.is_closed()) else { return };
        let cutoff = value + 1e-4 * value.abs().max(1.0);
        let domain = finite_box(&self.model.problem, cutoff, point, self.stop);
        if domain != self.domain {
            self.raise_bound(proposals, &domain, cutoff);
        }
    }

    /// A feasible proposal that meets the optimality conditions, and what keeps it from a proof.
    fn singularity<'p>(&self, proposals: &'p [Proposal]) -> Option<(&'p Proposal, String)> {
        let (_, value) = self.best.as_ref().filter(|_| !self.is_closed())?;
        let mut curvature = self.model.convexity.iter().flat_map(|convexity| &convexity.curvature);
        let costs_the_gap = |&&(j, d): &&(usize, f64)| {
            d < 0.0 && -d * self.domain.width(j).powi(2) > (self.goal.allowance)(*value)
        };
        let cause = match curvature.find(costs_the_gap) {
            Some(&(j, _)) => format!(
                "the products around `{}` are singular to rounding, so that convexity cannot be proved",
                self.model.problem.variables[j].name
            ),
            None if self.bound == f64::NEG_INFINITY => {
                "the optimality conditions of the unbounded variables \
                 are singular to rounding, so that no exact multipliers can be proved"
                    .to_owned()
            }
            None => return None,
        };
        let is_stationary = |proposal: &&Proposal| {
            let lagrangian = Lagrangian::new(self.model, 1.0, &proposal.multipliers);
            self.is_feasible(&proposal.point) && meets_conditions(&lagrangian, &proposal.point, &self.domain)
        };
        let reason = format!(
            "the point meets the optimality conditions to 1e-9, but {cause}; tighter bounds on the variables allow a proof"
        );
        proposals.iter().find(is_stationary).map(|proposal| (proposal, reason))
    }
}
