//! Conic forms write `x² <= yz` as `x² + u² <= v²`, with `u = (y - z)/2` and `v = (y + z)/2`. This writes it back.
//!
//! The product shows a perspective or a simple bound where the difference of two large squares shows only rounding.

use super::aggregate::substituted;
use super::defined::{Pivot, difference};
use super::editor::Editor;
use super::stage::exactly;
use crate::model::{Formulation, Interval};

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
        let Some(pair) = pair else { continue };
        pair.iter().for_each(|&j| own[j] = pivots[j]);
        if let Some((new, constant)) = substituted(problem, old, &own)
            && new.products.len() < old.products.len()
        {
            let terms = editor.reason(|problem| difference(problem, old, &own));
            has_changed |= editor.rewrite_row(index, new, constant, &terms);
        }
        pair.iter().for_each(|&j| own[j] = None);
    }
    has_changed
}

/// For each continuous variable, its only equality, if that is linear in it and two others.
fn pivots(problem: &Formulation) -> Vec<Pivot> {
    let (mut pivots, mut counts) = (vec![None; problem.variables.len()], vec![0; problem.variables.len()]);
    for (index, row) in problem.rows.iter().enumerate().filter(|(_, row)| row.lower == row.upper) {
        for &(j, a) in &row.expression.linear {
            let suits = row.expression.is_linear()
                && row.expression.linear.len() == 3
                && !problem.variables[j].integer
                && exactly(Interval::point(1.0) / a).is_some();
            counts[j] += 1;
            pivots[j] = (suits && counts[j] == 1).then_some((index, a));
        }
    }
    pivots
}
