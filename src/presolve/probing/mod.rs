//! Probing: each binary is set to both of its values, and what holds either way is kept.

mod case;
mod rows;

use super::editor::Editor;
use super::tighten::SLIVER;
use crate::analysis::propagate::{Propagator, Shrinkable, worthwhile};
use crate::memory;
use crate::model::Interval;
use crate::proof::format::{Cases, Edit, Limit};
use case::Case;
use rows::Rows;

/// The terms that probing may visit, in all and since it last found something.
const MOST_WORK: usize = 3_000_000;
const MOST_IDLE_WORK: usize = 200_000;

/// Says whether it has changed anything.
pub(super) fn run(editor: &mut Editor) -> bool {
    let is_binary = |editor: &Editor, j: usize| {
        editor.problem().variables[j].integer && editor.domain().interval(j) == Interval::new(0.0, 1.0)
    };
    let mut binaries: Vec<usize> = (0..editor.domain().len()).filter(|&j| is_binary(editor, j)).collect();
    if binaries.is_empty() || editor.problem().is_box() {
        return false;
    }
    let (propagator, mut rows) = (Propagator::new(editor.problem()), Rows::new(editor.problem()));
    binaries.sort_by_key(|&j| std::cmp::Reverse(rows.count_of(j)));
    memory::require(4 * size_of::<f64>() * editor.domain().len());
    let (mut cases, mut last_find) = ([0, 1].map(|_| Case::new(editor.domain())), None);
    for variable in binaries {
        let work = cases[0].work + cases[1].work + rows.work;
        if work > MOST_WORK.min(last_find.unwrap_or(0) + MOST_IDLE_WORK) || editor.stop.has_fired() {
            break;
        }
        if !is_binary(editor, variable) {
            continue;
        }
        cases
            .iter_mut()
            .zip([0.0, 1.0])
            .for_each(|(case, value)| case.assume(editor, &propagator, variable, value));
        let limits = hull(editor, &cases, variable);
        let narrowed: Vec<usize> = limits.iter().map(|limit| limit.variable).collect();
        let new_rows = if cases.iter().any(|case| case.is_empty) {
            Vec::new()
        } else {
            rows.derive(editor, &cases, variable)
        };
        if !(limits.is_empty() && new_rows.is_empty()) {
            let steps = cases.each_mut().map(|case| std::mem::take(&mut case.steps));
            editor.apply(Edit::Cases(Box::new(Cases { variable, steps, limits, rows: new_rows })));
            last_find = Some(work);
        }
        cases.iter_mut().for_each(|case| case.reset(editor.domain(), &narrowed));
    }
    // The propagator's steps name the old rows, so those had to stay until now.
    editor.apply(Edit::Drop(rows.superseded()));
    last_find.is_some()
}

/// The limits that hold in each case that is not empty.
fn hull(editor: &Editor, cases: &[Case; 2], binary: usize) -> Vec<Limit> {
    let (first, second) = match cases.each_ref().map(|case| case.is_empty) {
        // Propagation will then find the problem infeasible.
        [true, true] => return vec![Limit { variable: binary, is_upper: true, value: 0.0 }],
        [down, up] => (&cases[usize::from(down)], &cases[usize::from(!up)]),
    };
    let mut changed = first.changed.clone();
    changed.sort_unstable();
    changed.dedup();
    let limits = |j: usize| {
        let (a, b) = (first.domain.interval(j), second.domain.interval(j));
        let both = Interval::new(a.lo.min(b.lo), a.hi.max(b.hi));
        let range = worthwhile(editor.domain().interval(j), both, editor.problem().variables[j].integer)?;
        (range.lo == range.hi || range.hi - range.lo >= SLIVER).then(|| editor.inner_limits(j, range))
    };
    changed.into_iter().filter_map(limits).flatten().collect()
}
