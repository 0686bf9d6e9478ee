//! What optimality says about the variables that no row holds.
//!
//! The search follows one global minimiser, chosen with every concave variable at an end. A node's
//! bound need only hold if that point is in the node.

use std::sync::Arc;

use crate::model::{Domain, Interval, Locks, Problem};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// The objective is concave in it, so one of its ends is optimal.
    AtAnEnd,
    /// Continuous and convex: its slope is zero unless it is at a bound.
    Stationary,
    /// In a row, or a convex integer.
    General,
}

pub(crate) struct Structure {
    pub problem: Arc<Problem>,
    pub root: Domain,
    pub(super) roles: Vec<Role>,
    /// For each variable in no row, the objective's slope as a constant and terms.
    slopes: Vec<(f64, Vec<(usize, f64)>)>,
}

impl Structure {
    pub fn new(problem: &Arc<Problem>) -> Self {
        let (root, locks) = (problem.domain(), Locks::of(problem));
        let mut slopes = vec![(0.0, Vec::new()); root.len()];
        let mut convex = vec![false; root.len()];
        for &(j, c) in &problem.objective.linear {
            slopes[j].0 = c;
        }
        for &(i, j, c) in &problem.objective.products {
            slopes[i].1.push((j, c));
            slopes[j].1.push((i, c));
            convex[i] |= i == j && c > 0.0;
        }
        // Without a bounded box there may be no minimiser to follow.
        let attained = (0..root.len()).all(|j| !locks.is_loose(j) || root.is_bounded(j));
        let role = |j: usize| match (!locks.is_loose(j) || !attained, convex[j], problem.variables[j].integer)
        {
            (false, false, _) => Role::AtAnEnd,
            (false, true, false) => Role::Stationary,
            _ => Role::General,
        };
        Self { problem: Arc::clone(problem), roles: (0..root.len()).map(role).collect(), root, slopes }
    }

    /// Fixes each variable whose slope has one sign on the whole box, and tells whether that was rising.
    pub fn fix_monotone(&self, domain: &mut Domain, mut on_fixing: impl FnMut(usize, bool)) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for j in (0..domain.len()).filter(|&j| self.roles[j] != Role::General) {
                if domain.is_fixed(j) || !self.may_be_monotone(j, domain) {
                    continue;
                }
                let (constant, terms) = &self.slopes[j];
                let slope = terms.iter().map(|&(k, c)| domain.interval(k) * c).sum::<Interval>() + *constant;
                if slope.lo >= 0.0 {
                    domain.upper[j] = domain.lower[j];
                } else if slope.hi <= 0.0 {
                    domain.lower[j] = domain.upper[j];
                }
                if domain.is_fixed(j) {
                    on_fixing(j, slope.lo >= 0.0);
                    changed = true;
                }
            }
        }
    }

    /// A quick look, with no regard for rounding.
    fn may_be_monotone(&self, j: usize, domain: &Domain) -> bool {
        let (constant, terms) = &self.slopes[j];
        let (mut middle, mut spread) = (2.0 * constant, 0.0);
        for &(k, c) in terms {
            middle += c * (domain.lower[k] + domain.upper[k]);
            spread += c.abs() * domain.width(k);
        }
        middle.abs() >= spread
    }

    /// On the root box of a symmetric problem, fixes a concave variable at its upper end,
    /// and returns that variable.
    pub fn break_symmetry(&self, domain: &mut Domain) -> Option<usize> {
        if *domain != self.root || !self.is_symmetric() {
            return None;
        }
        let weight = |j: usize| {
            self.slopes[j].1.iter().map(|&(k, c)| c.abs() * domain.width(k)).sum::<f64>() * domain.width(j)
        };
        let at_an_end = (0..domain.len()).filter(|&j| self.roles[j] == Role::AtAnEnd && !domain.is_fixed(j));
        let heaviest = at_an_end.max_by(|&a, &b| weight(a).total_cmp(&weight(b)))?;
        domain.lower[heaviest] = domain.upper[heaviest];
        Some(heaviest)
    }

    /// Whether the objective is the same at each point of the root box and its reflection in the centre.
    fn is_symmetric(&self) -> bool {
        let twice_the_centre = |k: usize| Interval::point(self.root.lower[k]) + self.root.upper[k];
        let flat_at_centre = |j: usize| {
            let (constant, terms) = &self.slopes[j];
            let sum: Interval = terms.iter().map(|&(k, c)| twice_the_centre(k) * c).sum();
            sum + Interval::point(*constant) * 2.0 == Interval::ZERO
        };
        self.problem.rows.is_empty()
            && (0..self.root.len()).all(|j| self.root.is_fixed(j) || flat_at_centre(j))
    }
}
