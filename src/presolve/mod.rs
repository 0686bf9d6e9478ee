//! Changes to a minimised problem that keep its optimum.
//!
//! A coefficient changes only where the new one is exact or its error is paid for. Sides and bounds are rounded outwards and the
//! objective's constant downwards, so a bound on the result is a bound on the original. All steps are
//! functions of the problem and the tolerance alone, except [`enclose`], which uses a feasible point.

pub(crate) mod blocks;
pub(crate) mod components;
pub(crate) mod convexity;
pub(crate) mod defined;
pub(crate) mod enclose;
mod epigraph;
pub(crate) mod exchange;
pub(crate) mod propagate;
pub(crate) mod scaling;
mod substitute;
mod tighten;

use std::sync::Arc;

use crate::model::{Domain, Interval, Problem, Quadratic};
use crate::stop::StopSignal;
use epigraph::Definition;

/// Rounds of tightening and substitution, at most.
const MOST_ROUNDS: usize = 6;

/// It is proved that no point is feasible.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Infeasible;

/// A smaller problem with the same optimal value, and the way back to the original.
pub(crate) struct Reduction {
    pub problem: Arc<Problem>,
    /// For each variable that is left, its index in the original.
    kept: Vec<usize>,
    /// A point of the original that holds the values of the fixed variables.
    fixed: Vec<f64>,
    definitions: Vec<Definition>,
}

impl Reduction {
    pub fn identity(problem: &Arc<Problem>) -> Self {
        let count = problem.variables.len();
        let (kept, fixed) = ((0..count).collect(), vec![0.0; count]);
        Self { problem: Arc::clone(problem), kept, fixed, definitions: Vec::new() }
    }

    pub fn of(original: &Arc<Problem>, tolerance: f64, stop: &StopSignal) -> Result<Self, Infeasible> {
        let mut domain = original.domain();
        if domain.is_empty() {
            return Err(Infeasible);
        }
        if original.rows.is_empty() && !(0..domain.len()).any(|j| domain.is_fixed(j)) {
            return Ok(Self::identity(original));
        }
        let mut problem = Problem::clone(original);
        let definitions = epigraph::eliminate(&mut problem, &mut domain);
        for round in (0..MOST_ROUNDS).take_while(|_| !stop.has_fired()) {
            if !substitute::fixed_variables(&mut problem, &domain) && round > 0 {
                break;
            }
            tighten::run(&mut problem, &mut domain, tolerance, stop)?;
        }

        problem.set_domain(&domain);
        let mut needed = problem.occurs_in_rows();
        problem.objective.variables().for_each(|j| needed[j] = true);
        let kept: Vec<usize> = (0..domain.len()).filter(|&j| needed[j]).collect();
        let fixed = (0..domain.len()).map(|j| domain.clamp(j, 0.0)).collect();
        problem.keep_variables(&kept);
        Ok(Self { problem: Arc::new(problem), kept, fixed, definitions })
    }

    /// The point of the original that `point` stands for.
    pub fn restore(&self, point: &[f64]) -> Vec<f64> {
        let mut restored = self.fixed.clone();
        for (&j, &value) in self.kept.iter().zip(point) {
            restored[j] = value;
        }
        for definition in self.definitions.iter().rev() {
            definition.complete(&mut restored);
        }
        restored
    }

    /// The values that a point of the original gives to the variables that are left.
    pub fn reduce(&self, point: &[f64]) -> Vec<f64> {
        self.kept.iter().map(|&j| point[j]).collect()
    }
}

impl Problem {
    pub(crate) fn set_domain(&mut self, domain: &Domain) {
        for (j, variable) in self.variables.iter_mut().enumerate() {
            (variable.lower, variable.upper) = (domain.lower[j], domain.upper[j]);
        }
    }

    /// Drops the other variables, which must be in no term. `kept` is in rising order.
    fn keep_variables(&mut self, kept: &[usize]) {
        if kept.len() == self.variables.len() {
            return;
        }
        let mut place = vec![0; self.variables.len()];
        kept.iter().enumerate().for_each(|(new, &old)| place[old] = new);
        self.variables = kept.iter().map(|&j| self.variables[j].clone()).collect();
        self.expressions_mut().for_each(|expression| renumber(expression, &place));
    }

    fn expressions_mut(&mut self) -> impl Iterator<Item = &mut Quadratic> {
        self.rows.iter_mut().map(|row| &mut row.expression).chain([&mut self.objective])
    }
}

fn renumber(expression: &mut Quadratic, place: &[usize]) {
    expression.linear.iter_mut().for_each(|(j, _)| *j = place[*j]);
    expression.products.iter_mut().for_each(|(i, j, _)| (*i, *j) = (place[*i], place[*j]));
}

/// The value of a calculation that needed no rounding.
fn exactly(result: Interval) -> Option<f64> {
    (result.lo == result.hi).then_some(result.lo)
}
