//! Where to split a node that the bound could not close.

use super::matrix::Matrix;
use super::multipliers::Multipliers;
use super::scaled::{Column, Form, ScaledNode};
use crate::bounds::Split;
use crate::model::Problem;

/// An interval this narrow, relative to its middle, is not split again.
const NARROWEST: f64 = 1e-9;
/// η lies this share of the way from the midpoint to the relaxed value.
const ETA_SHARE: f64 = 0.5;

/// The relaxation's answer on a node.
pub(super) struct Relaxed<'a> {
    pub node: &'a ScaledNode,
    /// All of Y.
    pub gram: &'a Matrix<f32>,
    pub multipliers: &'a Multipliers,
}

impl Relaxed<'_> {
    /// Splits the variable with the largest share in the Lagrangian's error. `None` if none can be split.
    pub fn split(&self, problem: &Problem) -> Option<Split> {
        let is_integer = |column: &Column| problem.variables[column.id].integer;
        let can_split = |&(_, column): &(usize, &Column)| {
            column.id < problem.variables.len()
                && (column.two_valued
                    || is_integer(column)
                    || column.half() > NARROWEST * column.middle().abs().max(1e-3))
        };
        let scored = self
            .node
            .columns
            .iter()
            .enumerate()
            .filter(can_split)
            .map(|(i, column)| (self.score(i, is_integer(column)), i));
        let (_, best) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;

        let (column, s) = (&self.node.columns[best], self.point(best));
        let (down, up) = if column.two_valued {
            (column.lower, column.upper)
        } else if is_integer(column) {
            let down =
                (column.middle() + column.half() * s).floor().min(column.upper - 1.0).max(column.lower);
            (down, down + 1.0)
        } else {
            let eta = column.middle() + column.half() * ETA_SHARE * s;
            (eta, eta)
        };
        (down < column.upper && up > column.lower).then_some(Split {
            variable: column.id,
            down,
            up,
            up_first: s > 0.0,
        })
    }

    fn point(&self, i: usize) -> f64 {
        let s = self.gram[(0, i)];
        if s.is_nan() { 0.0 } else { s.clamp(-1.0, 1.0).into() }
    }

    fn covariance(&self, i: usize, j: usize) -> f64 {
        f64::from(self.gram[(i, j)]) - self.point(i) * self.point(j)
    }

    /// By how much the relaxation undercuts the products of column i in `form`.
    fn error(&self, form: &Form, i: usize) -> f64 {
        let terms = (1..self.node.order()).map(|j| form.lower.lower(i, j) * self.covariance(i, j));
        -terms.sum::<f64>() - form.lower[(i, i)] * self.covariance(i, i)
    }

    fn score(&self, i: usize, is_integer: bool) -> f64 {
        let (node, column) = (self.node, &self.node.columns[i]);
        let binding =
            node.rows.iter().zip(&self.multipliers.rows).filter(|(_, multiplier)| **multiplier != 0.0);
        let of_rows: f64 = binding.map(|(row, multiplier)| multiplier * self.error(&row.form, i)).sum();
        let value = column.middle() + column.half() * self.point(i);
        let fraction = if is_integer { (value - value.round()).abs() } else { 0.0 };
        // Where the relaxed point is exact and the bound still short, the heaviest column is halved.
        let weight: f64 = (0..node.order()).map(|j| node.objective.lower.lower(i, j).abs()).sum();
        let error = self.error(&node.objective, i) + of_rows;
        let in_rows = f64::from(!node.rows.is_empty() || !node.equations.is_empty());
        error.max(0.0) + 1e-3 * (weight + in_rows) * (self.covariance(i, i).max(0.0) + 1e-3) + 1e-2 * fraction
    }
}
