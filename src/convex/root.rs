//! A continuous convex problem, solved and bounded without a tree.

use std::sync::Arc;

use super::lagrangian::Lagrangian;
use super::model::{ConvexModel, moderate, within};
use super::optimality::meets_conditions;
use super::proposals::proposals;
use super::scaled::Proposal;
use crate::backends::clarabel::{ConeProgram, ConeStatus};
use crate::model::{Domain, Formulation};
use crate::presolve::enclose::finite_box;
use crate::stop::StopSignal;

/// An objective that lacks this share of its squares, as one does whose data have few digits, gets a try.
const SLIGHT: f64 = 1e-3;
/// Bounds beyond this size may be there only to say "no limit".
const LOOSE: f64 = 1e4;

/// What the user asks for.
pub(crate) struct Goal<'a> {
    pub tolerance: f64,
    /// The gap that is allowed below an objective value.
    pub allowance: &'a (dyn Fn(f64) -> f64 + Sync),
}

pub(crate) struct Root {
    /// Feasible within the tolerance. It is the most accurate point, which need not be the lowest.
    pub point: Option<Vec<f64>>,
    /// Safe, and perhaps infinite.
    pub bound: f64,
    /// The point and the rows' weights that the bound came from.
    pub tangent: Option<(Vec<f64>, Vec<f64>)>,
    /// Why there is no proof, if the point meets the optimality conditions and singular data are the cause.
    pub singularity: Option<String>,
}

/// `None` unless the minimised `problem` is continuous, and convex or very nearly so. A linear one is left to
/// the simplex method.
pub(crate) fn solve_root(problem: &Arc<Formulation>, goal: &Goal, stop: &StopSignal) -> Option<Root> {
    let has_linear_rows = problem.rows.iter().all(|row| row.expression.is_linear());
    let domain = problem.domain();
    if has_linear_rows && problem.objective.is_linear()
        || (0..domain.len()).any(|j| problem.variables[j].integer && !domain.is_fixed(j))
        || domain.is_empty()
    {
        return None;
    }
    let convex = ConvexModel::within_rounding(problem, stop);
    let is_convex = convex.is_some();
    let slight = |j: usize, square: f64| if domain.is_bounded(j) { SLIGHT * square } else { 0.0 };
    let model = convex.or_else(|| ConvexModel::with_deficits(problem, slight))?;
    let root = Root { point: None, bound: f64::NEG_INFINITY, tangent: None, singularity: None };
    let mut attempt = Attempt { model: &model, domain, goal, stop, proposals: Vec::new(), root };
    if has_linear_rows {
        attempt.take(proposals(problem, &moderate(&attempt.domain), stop));
    }
    if !is_convex {
        attempt.pay_deficits_from_slopes();
        return Some(attempt.root);
    }
    if attempt.root.point.is_none() {
        attempt.ask_clarabel();
    }
    if has_linear_rows {
        attempt.ignore_loose_bounds();
    }
    let cause = attempt.singular_data();
    attempt.bound_among_better_points();
    if let Some(cause) = cause {
        attempt.settle_numerically(&cause);
    }
    Some(attempt.root)
}

struct Attempt<'a> {
    model: &'a ConvexModel,
    domain: Domain,
    goal: &'a Goal<'a>,
    stop: &'a StopSignal,
    /// Inside the box, and the most trusted first.
    proposals: Vec<Proposal>,
    root: Root,
}

impl Attempt<'_> {
    fn value(&self) -> Option<f64> {
        self.root.point.as_ref().map(|point| self.model.problem.objective.value(point))
    }

    /// Whether the gap is closed, or the time is up.
    fn is_over(&self) -> bool {
        let is_closed = |value: f64| value - self.root.bound <= 0.99 * (self.goal.allowance)(value);
        self.value().is_some_and(is_closed) || self.stop.has_fired()
    }

    fn is_feasible(&self, point: &[f64]) -> bool {
        self.model.problem.worst_violation(point) <= self.goal.tolerance
    }

    /// The first feasible proposal gives the point, in place of an earlier one.
    fn take(&mut self, mut proposals: Vec<Proposal>) {
        for Proposal { point, .. } in &mut proposals {
            point.iter_mut().enumerate().for_each(|(j, value)| *value = self.domain.clamp(j, *value));
        }
        if let Some(first) = proposals.iter().find(|proposal| self.is_feasible(&proposal.point)) {
            self.root.point = Some(first.point.clone());
        }
        let count = if self.root.point.is_some() { proposals.len() } else { proposals.len().min(1) };
        self.proposals.splice(..0, proposals);
        self.raise_bound(count, &self.domain.clone(), f64::INFINITY);
    }

    /// From the first `count` proposals. `domain` holds every feasible point whose value is at most `cutoff`.
    fn raise_bound(&mut self, count: usize, domain: &Domain, cutoff: f64) {
        for Proposal { point, multipliers } in self.proposals.iter().take(count) {
            if self.is_over() {
                break;
            }
            let bound =
                Lagrangian::new(self.model, 1.0, multipliers).bound(point, domain, self.stop).min(cutoff);
            if bound > self.root.bound {
                (self.root.bound, self.root.tangent) = (bound, Some((point.clone(), multipliers.clone())));
            }
        }
    }

    /// Its accuracy is relative to the size of the point, so further solves are centred on the last.
    fn ask_clarabel(&mut self) {
        let mut program = ConeProgram { domain: moderate(&self.domain), ..self.model.program() };
        let mut centre = vec![0.0; self.domain.len()];
        for _ in 0..3 {
            let solution = program.solve_to(1e-10, 100, self.stop);
            if !matches!(solution.status, ConeStatus::Solved | ConeStatus::Unfinished) {
                break;
            }
            centre.iter_mut().zip(&solution.primal).for_each(|(value, change)| *value += change);
            self.take(vec![Proposal {
                point: centre.clone(),
                multipliers: self.model.multipliers(&solution),
            }]);
            if self.is_over() || solution.primal.iter().all(|change| change.abs() < 1.0) {
                break;
            }
            program.move_origin(&solution.primal);
        }
    }

    /// Where optima fill a line, loose bounds draw an interior point so far out that rounding spoils it.
    fn ignore_loose_bounds(&mut self) {
        let near = within(&self.domain, LOOSE);
        if !self.is_over() && near != moderate(&self.domain) {
            let mut proposals = proposals(&self.model.problem, &near, self.stop);
            proposals.retain(|proposal| self.is_feasible(&proposal.point));
            self.take(proposals);
        }
    }

    /// A variable that a slope presses against a bound can lack curvature at no cost: up to that slope over
    /// the width of its interval. The others then need lack none.
    fn pay_deficits_from_slopes(&mut self) {
        let Some(Proposal { point, multipliers }) = self.proposals.first().filter(|_| !self.is_over()) else {
            return;
        };
        let slopes = Lagrangian::new(self.model, 1.0, multipliers).slopes(point);
        let allowed =
            |j: usize, square: f64| (0.9 * slopes[j].magnitude() / self.domain.width(j)).min(1e3 * square);
        if let Some(model) = ConvexModel::with_deficits(&self.model.problem, allowed) {
            let bound = Lagrangian::new(&model, 1.0, multipliers).bound(point, &self.domain, self.stop);
            self.root.bound = self.root.bound.max(bound);
        }
    }

    /// The rows and the point's value may bound the variables that stand in the way.
    fn bound_among_better_points(&mut self) {
        let Some((point, value)) = self.root.point.as_ref().zip(self.value()).filter(|_| !self.is_over())
        else {
            return;
        };
        let cutoff = value + 1e-4 * value.abs().max(1.0);
        let domain = finite_box(&self.model.problem, cutoff, point, self.stop);
        if domain != self.domain {
            self.raise_bound(2, &domain, cutoff);
        }
    }

    /// What keeps the gap open, if that is a singularity.
    fn singular_data(&self) -> Option<String> {
        let allowance = (self.goal.allowance)(self.value().filter(|_| !self.is_over())?);
        let curvature = self.model.convexity.iter().flat_map(|convexity| &convexity.curvature);
        let costs =
            curvature.filter(|entry| entry.1 < 0.0).map(|&(j, d)| (j, -d * self.domain.width(j).powi(2)));
        match costs.clone().max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((j, _)) if costs.map(|cost| cost.1).sum::<f64>() > allowance => Some(format!(
                "the products around {} are singular to rounding, so that convexity cannot be proved",
                self.model.problem.variables[j].described()
            )),
            _ => (self.root.bound == f64::NEG_INFINITY).then(|| {
                "those of the unbounded variables are singular to rounding, so that they cannot be met exactly".to_owned()
            }),
        }
    }

    fn settle_numerically(&mut self, cause: &str) {
        let is_stationary = |Proposal { point, multipliers }: &&Proposal| {
            self.is_feasible(point)
                && meets_conditions(&Lagrangian::new(self.model, 1.0, multipliers), point, &self.domain)
        };
        if let Some(proposal) = self.proposals.iter().take_while(|_| !self.is_over()).find(is_stationary) {
            self.root.point = Some(proposal.point.clone());
            self.root.singularity = Some(format!(
                "the point meets the optimality conditions to 1e-9, but {cause}; tighter bounds on the variables allow a proof"
            ));
        }
    }
}
