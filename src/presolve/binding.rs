//! An inequality that alone holds a factor back binds at some optimum, so it becomes an equality.
//!
//! A load that is written as `f >= the sum of the flows` then gets the flows' upper limits too.

use super::editor::Editor;
use crate::analysis::Locks;
use crate::proof::format::Edit;

/// Says whether it has changed any row.
pub(super) fn run(editor: &mut Editor) -> bool {
    let (problem, domain) = (editor.problem(), &editor.stage.domain);
    let mut is_candidate = vec![false; domain.len()];
    for &(i, j, _) in
        problem.rows.iter().flat_map(|row| &row.expression.products).filter(|term| term.0 != term.1)
    {
        (is_candidate[i], is_candidate[j]) = (true, true);
    }
    if !is_candidate.contains(&true) {
        return false;
    }
    let (objections, mut is_taken, mut pairs) =
        (Locks::objections(problem, domain), vec![false; domain.len()], Vec::new());
    for (index, row) in problem.rows.iter().enumerate() {
        let is_held_by_it_alone = |&j: &usize| {
            is_candidate[j]
                && objections[j].contains(&1)
                && Locks::reachable_side(problem, domain, j, index)
                    .is_some_and(|(_, rises)| objections[j][usize::from(rises)] == 1)
        };
        let is_open = row.expression.is_linear() && !row.expression.variables().any(|j| is_taken[j]);
        if let Some(variable) =
            is_open.then(|| row.expression.variables().find(is_held_by_it_alone)).flatten()
        {
            is_taken[variable] = true;
            pairs.push((variable, index));
            // The equality now objects to any move of its other variables.
            row.expression.variables().for_each(|j| is_candidate[j] = false);
        }
    }
    let has_changed = !pairs.is_empty();
    editor.apply(Edit::BindShared(pairs));
    has_changed
}
