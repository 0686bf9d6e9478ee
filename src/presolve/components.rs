//! Groups of variables that no product and no row ties to the others.

use crate::model::{Locks, Problem};

/// The variables that some term or constraint holds.
pub(super) fn needed(problem: &Problem) -> Vec<usize> {
    let locks = Locks::of(problem);
    let mut is_needed: Vec<bool> = (0..problem.variables.len()).map(|j| !locks.is_loose(j)).collect();
    problem.objective.variables().for_each(|j| is_needed[j] = true);
    (0..is_needed.len()).filter(|&j| is_needed[j]).collect()
}

/// The needed variables of each component, smallest first. There is always at least one.
pub(super) fn find(problem: &Problem) -> Vec<Vec<usize>> {
    let needed = needed(problem);
    let mut parent: Vec<usize> = (0..problem.variables.len()).collect();
    let mut count = needed.len();
    let by_rows = problem.rows.iter().flat_map(|row| {
        let first = row.expression.variables().next().unwrap_or(0);
        row.expression.variables().map(move |j| (first, j))
    });
    for (i, j) in problem.objective.products.iter().map(|&(i, j, _)| (i, j)).chain(by_rows) {
        let (first, second) = (root(&mut parent, i), root(&mut parent, j));
        parent[first.max(second)] = first.min(second);
        count -= usize::from(first != second);
        if count == 1 {
            break;
        }
    }
    if count <= 1 {
        return vec![needed];
    }
    // A parent always has the smaller index, so its component is known first.
    let (mut owner, mut components) = (vec![0; parent.len()], Vec::new());
    for j in needed {
        owner[j] = if parent[j] == j { components.len() } else { owner[parent[j]] };
        components.resize(components.len().max(owner[j] + 1), Vec::new());
        components[owner[j]].push(j);
    }
    components.sort_by_key(Vec::len);
    components
}

fn root(parent: &mut [usize], mut j: usize) -> usize {
    while parent[j] != j {
        parent[j] = parent[parent[j]];
        j = parent[j];
    }
    j
}
