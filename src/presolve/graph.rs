//! Takes out the binaries of a sparse objective whose partners decide their value.

use super::editor::Editor;
use crate::analysis::{Elimination, Locks};
use crate::proof::format::Edit;

/// With more products for each variable, hardly any has a rule that applies.
const DENSEST: usize = 6;

/// Says whether any has gone.
pub(super) fn run(editor: &mut Editor) -> bool {
    let (problem, domain) = (editor.problem(), &editor.stage.domain);
    let (locks, objective) = (Locks::of(problem), &problem.objective);
    let mut waiting: Vec<usize> = objective.products.iter().flat_map(|&(i, j, _)| [i, j]).collect();
    waiting.retain(|&j| problem.variables[j].integer && locks.is_loose(j));
    if waiting.is_empty() || objective.products.len() > DENSEST * domain.len() {
        return false;
    }
    waiting.sort_unstable();
    waiting.dedup();
    let (mut graph, mut gone) = (Elimination::new(problem, domain), Vec::new());
    while let Some(variable) = waiting.pop().filter(|_| !editor.stop.has_fired()) {
        if let Some(slope) = graph.eliminate(variable) {
            gone.push(variable);
            waiting.extend(slope.variables());
        }
    }
    let has_changed = !gone.is_empty();
    editor.apply(Edit::Eliminate(gone));
    has_changed
}
