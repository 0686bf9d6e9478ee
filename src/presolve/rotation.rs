//! Conic forms write `x² <= yz` as `x² + u² <= v²`, with `u = (y - z)/2` and `v = (y + z)/2`. This writes it back.
//!
//! The product shows a perspective or a simple bound where the difference of two large squares shows only rounding.

use super::aggregate::substituted;
use super::defined::{Pivot, difference};
use super::editor::Editor;
use super::stage::exactly;
use crate::model::{Formulation, Interval, Quadratic};
use crate::proof::format::{Edit, NewRow, Term};

/// Says whether any row has changed.
pub(super) fn run(editor: &mut Editor) -> bool {
    let (pivots, stop, mut has_changed) = (pivots(editor.problem()), editor.stop, false);
    let mut own = vec![None; pivots.len()];
    for index in (0..editor.problem().rows.len()).take_while(|_| !stop.has_fired()) {
        let (problem, old) = (editor.problem(), &editor.problem().rows[index].expression);
        let squares = || old.products.iter().filter(|&&(i, j, _)| i == j && pivots[j].is_some());
        let others = |j: usize| {
            let terms = pivots[j].into_iter().flat_map(|(row, _)| &problem.rows[row].expression.linear);
            terms.map(|term| term.0).filter(move |&k| k != j)
        };
        // A cone has one square with the sign that the others lack.
        let lone = |sign: f64| {
            let mut alike = squares().filter(move |term| sign * term.2 > 0.0);
            alike.next().filter(|_| alike.next().is_none())
        };
        let pair = [-1.0, 1.0].into_iter().filter_map(lone).find_map(|&(v, _, c)| {
            squares().find(|&&(u, _, d)| c * d < 0.0 && others(u).eq(others(v))).map(|term| [term.0, v])
        });
        // Where y and z are both free, the bound of v serves the LP better.
        let has_bound =
            |k: usize| editor.stage.domain.lower[k].is_finite() || editor.stage.domain.upper[k].is_finite();
        let Some(pair) = pair.filter(|pair| others(pair[0]).any(has_bound)) else { continue };
        pair.iter().for_each(|&j| own[j] = pivots[j]);
        if let Some((new, constant)) = substituted(problem, old, &own)
            && new.products.len() < old.products.len()
        {
            let terms = editor.reason(|problem| difference(problem, old, &own));
            if editor.rewrite_row(index, new, constant, &terms) {
                pair.iter().for_each(|&j| take_out(editor, j, pivots[j]));
                has_changed = true;
            }
        }
        pair.iter().for_each(|&j| own[j] = None);
    }
    has_changed
}

/// The variable's bounds become the sides of its row. Only `y + z >= 0` shows that `x² <= yz` is one convex cone.
fn take_out(editor: &mut Editor, variable: usize, pivot: Pivot) {
    let Some((index, coefficient)) = pivot else { return };
    let row = &editor.problem().rows[index];
    let range = Interval::point(row.upper) - editor.stage.domain.interval(variable) * coefficient;
    let mut expression = row.expression.clone();
    expression.linear.retain(|term| term.0 != variable);
    let sides = [(range.lo, 1.0), (range.hi, -1.0)]
        .map(|(side, weight)| (side, editor.reason(|problem| vec![Term::of_row(problem, weight, index)])));
    editor.apply(Edit::Define(vec![(variable, index)]));
    editor.apply(Edit::Row(Box::new(NewRow { index, expression, sides })));
}

/// For each continuous variable that is only in one square and one equality with two others, that equality.
fn pivots(problem: &Formulation) -> Vec<Pivot> {
    let (is_linked, mut uses) = (problem.linked(), vec![0; problem.variables.len()]);
    problem.expressions().flat_map(Quadratic::variables).for_each(|j| uses[j] += 1);
    let mut pivots = vec![None; uses.len()];
    for (index, row) in problem.rows.iter().enumerate().filter(|(_, row)| row.lower == row.upper) {
        let ([_, _, _], []) = (&row.expression.linear[..], &row.expression.products[..]) else { continue };
        for &(j, a) in &row.expression.linear {
            // A square counts twice.
            let is_plain = uses[j] == 3 && !(is_linked[j] || problem.variables[j].integer);
            pivots[j] = (is_plain && exactly(Interval::point(1.0) / a).is_some()).then_some((index, a));
        }
    }
    pivots
}
