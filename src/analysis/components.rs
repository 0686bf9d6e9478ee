//! Groups of variables that no product, row or link ties to the others.

use crate::analysis::{Groups, Locks};
use crate::memory;
use crate::model::{Constraints, Formulation};

/// The variables that some term or constraint holds.
pub(crate) fn needed(problem: &Formulation) -> Vec<usize> {
    let locks = Locks::of(problem);
    let mut is_needed: Vec<bool> = (0..problem.variables.len()).map(|j| !locks.is_loose(j)).collect();
    problem.objective.variables().for_each(|j| is_needed[j] = true);
    (0..is_needed.len()).filter(|&j| is_needed[j]).collect()
}

/// The needed variables of each component, smallest first. There is always at least one.
pub(crate) fn find(problem: &Formulation) -> Vec<Vec<usize>> {
    memory::require(48 * problem.variables.len());
    let mut groups = Groups::new(problem.variables.len());
    problem.objective.products.iter().for_each(|&(i, j, _)| groups.join(i, j));
    let Constraints { rows, links } = problem.constraints();
    for row in rows {
        let first = row.expression.variables().next().unwrap_or(0);
        row.expression.variables().for_each(|j| groups.join(first, j));
    }
    links.iter().for_each(|link| link.inputs().for_each(|j| groups.join(link.result, j)));
    let mut components = groups.lists(needed(problem));
    components.resize(components.len().max(1), Vec::new());
    components.sort_by_key(Vec::len);
    components
}
