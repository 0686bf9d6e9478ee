//! Smaller boxes and fewer rows.

use super::editor::{Editor, Infeasible};
use crate::analysis::Locks;
use crate::analysis::propagate::{Empty, Propagator, Shrinkable, Source};
use crate::model::Interval;
use crate::proof::format::Edit;

/// The bound of an integer reaches a whole value that its row misses by rounding error.
pub(super) const WHOLE_MARGIN: f64 = 1e-9;
/// A derived interval is at least this wide, unless it is a point.
pub(super) const SLIVER: f64 = 1.0 / 256.0;

pub(super) fn run(editor: &mut Editor, tolerance: f64) -> Result<(), Infeasible> {
    if editor.problem().is_box() {
        return Ok(());
    }
    let (stop, mut needless) = (editor.stop, Vec::new());
    for row in (0..editor.problem().rows.len()).take_while(|_| !stop.has_fired()) {
        if is_settled(editor, row, tolerance)? || becomes_bound(editor, row, tolerance) {
            needless.push(row);
        }
    }
    editor.apply(Edit::Drop(needless));
    if stop.has_fired() {
        return Ok(());
    }
    let before = editor.domain().clone();
    editor.propagate(&Propagator::new(editor.problem()), f64::INFINITY)?;
    // Propagation can close in on a value without ever reaching it. Such an interval is given back some
    // of its width, since every subsolver would stumble over it.
    let is_linked = editor.problem().linked();
    editor.widen(|j, range| {
        let margin =
            if !is_linked[j] && range.lo < range.hi && range.hi - range.lo < SLIVER { SLIVER } else { 0.0 };
        Interval::new(before.clamp(j, range.lo - margin), before.clamp(j, range.hi + margin))
    });
    editor.drop_rows(|editor, row| {
        let row = &editor.problem().rows[row];
        let range = row.expression.range(editor.domain());
        row.lower <= range.lo && range.hi <= row.upper
    });
    drop_settled_links(editor);
    let objections = Locks::objections(editor.problem(), editor.domain());
    fix_dominated(editor, &objections);
    drop_absorbed(editor, &objections);
    Ok(())
}

/// The curve of a fixed argument is a number, and the bounds of the result already hold it closely.
fn drop_settled_links(editor: &mut Editor) {
    let (links, domain) = (&editor.problem().links, editor.domain());
    let is_settled = |&index: &usize| {
        let (link, result) = (&links[index], domain.interval(links[index].result));
        let value = link.value(&domain.lower);
        link.inputs().all(|j| domain.is_fixed(j))
            && link.arguments(domain).is_some()
            && result.reach_from(value) <= if link.curve.has_jumps() { 0.0 } else { 1e-10 * value.abs() }
    };
    editor.apply(Edit::Unlink((0..links.len()).filter(is_settled).collect()));
}

/// Whether the row has no variable left to move, and holds within the tolerance.
fn is_settled(editor: &Editor, index: usize, tolerance: f64) -> Result<bool, Infeasible> {
    let (row, domain) = (&editor.problem().rows[index], editor.domain());
    if !row.expression.variables().all(|j| domain.is_fixed(j)) {
        return Ok(false);
    }
    let range = row.expression.range(domain);
    let is_upper = range.lo > row.upper + tolerance;
    if is_upper || range.hi < row.lower - tolerance {
        return Err(
            editor.refutation(Empty { source: Source::Side { row: index, is_upper }, variable: None })
        );
    }
    Ok(range.lo >= row.lower - tolerance && range.hi <= row.upper + tolerance)
}

/// Turns a linear row in one variable into bounds. Bounds that would cross are left to propagation.
fn becomes_bound(editor: &mut Editor, index: usize, tolerance: f64) -> bool {
    let row = &editor.problem().rows[index];
    let (&[(j, c)], []) = (&row.expression.linear[..], &row.expression.products[..]) else { return false };
    let sides = Interval::new(row.lower, row.upper);
    let mut range = sides / c;
    if editor.problem().variables[j].integer {
        let margin = WHOLE_MARGIN.min(0.5 * tolerance);
        range = (sides + Interval::new(-margin, margin)) / c;
        range = Interval::new(range.lo.ceil(), range.hi.floor());
    }
    if range.lo.max(editor.domain().lower[j]) > range.hi.min(editor.domain().upper[j]) {
        return false;
    }
    for limit in editor.inner_limits(j, Interval::new(range.lo + 0.0, range.hi + 0.0)) {
        let terms = editor.terms_of(Source::Side { row: index, is_upper: limit.is_upper == (c > 0.0) });
        editor.apply(Edit::Narrow(terms, vec![limit]));
    }
    true
}

/// Fixes a variable at a bound if moving towards it harms neither the objective nor any row.
fn fix_dominated(editor: &mut Editor, objections: &[[usize; 2]]) {
    let domain = editor.domain();
    let moves = objections.iter().map(|counts| counts.map(|count| count == 0)).enumerate();
    let moves = moves.filter(|&(j, _)| !domain.is_fixed(j)).filter_map(|(j, [may_fall, may_rise])| {
        let falls = may_fall && domain.lower[j].is_finite();
        (falls || may_rise && domain.upper[j].is_finite()).then_some((j, !falls))
    });
    editor.apply(Edit::Fix(moves.collect()));
}

/// Drops the rows of a continuous variable that has no cost, and can go on without end the way that mends them all.
fn drop_absorbed(editor: &mut Editor, objections: &[[usize; 2]]) {
    let (problem, domain) = (editor.problem(), editor.domain());
    let mut is_plain: Vec<bool> = problem
        .variables
        .iter()
        .map(|it| !it.integer && (it.lower.is_infinite() || it.upper.is_infinite()))
        .collect();
    let factors = problem.rows.iter().flat_map(|row| &row.expression.products).flat_map(|&(i, j, _)| [i, j]);
    factors.chain(problem.objective.variables()).for_each(|j| is_plain[j] = false);
    if !is_plain.contains(&true) {
        return;
    }
    let way = |(j, objections): (usize, [usize; 2])| match objections {
        [(1..), 0] if is_plain[j] && domain.upper[j].is_infinite() => Some(true),
        [0, (1..)] if is_plain[j] && domain.lower[j].is_infinite() => Some(false),
        _ => None,
    };
    let ways: Vec<Option<bool>> = objections.iter().copied().enumerate().map(way).collect();
    editor.apply(Edit::Absorb(ways.iter().enumerate().filter_map(|(j, &way)| Some((j, way?))).collect()));
    editor.drop_rows(|editor, row| {
        editor.problem().rows[row].expression.linear.iter().any(|term| ways[term.0].is_some())
    });
}
