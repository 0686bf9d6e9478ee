//! The choice of an integer to split, by the gains that earlier splits brought.

use std::sync::Arc;

use crate::bounds::{Node, Split, WarmState};
use crate::model::Problem;

/// An integer this close to a whole value counts as whole.
const WHOLE: f64 = 1e-7;

/// The split that made a node.
struct Origin {
    variable: usize,
    value: f64,
}

impl WarmState for Origin {
    fn bytes(&self) -> usize {
        size_of::<Self>()
    }
}

#[derive(Clone, Copy, Default)]
struct Mean {
    total: f64,
    count: f64,
}

impl Mean {
    fn or(self, default: f64) -> f64 {
        if self.count > 0.0 { self.total / self.count } else { default }
    }
}

/// The mean gain in the bound for a unit step down and up.
pub(super) struct Pseudocosts {
    of_variable: Vec<[Mean; 2]>,
    overall: Mean,
}

impl Pseudocosts {
    pub fn new(count: usize) -> Self {
        Self { of_variable: vec![Default::default(); count], overall: Mean::default() }
    }

    /// Records the gain of a node that still has its parent's bound.
    pub fn learn(&mut self, node: &Node, bound: f64) {
        let Some(origin) = node.warm_as::<Origin>() else { return };
        let step = node.domain.clamp(origin.variable, origin.value) - origin.value;
        let gain = (bound - node.bound) / step.abs().max(1e-3);
        if gain.is_finite() {
            for mean in [&mut self.of_variable[origin.variable][usize::from(step > 0.0)], &mut self.overall] {
                *mean = Mean { total: mean.total + gain.max(0.0), count: mean.count + 1.0 };
            }
        }
    }

    /// `None` if every integer is whole at `point`.
    pub fn split(&self, problem: &Problem, point: &[f64], node: &mut Node) -> Option<Split> {
        let typical = self.overall.or(1.0).max(1e-12);
        let score = |j: usize| {
            let (fraction, [down, up]) = (point[j] - point[j].floor(), self.of_variable[j]);
            down.or(typical).max(1e-3 * typical)
                * fraction
                * up.or(typical).max(1e-3 * typical)
                * (1.0 - fraction)
        };
        let is_fractional =
            |&j: &usize| problem.variables[j].integer && (point[j] - point[j].round()).abs() > WHOLE;
        let variable =
            (0..point.len()).filter(is_fractional).max_by(|&i, &j| score(i).total_cmp(&score(j)))?;
        let value = point[variable];
        node.warm = Some(Arc::new(Origin { variable, value }));
        Some(Split { variable, down: value.floor(), up: value.ceil(), up_first: value.round() > value })
    }
}
