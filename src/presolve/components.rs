//! Groups of variables that no product and no row ties to the others.

use std::sync::Arc;

use super::renumber;
use crate::model::Problem;

/// An independent piece of a problem. The objectives of the pieces add up to the problem's.
pub(crate) struct Component {
    pub problem: Arc<Problem>,
    /// For each variable, its index in the whole.
    pub variables: Vec<usize>,
}

impl Component {
    pub fn whole(problem: &Arc<Problem>) -> Self {
        Self { problem: Arc::clone(problem), variables: (0..problem.variables.len()).collect() }
    }
}

/// The components, smallest first. There is always at least one.
pub(crate) fn split(problem: &Arc<Problem>) -> Vec<Component> {
    let Some((owner, count)) = label(problem) else { return vec![Component::whole(problem)] };
    let mut pieces = vec![(Problem::new(), Vec::new()); count];
    let mut place = vec![0; owner.len()];
    for (j, variable) in problem.variables.iter().enumerate() {
        let (piece, variables) = &mut pieces[owner[j]];
        place[j] = variables.len();
        variables.push(j);
        piece.variables.push(variable.clone());
    }
    for &term in &problem.objective.linear {
        pieces[owner[term.0]].0.objective.linear.push(term);
    }
    for &term in &problem.objective.products {
        pieces[owner[term.0]].0.objective.products.push(term);
    }
    for row in &problem.rows {
        pieces[row.expression.variables().next().map_or(0, |j| owner[j])].0.rows.push(row.clone());
    }
    pieces.sort_by_key(|(_, variables)| variables.len());
    pieces[count - 1].0.objective.constant = problem.objective.constant;
    let finish = |(mut piece, variables): (Problem, Vec<usize>)| {
        piece.expressions_mut().for_each(|expression| renumber(expression, &place));
        Component { problem: Arc::new(piece), variables }
    };
    pieces.into_iter().map(finish).collect()
}

/// Each variable's component, and their number. `None` as soon as it is clear that there is only one.
fn label(problem: &Problem) -> Option<(Vec<usize>, usize)> {
    let mut parent: Vec<usize> = (0..problem.variables.len()).collect();
    let mut count = parent.len();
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
        return None;
    }
    // A parent always has the smaller index, so its label is known first.
    let (mut owner, mut labels) = (vec![0; parent.len()], 0..);
    for j in 0..parent.len() {
        owner[j] = if parent[j] == j { labels.next()? } else { owner[parent[j]] };
    }
    Some((owner, count))
}

fn root(parent: &mut [usize], mut j: usize) -> usize {
    while parent[j] != j {
        parent[j] = parent[parent[j]];
        j = parent[j];
    }
    j
}
