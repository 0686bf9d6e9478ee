//! The facts about the model that the rules ask for.

use super::holds::Holds;
use crate::model::{Domain, Formulation, Quadratic};

pub(super) struct Model {
    /// A minimisation: the user's problem, or what edits have made of it or of a part.
    pub problem: Formulation,
    /// -1 if the user maximises, else 1.
    pub sign: f64,
    pub root: Domain,
    pub holds: Holds,
    /// The objective's derivative in each variable. A variable may occur twice in one.
    pub slopes: Vec<Quadratic>,
    is_convex_in: Vec<bool>,
    /// Whether the variables in no row are all bounded, so that they have best values.
    has_minimiser: bool,
}

impl Model {
    pub fn new(user: &Formulation) -> Self {
        Self::of(user.clone().into_minimized(), user.domain(), user.sense.sign())
    }

    /// `root` counts, and not the bounds in `problem`.
    pub fn of(problem: Formulation, root: Domain, sign: f64) -> Self {
        let holds = Holds::of(&problem);
        let mut slopes = vec![Quadratic::new(); root.len()];
        let mut is_convex_in = vec![false; root.len()];
        for &(j, c) in &problem.objective.linear {
            slopes[j].constant = c;
        }
        for &(i, j, c) in &problem.objective.products {
            slopes[i].linear.push((j, c));
            slopes[j].linear.push((i, c));
            is_convex_in[i] |= i == j && c > 0.0;
        }
        let has_minimiser = (0..root.len()).all(|j| !holds.is_loose(j) || root.is_bounded(j));
        Self { problem, sign, root, holds, slopes, is_convex_in, has_minimiser }
    }

    /// Derives the facts again, which edits leave behind.
    pub fn refresh(&mut self) {
        *self = Self::of(std::mem::take(&mut self.problem), std::mem::take(&mut self.root), self.sign);
    }

    pub fn name(&self, j: usize) -> &str {
        &self.problem.variables[j].name
    }

    pub fn is_integer(&self, j: usize) -> bool {
        self.problem.variables[j].integer
    }

    /// Whether a linear form takes only whole values.
    pub fn is_whole(&self, form: &[(usize, f64)]) -> bool {
        form.iter().all(|&(j, a)| self.is_integer(j) && a.fract() == 0.0)
    }

    /// Whether a box that holds a sought point holds one with all such variables at an end.
    pub fn is_two_valued(&self, j: usize, domain: &Domain) -> bool {
        let is_binary = self.is_integer(j) && domain.width(j) == 1.0;
        is_binary || (self.holds.is_loose(j) && !self.is_convex_in[j] && domain.is_bounded(j))
    }

    /// Whether, at each sought point, the objective can fall only out of the variable's own bounds.
    pub fn is_stationary(&self, j: usize) -> bool {
        self.has_minimiser && self.holds.is_loose(j) && !self.is_integer(j)
    }
}
