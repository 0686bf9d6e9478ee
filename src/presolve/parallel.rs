//! Rows with the same expression, or its negative, become one.

use rustc_hash::FxHashMap;

use super::editor::Editor;
use crate::memory;
use crate::model::{Interval, Quadratic};
use crate::proof::format::{Edit, NewRow, Term, mix};

pub(super) fn run(editor: &mut Editor) {
    memory::require(48 * editor.problem().rows.len());
    let (mut firsts, mut merged) = (FxHashMap::default(), Vec::new());
    for index in 0..editor.problem().rows.len() {
        let rows = &editor.problem().rows;
        let (row, sign) = (&rows[index], leading_sign(&rows[index].expression));
        let first = *firsts.entry(hash(&row.expression, sign)).or_insert(index);
        let (kept, factor) = (&rows[first], sign * leading_sign(&rows[first].expression));
        let other = Interval::new(row.lower, row.upper);
        let other = if factor > 0.0 { other } else { -other };
        let (lower, upper) = (kept.lower.max(other.lo), kept.upper.min(other.hi));
        // Sides that cross are left to propagation, which knows the tolerance.
        if first == index || lower > upper || kept.expression != row.expression.scaled(factor) {
            continue;
        }
        let sides = [(lower, kept.lower, 1.0), (upper, kept.upper, -1.0)].map(|(side, own, weight)| {
            let (weight, source) = if side == own { (weight, first) } else { (factor * weight, index) };
            let terms =
                |problem: &_| Vec::from_iter(side.is_finite().then(|| Term::of_row(problem, weight, source)));
            (side + 0.0, editor.reason(terms))
        });
        editor.apply(Edit::Row(Box::new(NewRow {
            index: first,
            expression: kept.expression.clone(),
            sides,
        })));
        merged.push(index);
    }
    editor.apply(Edit::Drop(merged));
}

fn leading_sign(expression: &Quadratic) -> f64 {
    let first =
        expression.linear.first().map(|term| term.1).or(expression.products.first().map(|term| term.2));
    first.map_or(1.0, f64::signum)
}

fn hash(expression: &Quadratic, sign: f64) -> u64 {
    let linear = expression.linear.iter().map(|&(j, c)| (j, usize::MAX, c));
    let terms = linear.chain(expression.products.iter().copied());
    terms.fold(0, |sum, (i, j, c)| mix(mix(mix(sum ^ i as u64) ^ j as u64) ^ (sign * c).to_bits()))
}
