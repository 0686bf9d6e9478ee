//! A model that is symmetric about the centre of its box, as max-cut is, needs only half of the box.

use super::Propagator;
use crate::model::Interval;
use crate::node::{NodeState, Reason, Step};
use crate::structure::Model;

pub(super) struct Reflection;

impl Propagator for Reflection {
    /// On the untouched root, fixes the heaviest end-point variable at its upper end.
    fn on_box(&self, state: &mut NodeState, _cutoff: f64) -> Step {
        let (model, root) = (state.model(), &state.model().root);
        if !state.is_root() || state.domain() != root || !is_symmetric(model) {
            return Ok(());
        }
        let mut weights = vec![0.0; root.len()];
        for &(i, j, c) in &model.problem.objective.products {
            weights[i] += c.abs() * root.width(j);
            weights[j] += c.abs() * root.width(i);
        }
        let weight = |j: usize| weights[j] * root.width(j);
        let at_an_end = (0..root.len()).filter(|&j| model.end_point[j] && !root.is_fixed(j));
        let heaviest = at_an_end.max_by(|&a, &b| weight(a).total_cmp(&weight(b)));
        heaviest.map_or(Ok(()), |j| state.narrow(j, root.upper[j].into(), Reason::Reflection))
    }
}

/// Whether each point of the root box is as feasible and as good as its reflection in the centre.
fn is_symmetric(Model { problem, root, locks, .. }: &Model) -> bool {
    // A proof's rule asks for no rows at all, and a row without variables locks nothing.
    if !problem.is_box() || !(0..root.len()).all(|j| locks.is_loose(j) && root.is_bounded(j)) {
        return false;
    }
    let twice_the_centre = |k: usize| Interval::point(root.lower[k]) + root.upper[k];
    let mut twice_the_slopes = vec![Interval::ZERO; root.len()];
    for &(i, j, c) in &problem.objective.products {
        twice_the_slopes[i] += twice_the_centre(j) * c;
        twice_the_slopes[j] += twice_the_centre(i) * c;
    }
    problem.objective.linear.iter().for_each(|&(j, c)| twice_the_slopes[j] += Interval::point(c) * 2.0);
    (0..root.len()).all(|j| root.is_fixed(j) || twice_the_slopes[j] == Interval::ZERO)
}
