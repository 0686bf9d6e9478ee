//! Where to split a node that the bound could not close.

use super::matrix::Matrix;
use super::multipliers::Multipliers;
use super::scaled::{Column, ScaledNode};
use super::structure::Structure;
use crate::bounds::Split;

/// An interval this narrow, relative to its ends or the root's, is not split again.
const NARROWEST: f64 = 1e-9;

pub(super) fn choose(
    structure: &Structure,
    node: &ScaledNode,
    gram: &Matrix<f32>,
    multipliers: &Multipliers,
) -> Option<Split> {
    let problem = &*structure.problem;
    let point = |i: usize| f64::from(gram[(0, i)]).max(-1.0).min(1.0);
    let covariance = |i: usize, j: usize| f64::from(gram[(i, j)]) - point(i) * point(j);
    let error = |form: &Matrix<f64>, i: usize| {
        (1..node.order())
            .map(|j| form.lower(i, j) * covariance(i, j) * if i == j { 2.0 } else { 1.0 })
            .sum::<f64>()
    };
    let score = |i: usize| {
        let column = &node.columns[i];
        let rule = knob!("RULE", if problem.rows.is_empty() { 0.0 } else { 1.0 });
        let of_rows = node
            .rows
            .iter()
            .zip(&multipliers.rows)
            .filter(|(_, y)| **y != 0.0)
            .map(|(row, y)| -y * error(&row.form.lower, i));
        let mut score = if rule == 0.0 {
            covariance(i, i).max(0.0).powf(knob!("VP", 1.0)) * (multipliers.diagonal[i].abs() + 1e-3)
        } else {
            covariance(i, i).max(0.0).powf(knob!("VP", 1.0) - 1.0)
                * (of_rows.sum::<f64>() - error(&node.objective.lower, i)).max(0.0)
                + 1e-3 * covariance(i, i)
        };
        if column.two_valued {
            score *= knob!("TWO", 1.0);
        }
        if problem.variables[column.id].integer {
            let value = column.middle() + column.half() * point(i);
            score += 1e-2 * (value - value.round()).abs();
        }
        // Where the relaxed point is exact and the bound still short, shrink the widest interval.
        score.max(0.0) + 1e-5 * (2.0 * column.half() / structure.root.width(column.id))
    };
    let splittable = |&i: &usize| {
        problem.variables.get(node.columns[i].id).is_some_and(|v| v.integer || is_wide(&node.columns[i]))
    };
    let (_, best) =
        (1..node.order()).filter(splittable).map(|i| (score(i), i)).max_by(|a, b| a.0.total_cmp(&b.0))?;

    let (column, s) = (&node.columns[best], point(best));
    let eta = column.middle() + column.half() * knob!("ETA", 0.5) * s;
    let (down, up) = if column.two_valued {
        (column.lower, column.upper)
    } else if problem.variables[column.id].integer {
        let down = (column.middle() + column.half() * s).floor().min(column.upper - 1.0).max(column.lower);
        (down, down + 1.0)
    } else {
        (eta, eta)
    };
    (down < column.upper && up > column.lower).then_some(Split {
        variable: column.id,
        down,
        up,
        up_first: s > 0.0,
    })
}

fn is_wide(column: &Column) -> bool {
    column.two_valued || column.half() > NARROWEST * column.middle().abs().max(1e-3)
}
