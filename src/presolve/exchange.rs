//! Pairs of variables of which some optimum leaves one at zero.
//!
//! Take two nonnegative variables that are in one linear row and in no other. Trading one for the
//! other keeps the row's value, and if the objective is concave along that trade, it loses nothing at
//! one of the two ends. Each such trade zeroes a variable, so an optimum with the fewest nonzero
//! variables has `x_i x_j = 0` for all these pairs at once.

use super::editor::Editor;
use crate::analysis::Locks;
use crate::analysis::convexity::Convexity;
use crate::model::{Domain, Formulation, Interval};
use crate::proof::format::Edit;

/// Adds the rows `x_i * (the sum of its partners) <= 0`. None for a convex objective, which they would spoil.
pub(super) fn run(editor: &mut Editor) {
    let (problem, domain) = (editor.problem(), &editor.stage.domain);
    if problem.is_box() {
        return;
    }
    let homes = homes(problem, domain);
    let mut squares = vec![0.0; domain.len()];
    for &(j, _, c) in problem.objective.products.iter().filter(|term| term.0 == term.1) {
        squares[j] = c;
    }
    let is_concave_trade = |&&(i, j, c): &&(usize, usize, f64)| {
        let (Some((row, a)), Some((other_row, b))) = (homes[i], homes[j]) else { return false };
        let (a, b) = (Interval::point(a), Interval::point(b));
        let curvature = b.square() * squares[i] + a.square() * squares[j] - a * b * c;
        i != j && row == other_row && (a * b).lo > 0.0 && curvature.hi <= 0.0
    };
    let pairs: Vec<_> = problem.objective.products.iter().filter(is_concave_trade).collect();
    if pairs.is_empty() || Convexity::of(&problem.objective, 1.0, domain).is_some() {
        return;
    }
    let groups = pairs.chunk_by(|first, second| first.0 == second.0);
    let groups = groups.map(|group| (group[0].0, group.iter().map(|term| term.1).collect())).collect();
    editor.apply(Edit::Exchange(groups));
}

/// For each variable that can trade, its row and its coefficient there. Its lower bound is zero, and
/// its upper bound follows from the row, so that it never ends a trade.
fn homes(problem: &Formulation, domain: &Domain) -> Vec<Option<(usize, f64)>> {
    let locks = Locks::of(problem);
    let mut homes = vec![None; domain.len()];
    for (index, row) in problem.rows.iter().enumerate().filter(|(_, row)| row.expression.is_linear()) {
        let range = row.expression.range(domain);
        for &(j, a) in &row.expression.linear {
            let room = if a > 0.0 { (row.upper, range.lo) } else { (-row.lower, -range.hi) };
            let implied =
                (Interval::new(f64::NEG_INFINITY, room.0) - Interval::new(room.1, f64::INFINITY)) / a.abs();
            if locks.sole_row(j) == Some(index)
                && !problem.variables[j].integer
                && domain.lower[j] == 0.0
                && implied.hi <= domain.upper[j]
            {
                homes[j] = Some((index, a));
            }
        }
    }
    homes
}
