//! The edits that bring integers into their plain form.

use std::collections::{BTreeMap, BTreeSet};

use super::model::Model;
use super::{Checked, require};
use crate::model::{Constraints, Interval, Link, Quadratic};
use crate::proof::format::WholeRow;

/// Puts `x + offset` in place of each `x`. A point moves by the offsets, and its objective does not rise.
pub(super) fn shift(model: &mut Model, offsets: &[(usize, f64)]) -> Checked {
    let Constraints { rows: _, links } = model.problem.constraints();
    let linked: BTreeSet<usize> = links.iter().flat_map(Link::variables).collect();
    let mut by = vec![0.0; model.root.len()];
    for &(j, offset) in offsets {
        let moved = model.root.interval(j) - offset;
        let is_exact = moved + offset == model.root.interval(j);
        let fits = by[j] == 0.0 && offset.fract() == 0.0 && is_exact && !linked.contains(&j);
        require!(fits, "`{}` cannot be shifted by {offset:?}", model.name(j))?;
        (by[j], model.root.lower[j], model.root.upper[j]) = (offset, moved.lo, moved.hi);
    }
    for row in &mut model.problem.rows {
        let sides = Interval::new(row.lower, row.upper) - shift_terms(&mut row.expression, &by)?;
        (row.lower, row.upper) = (sides.lo, sides.hi);
    }
    let objective = &mut model.problem.objective;
    objective.constant = (shift_terms(objective, &by)? + objective.constant).lo;
    require!(objective.constant.is_finite(), "a shift overflows")
}

/// Changes the linear terms, and gives the constant that comes with them.
fn shift_terms(expression: &mut Quadratic, by: &[f64]) -> Checked<Interval> {
    let (mut linear, mut constant) = (BTreeMap::new(), Interval::ZERO);
    for &(j, c) in &expression.linear {
        linear.insert(j, Interval::point(c));
        constant += Interval::point(c) * by[j];
    }
    for &(i, j, c) in expression.products.iter().filter(|term| by[term.0] != 0.0 || by[term.1] != 0.0) {
        *linear.entry(i).or_default() += Interval::point(c) * by[j];
        *linear.entry(j).or_default() += Interval::point(c) * by[i];
        constant += Interval::point(c) * by[i] * by[j];
    }
    let is_exact = linear.values().all(|c| c.lo == c.hi) && constant.magnitude().is_finite();
    require!(is_exact, "a shift leaves a coefficient that is no double")?;
    expression.linear = linear.into_iter().map(|(j, c)| (j, c.lo)).filter(|term| term.1 != 0.0).collect();
    Ok(constant)
}

/// The new row is whole at every point. The old one is the unit times it, plus a rest that the box encloses.
pub(super) fn divide(model: &mut Model, WholeRow { index, unit, lower, upper }: WholeRow) -> Checked {
    let old = &model.problem.rows[index];
    let mut whole = old.expression.clone();
    whole.map(|c| (c / unit).round());
    let is_whole = whole.variables().all(|j| model.is_integer(j))
        && whole.has_finite_coefficients()
        && whole.clone().normalized() == whole;
    require!(is_whole, "row {index} has no whole multiple")?;
    let mut rest = Interval::ZERO;
    for (&(j, c), &(_, count)) in old.expression.linear.iter().zip(&whole.linear) {
        rest += (Interval::point(c) - Interval::point(unit) * count) * model.root.interval(j);
    }
    for (&(i, j, c), &(_, _, count)) in old.expression.products.iter().zip(&whole.products) {
        rest += (Interval::point(c) - Interval::point(unit) * count) * model.root.product(i, j);
    }
    let range = (Interval::new(old.lower, old.upper) - rest) / unit;
    let holds = lower <= range.lo.ceil() && range.hi.floor() <= upper;
    require!(holds, "row {index} does not support the sides {lower:?} and {upper:?}")?;
    let row = &mut model.problem.rows[index];
    (row.expression, row.lower, row.upper) = (whole, lower, upper);
    Ok(())
}
