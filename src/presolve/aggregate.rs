//! An equality in two variables takes one of them out.

use std::collections::BTreeMap;

use super::defined::{Pivot, difference, form};
use super::editor::Editor;
use super::stage::exactly;
use super::tighten::WHOLE_MARGIN;
use crate::analysis::Locks;
use crate::analysis::propagate::{Shrinkable, Source};
use crate::model::{Formulation, Interval, Quadratic};
use crate::proof::format::Edit;

/// A greater ratio of the two coefficients would magnify the tolerance of the variable that stays.
const LARGEST_RATIO: f64 = 1024.0;
/// What is left of terms that cancel but for less than this share is the data's own rounding, and must not pass for a term.
const LEAST_REMAINDER: f64 = 1e-9;

/// Substitutes in each expression where that is exact, and says whether any variable has gone.
pub(super) fn run(editor: &mut Editor) -> bool {
    let pivots = pivots(editor);
    if pivots.iter().all(Option::is_none) {
        return false;
    }
    if let Some((objective, constant)) = substituted(editor.problem(), &editor.problem().objective, &pivots) {
        let terms = editor.reason(|problem| difference(problem, &problem.objective, &pivots));
        editor.apply(Edit::Objective(Quadratic { constant: constant.lo, ..objective }, terms));
    }
    let stop = editor.stop;
    for index in (0..editor.problem().rows.len()).take_while(|_| !stop.has_fired()) {
        let old = &editor.problem().rows[index].expression;
        let is_own = old.variables().any(|j| pivots[j].is_some_and(|pivot| pivot.0 == index));
        if !is_own && let Some((expression, constant)) = substituted(editor.problem(), old, &pivots) {
            let terms = editor.reason(|problem| difference(problem, old, &pivots));
            editor.rewrite_row(index, expression, constant, &terms);
        }
    }
    let (locks, mut has_cost) = (Locks::of(editor.problem()), vec![false; pivots.len()]);
    editor.problem().objective.variables().for_each(|j| has_cost[j] = true);
    let mut gone: Vec<(usize, usize)> = (0..pivots.len())
        .filter_map(|j| Some((j, pivots[j]?.0)))
        .filter(|&(j, _)| !has_cost[j] && locks.sole_row(j).is_some())
        .collect();
    gone.retain(|&(j, row)| pass_bounds_on(editor, j, row));
    gone.sort_unstable_by_key(|pair| pair.1);
    let rows: Vec<usize> = gone.iter().map(|pair| pair.1).collect();
    editor.apply(Edit::Define(gone));
    editor.apply(Edit::Drop(rows.clone()));
    !rows.is_empty()
}

/// The variables to take out. None of them is the partner of another.
fn pivots(editor: &Editor) -> Vec<Pivot> {
    let (problem, domain) = (editor.problem(), editor.domain());
    let (mut pivots, mut is_partner) = (vec![None; domain.len()], vec![false; domain.len()]);
    let (is_linked, mut is_factor) = (problem.linked(), is_partner.clone());
    for expression in problem.rows.iter().map(|row| &row.expression).chain([&problem.objective]) {
        expression.products.iter().for_each(|&(i, j, _)| (is_factor[i], is_factor[j]) = (true, true));
    }
    let is_integer = |j: usize| problem.variables[j].integer;
    for (index, row) in problem.rows.iter().enumerate().filter(|(_, row)| row.lower == row.upper) {
        let (&[first, second], []) = (&row.expression.linear[..], &row.expression.products[..]) else {
            continue;
        };
        let suits = |&((x, a), (y, b)): &((usize, f64), (usize, f64))| {
            let is_power_of_two = exactly(Interval::point(1.0) / a).is_some();
            let is_whole = is_integer(y) && (b / a).fract() == 0.0 && (row.upper / a).fract() == 0.0;
            is_power_of_two
                && (1.0 / LARGEST_RATIO..=LARGEST_RATIO).contains(&(b / a).abs())
                && (!is_integer(x) || is_whole)
                // A shift would hide the form of a square or a cone.
                && (!is_factor[x] || row.upper == 0.0 || is_integer(x))
                && !(is_partner[x] || is_linked[x] || domain.is_fixed(x) || domain.is_fixed(y))
                && pivots[x].or(pivots[y]).is_none()
        };
        let choices = [(second, first), (first, second)].into_iter().filter(suits);
        if let Some(((x, a), (y, _))) = choices.min_by_key(|choice| is_factor[choice.0.0]) {
            (pivots[x], is_partner[y]) = (Some((index, a)), true);
        }
    }
    pivots
}

/// The terms and the constant. `None` if nothing is replaced or a coefficient needs rounding.
pub(super) fn substituted(
    problem: &Formulation,
    expression: &Quadratic,
    pivots: &[Pivot],
) -> Option<(Quadratic, Interval)> {
    expression.variables().find(|&j| pivots[j].is_some())?;
    let (of, mut terms) = (|j: usize| form(problem, j, pivots[j]), BTreeMap::<_, (Interval, f64)>::new());
    let mut add = |factors, c: Interval| {
        let (sum, size) = terms.entry(factors).or_default();
        (*sum, *size) = (*sum + c, *size + c.magnitude());
    };
    for &(j, c) in &expression.linear {
        of(j).into_iter().for_each(|(k, a)| add((None, k), a * c));
    }
    for &(i, j, c) in &expression.products {
        for (k, a) in of(i) {
            of(j).into_iter().for_each(|(l, b)| add((k.min(l), k.max(l)), a * b * c));
        }
    }
    let (mut sum, mut constant) = (Quadratic::new(), Interval::point(expression.constant));
    for (factors, (c, size)) in terms {
        (factors.1.is_none() || c == Interval::ZERO || c.magnitude() > LEAST_REMAINDER * size)
            .then_some(())?;
        match factors {
            (Some(i), Some(j)) => sum.products.push((i, j, exactly(c)?)),
            (_, Some(j)) => sum.linear.push((j, exactly(c)?)),
            _ => constant += c,
        }
    }
    constant.magnitude().is_finite().then(|| (sum.normalized(), constant))
}

/// Gives the partner the bounds that the variable implies. False if they would cross.
fn pass_bounds_on(editor: &mut Editor, variable: usize, index: usize) -> bool {
    let row = &editor.problem().rows[index];
    let own = usize::from(row.expression.linear[1].0 == variable);
    let ((_, a), (partner, b)) = (row.expression.linear[own], row.expression.linear[1 - own]);
    let mut range = (Interval::point(row.upper) - editor.domain().interval(variable) * a) / b;
    if editor.problem().variables[partner].integer {
        range = Interval::new((range.lo - WHOLE_MARGIN).ceil(), (range.hi + WHOLE_MARGIN).floor());
    }
    if range.lo.max(editor.domain().lower[partner]) > range.hi.min(editor.domain().upper[partner]) {
        return false;
    }
    for limit in editor.inner_limits(partner, Interval::new(range.lo + 0.0, range.hi + 0.0)) {
        let terms = editor.terms_of(Source::Side { row: index, is_upper: limit.is_upper == (b > 0.0) });
        editor.apply(Edit::Narrow(terms, vec![limit]));
    }
    true
}
