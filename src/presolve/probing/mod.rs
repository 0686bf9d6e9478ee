//! Probing: an integer is held at its lower end and then above it, and what holds either way is kept.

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
/// An integer with a wider interval is not probed.
const WIDEST: f64 = 8.0;

/// Says whether it has changed anything.
pub(super) fn run(editor: &mut Editor) -> bool {
    // A binary that is written as an integer may only now show itself.
    let is_narrow =
        |range: Interval| (2.0..=WIDEST).contains(&(range.hi - range.lo)) && range.magnitude() < 1e15;
    probe(editor, is_narrow) | probe(editor, is_binary)
}

fn is_binary(range: Interval) -> bool {
    range == Interval::new(0.0, 1.0)
}

/// Probes the integers whose interval `suits`.
fn probe(editor: &mut Editor, suits: fn(Interval) -> bool) -> bool {
    let is_due = |editor: &Editor, j: usize| {
        editor.problem().variables[j].integer && suits(editor.domain().interval(j))
    };
    let mut integers: Vec<usize> = (0..editor.domain().len()).filter(|&j| is_due(editor, j)).collect();
    if integers.is_empty() || editor.problem().is_box() {
        return false;
    }
    let (propagator, mut rows) = (Propagator::new(editor.problem()), Rows::new(editor.problem()));
    integers.sort_by_key(|&j| std::cmp::Reverse(rows.count_of(j)));
    memory::require(4 * size_of::<f64>() * editor.domain().len());
    let (mut cases, mut last_find) = ([0, 1].map(|_| Case::new(editor.domain())), None);
    for variable in integers {
        let work = cases[0].work + cases[1].work + rows.work;
        if work > MOST_WORK.min(last_find.unwrap_or(0) + MOST_IDLE_WORK) || editor.stop.has_fired() {
            break;
        }
        if !is_due(editor, variable) {
            continue;
        }
        let range @ Interval { lo, hi } = editor.domain().interval(variable);
        let parts = [Interval::point(lo), Interval::new(lo + 1.0, hi)];
        cases.iter_mut().zip(parts).for_each(|(case, part)| case.assume(editor, &propagator, variable, part));
        let limits = hull(editor, &cases, variable);
        let narrowed: Vec<usize> = limits.iter().map(|limit| limit.variable).collect();
        let new_rows = if !is_binary(range) || cases.iter().any(|case| case.is_empty) {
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
fn hull(editor: &Editor, cases: &[Case; 2], variable: usize) -> Vec<Limit> {
    let (first, second) = match cases.each_ref().map(|case| case.is_empty) {
        // Propagation will then find the problem infeasible.
        [true, true] => {
            return vec![Limit { variable, is_upper: true, value: editor.domain().lower[variable] }];
        }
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
