//! One independent component, with what is known about it.

use std::sync::Arc;

use super::ray::Ray;
use crate::heuristics::Incumbent;
use crate::model::Formulation;
use crate::options::Options;
use crate::outcome::SolveError;
use crate::pipeline::{self, NodeSolverFactory};
use crate::presolve::Component;
use crate::search::Frontier;
use crate::strategy::Strategy;

/// What keeps a part's gap from closing.
pub(super) enum Obstacle {
    /// This proves it unbounded.
    Ray(Ray),
    /// Its search got stuck, for this reason.
    Stuck(String),
}

pub(super) struct Part {
    pub component: Component,
    pub incumbent: Arc<Incumbent>,
    /// A safe bound. Infinite if no point is feasible.
    pub bound: f64,
    pub nodes: u64,
    pub open_nodes: u64,
    pub obstacle: Option<Obstacle>,
    /// The tree of an earlier run, which its next search goes on with.
    pub resumed_tree: Option<Frontier>,
    /// Made for the first search.
    pub relaxation: Option<Arc<dyn NodeSolverFactory>>,
}

impl Part {
    pub fn new(component: Component, incumbent: Arc<Incumbent>) -> Self {
        let bound = f64::NEG_INFINITY;
        Self {
            component,
            incumbent,
            bound,
            nodes: 0,
            open_nodes: 0,
            obstacle: None,
            resumed_tree: None,
            relaxation: None,
        }
    }

    /// What the search gets.
    pub fn problem(&self) -> &Arc<Formulation> {
        self.component.problem()
    }

    pub fn has_point(&self) -> bool {
        self.incumbent.value().is_finite()
    }

    pub fn is_infeasible(&self) -> bool {
        self.bound == f64::INFINITY && !self.has_point()
    }

    pub fn ray(&self) -> Option<&Ray> {
        if let Some(Obstacle::Ray(ray)) = &self.obstacle { Some(ray) } else { None }
    }

    pub fn has_unbounded_variable(&self) -> bool {
        self.problem().variables.iter().any(|variable| !(variable.upper - variable.lower).is_finite())
    }

    /// The strategy of its searches, once there has been one.
    pub fn strategy(&self) -> Option<Strategy> {
        self.relaxation.as_ref().map(|relaxation| relaxation.strategy())
    }
}

/// A strategy that the user named must take the `whole` problem. Where it cannot take the `part` that presolve
/// made of that, `auto` stands in.
pub(super) fn relaxation_of(
    part: &Arc<Formulation>,
    whole: &Arc<Formulation>,
    options: &Options,
) -> Result<Arc<dyn NodeSolverFactory>, SolveError> {
    pipeline::factory(part, options).or_else(|error| {
        if options.strategy == Strategy::Auto || Arc::ptr_eq(part, whole) {
            return Err(error);
        }
        pipeline::factory(whole, options)?;
        pipeline::factory(part, &Options { strategy: Strategy::Auto, ..options.clone() })
    })
}
