//! One independent component, with what is known about it.

use std::sync::Arc;

use crate::bounds::RelaxationFactory;
use crate::heuristics::{Incumbent, Judge};
use crate::model::{Domain, Interval, Problem};
use crate::presolve::components::Component;
use crate::presolve::propagate::quadratic_range;
use crate::presolve::{Reduction, defined, exchange, scaling};

/// What keeps a part's gap from closing.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Obstacle {
    /// A ray proves it unbounded.
    Ray,
    /// Its search got stuck, for this reason.
    Stuck(String),
}

#[derive(Clone)]
pub(super) struct Part {
    /// What the search gets.
    pub problem: Arc<Problem>,
    pub incumbent: Arc<Incumbent>,
    /// A safe bound. Infinite if no point is feasible.
    pub bound: f64,
    pub nodes: u64,
    pub open_nodes: u64,
    pub obstacle: Option<Obstacle>,
    /// Made for the first search.
    pub relaxation: Option<Arc<dyn RelaxationFactory>>,
    /// For each variable, its index in the presolved problem.
    variables: Vec<usize>,
    unscaling: Arc<Unscaling>,
}

/// From a point of the searched problem to one of the component.
struct Unscaling {
    units: Vec<f64>,
    domain: Domain,
    tolerance: f64,
}

impl Unscaling {
    /// Bounds may stand for rows that presolve dropped, so a point just outside is moved onto them.
    fn apply(&self, point: &[f64]) -> Vec<f64> {
        let value = |j: usize| {
            let value = point[j] * self.units[j];
            let inside = self.domain.clamp(j, value);
            if (inside - value).abs() <= self.tolerance { inside } else { value }
        };
        (0..point.len()).map(value).collect()
    }
}

fn value_if_feasible(problem: &Problem, point: &[f64], tolerance: f64) -> Option<f64> {
    (problem.worst_violation(point) <= tolerance).then(|| problem.objective.value(point))
}

/// An incumbent that judges points in `problem` itself.
pub(super) fn incumbent_of(problem: &Arc<Problem>, tolerance: f64) -> Incumbent {
    let problem = Arc::clone(problem);
    Incumbent::new(Box::new(move |point| value_if_feasible(&problem, point, tolerance)))
}

/// The parts' best points as one point of the user's problem.
pub(super) fn assemble(parts: &[Part], reduction: &Reduction) -> Option<Vec<f64>> {
    parts.first()?;
    let mut point = vec![0.0; reduction.problem.variables.len()];
    for part in parts {
        part.write_best(&mut point)?;
    }
    Some(reduction.restore(&point))
}

impl Part {
    /// `whole` is the user's problem and the way back to it, if this is its only component.
    pub fn new(
        component: Component,
        whole: Option<(&Arc<Problem>, &Arc<Reduction>)>,
        tolerance: f64,
        presolve: bool,
    ) -> Self {
        let Component { problem: plain, variables } = component;
        let (mut problem, mut units) = (Arc::clone(&plain), vec![1.0; variables.len()]);
        if presolve {
            if let Some(objective) = defined::convex_objective(&problem) {
                Arc::make_mut(&mut problem).objective = objective;
            }
            let rows = exchange::complementarity_rows(&problem);
            if !rows.is_empty() {
                Arc::make_mut(&mut problem).rows.extend(rows);
            }
            if let Some((scaled, scaled_units)) = scaling::scale(&problem) {
                (problem, units) = (Arc::new(scaled), scaled_units);
            }
        }
        let unscaling = Arc::new(Unscaling { units, domain: plain.domain(), tolerance });
        let back = Arc::clone(&unscaling);
        let judge: Judge = match whole {
            Some((original, reduction)) => {
                let (original, reduction) = (Arc::clone(original), Arc::clone(reduction));
                Box::new(move |point| {
                    value_if_feasible(&original, &reduction.restore(&back.apply(point)), tolerance)
                })
            }
            None => Box::new(move |point| value_if_feasible(&plain, &back.apply(point), tolerance)),
        };
        Self {
            problem,
            incumbent: Arc::new(Incumbent::new(judge)),
            bound: f64::NEG_INFINITY,
            nodes: 0,
            open_nodes: 0,
            obstacle: None,
            relaxation: None,
            variables,
            unscaling,
        }
    }

    /// This part's share of a point of the presolved problem.
    pub fn share_of(&self, point: &[f64]) -> Vec<f64> {
        let Unscaling { units, domain, .. } = &*self.unscaling;
        self.variables.iter().enumerate().map(|(j, &k)| domain.clamp(j, point[k]) / units[j]).collect()
    }

    /// Puts the best point in its place in a point of the presolved problem, if there is one.
    fn write_best(&self, point: &mut [f64]) -> Option<()> {
        let best = self.unscaling.apply(&self.incumbent.best()?.point);
        self.variables.iter().zip(best).for_each(|(&j, value)| point[j] = value);
        Some(())
    }

    /// A point of the user's problem that has `point` in this part.
    pub fn restore(&self, point: &[f64], reduction: &Reduction) -> Vec<f64> {
        let mut whole = vec![0.0; reduction.problem.variables.len()];
        self.variables.iter().zip(self.unscaling.apply(point)).for_each(|(&j, value)| whole[j] = value);
        reduction.restore(&whole)
    }

    /// For each variable: its index in the presolved problem, and its unit there.
    pub fn origins(&self) -> impl Iterator<Item = (usize, f64)> {
        self.variables.iter().copied().zip(self.unscaling.units.iter().copied())
    }

    pub fn has_point(&self) -> bool {
        self.incumbent.value().is_finite()
    }

    pub fn is_infeasible(&self) -> bool {
        self.bound == f64::INFINITY && !self.has_point()
    }

    /// The name of a variable without a finite bound, one in a product if there is any.
    pub fn unbounded_variable(&self) -> Option<&str> {
        let problem = &self.problem;
        let is_unbounded =
            |&j: &usize| !(problem.variables[j].upper - problem.variables[j].lower).is_finite();
        let first = (0..problem.variables.len()).find(is_unbounded)?;
        let expressions =
            [&problem.objective].into_iter().chain(problem.rows.iter().map(|row| &row.expression));
        let mut factors =
            expressions.flat_map(|expression| &expression.products).flat_map(|&(i, j, _)| [i, j]);
        Some(&problem.variables[factors.find(is_unbounded).unwrap_or(first)].name)
    }

    /// Raises the bound to what the box alone gives. For a single variable that is exact.
    pub fn bound_by_box(&mut self) {
        let (objective, domain) = (&self.problem.objective, self.problem.domain());
        let range: Interval = if domain.len() == 1 {
            let square = objective.products.first().map_or(0.0, |term| term.2);
            let slope = objective.linear.first().map_or(0.0, |term| term.1);
            quadratic_range(square, slope, domain.interval(0)) + objective.constant
        } else {
            objective.range(&domain)
        };
        self.bound = self.bound.max(range.lo);
    }
}
