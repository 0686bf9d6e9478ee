//! A proof that chosen slopes of the Lagrangian vanish somewhere near a given point and weights.
//!
//! The slopes are affine in the point and in the weights of the linear rows, with some matrix `M`. If
//! `MM'` is at least the diagonal `D`, the shortest change that cancels the residuals `r` has a length
//! of at most the square root of `r' inverse(D) r`.

use rustc_hash::FxHashMap;

use super::lagrangian::{Enclosure, Lagrangian};
use crate::model::Interval;
use crate::presolve::convexity::strict_curvature;

/// An inequality's weight may change if it is above this share of the largest.
const SIGNIFICANT: f64 = 1e-7;
const MOST_GRAM_TERMS: usize = 4_000_000;

/// Intervals that hold a point and weights at which the `level` variables have no slope. `residuals`
/// are the slopes at `point`.
pub(super) fn enclose(
    lagrangian: &Lagrangian,
    point: &[f64],
    residuals: &[Interval],
    level: &[bool],
) -> Option<Enclosure> {
    let columns = columns(lagrangian, level);
    let curvature = strict_curvature(&gram(&columns)?)?;
    let mut squared_length = Interval::ZERO;
    for j in (0..level.len()).filter(|&j| level[j]) {
        squared_length += residuals[j].square() / *curvature.get(&j)?;
    }
    let length = squared_length.sqrt().hi;
    let values = point.iter().chain(&lagrangian.weights).zip(&columns);
    let widened = |(&value, column): (&f64, &Column)| {
        if column.is_empty() { Interval::point(value) } else { Interval::new(-length, length) + value }
    };
    let mut point: Vec<Interval> = values.map(widened).collect();
    let weights = point.split_off(level.len());
    let keeps_its_side = |(row, weight): (&crate::Row, &Interval)| {
        row.lower == row.upper || weight.lo >= 0.0 || weight.hi <= 0.0
    };
    lagrangian
        .model
        .problem
        .rows
        .iter()
        .zip(&weights)
        .all(keeps_its_side)
        .then_some(Enclosure { point, weights })
}

/// The effect of one unknown on the slopes of the level variables.
type Column = FxHashMap<usize, Interval>;

/// The columns of `M`: one for each variable, then one for each weight. An empty one does not move.
fn columns(lagrangian: &Lagrangian, level: &[bool]) -> Vec<Column> {
    let mut columns = vec![Column::default(); level.len() + lagrangian.weights.len()];
    let largest = lagrangian.weights.iter().fold(0.0, |largest, weight| weight.abs().max(largest));
    for (k, (expression, &weight)) in lagrangian.expressions().zip(&lagrangian.weights).enumerate() {
        for &(i, j, c) in expression.products.iter().filter(|_| weight != 0.0) {
            for (slope, unknown) in [(i, j), (j, i)].into_iter().filter(|pair| level[pair.0]) {
                *columns[unknown].entry(slope).or_default() += Interval::point(c) * weight;
            }
        }
        let may_change = |row: &crate::Row| row.lower == row.upper || weight.abs() > SIGNIFICANT * largest;
        if expression.is_linear() && lagrangian.model.problem.rows.get(k).is_some_and(may_change) {
            let entries = expression.linear.iter().filter(|term| level[term.0]);
            columns[level.len() + k] = entries.map(|&(j, c)| (j, Interval::point(c))).collect();
        }
    }
    columns
}

/// The terms of the form `v'MM'v`, unless there are too many.
fn gram(columns: &[Column]) -> Option<Vec<(usize, usize, Interval)>> {
    if columns.iter().map(|column| column.len().pow(2)).sum::<usize>() > MOST_GRAM_TERMS {
        return None;
    }
    let mut terms: FxHashMap<(usize, usize), Interval> = FxHashMap::default();
    for column in columns {
        for (&i, &a) in column {
            for (&j, &b) in column.iter().filter(|entry| i <= *entry.0) {
                *terms.entry((i, j)).or_default() += if i == j { a.square() } else { a * b * 2.0 };
            }
        }
    }
    Some(terms.into_iter().map(|((i, j), c)| (i, j, c)).collect())
}
