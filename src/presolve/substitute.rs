//! Takes fixed variables out of the terms.

use std::collections::BTreeMap;

use super::editor::Editor;
use super::stage::exactly;
use crate::model::{Domain, Interval, Quadratic};
use crate::proof::format::Edit;

/// Substitutes in each expression where that is exact enough, and says whether any changed. Elsewhere
/// the variable stays, with its two equal bounds.
pub(super) fn run(editor: &mut Editor) -> bool {
    let (stop, domain) = (editor.stop, editor.stage.domain.clone());
    if !(0..domain.len()).any(|j| domain.is_fixed(j)) {
        return false;
    }
    let mut changed = false;
    if let Some((objective, constant)) = substituted(&editor.problem().objective, &domain) {
        editor.apply(Edit::Objective(Quadratic { constant: constant.lo, ..objective }, Vec::new()));
        changed = true;
    }
    for index in (0..editor.problem().rows.len()).take_while(|_| !stop.has_fired()) {
        let row = &editor.problem().rows[index];
        let Some((expression, constant)) = substituted(&row.expression, &domain) else { continue };
        changed |= editor.rewrite_row(index, expression, constant, &Vec::new());
    }
    changed
}

/// The terms that are left and the constant. `None` if nothing is fixed or a coefficient needs rounding.
fn substituted(expression: &Quadratic, domain: &Domain) -> Option<(Quadratic, Interval)> {
    expression.variables().find(|&j| domain.is_fixed(j))?;
    let mut result = Quadratic::new();
    let mut constant = Interval::point(expression.constant);
    let mut linear: BTreeMap<usize, Interval> = BTreeMap::new();
    let mut add_linear = |j: usize, coefficient: Interval| {
        if domain.is_fixed(j) {
            constant += coefficient * domain.lower[j];
        } else {
            *linear.entry(j).or_default() += coefficient;
        }
    };
    for &(j, c) in &expression.linear {
        add_linear(j, Interval::point(c));
    }
    for &(i, j, c) in &expression.products {
        match (domain.is_fixed(i), domain.is_fixed(j)) {
            (true, _) => add_linear(j, domain.interval(i) * c),
            (_, true) => add_linear(i, domain.interval(j) * c),
            _ => result.products.push((i, j, c)),
        }
    }
    for (j, coefficient) in linear.into_iter().filter(|term| term.1 != Interval::ZERO) {
        result.linear.push((j, exactly(coefficient)?));
    }
    constant.magnitude().is_finite().then_some((result, constant))
}
