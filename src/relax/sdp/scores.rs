//! The relaxed point, and each variable's share in the Lagrangian's error.

use super::matrix::Matrix;
use super::multipliers::Multipliers;
use super::rounds::Workspace;
use super::scaled::{Column, Form, ScaledNode};
use crate::model::Problem;
use crate::relax::Score;

/// An interval this narrow, relative to its middle, is beyond this relaxation's precision.
const NARROWEST: f64 = 1e-9;

/// The relaxation's answer on a node.
pub(super) struct Solution<'a> {
    node: &'a ScaledNode,
    /// All of Y.
    gram: &'a Matrix<f32>,
    multipliers: &'a Multipliers,
}

impl<'a> Solution<'a> {
    pub fn of(workspace: &'a Workspace) -> Self {
        Self { node: &workspace.scaled, gram: &workspace.gram, multipliers: &workspace.iterate.multipliers }
    }

    pub fn x(&self) -> Vec<f64> {
        self.node.point((0..self.node.order()).map(|i| self.point(i)))
    }

    /// Worst first.
    pub fn scores(&self, problem: &Problem) -> Vec<Score> {
        let is_integer = |column: &Column| problem.variables[column.id].integer;
        let is_wide = |&(_, column): &(usize, &Column)| {
            column.id < problem.variables.len()
                && (column.two_valued
                    || is_integer(column)
                    || column.half() > NARROWEST * column.middle().abs().max(1e-3))
        };
        let score = |(i, column): (usize, &Column)| Score {
            variable: column.id,
            blame: self.score(i, is_integer(column)),
        };
        let mut scores: Vec<Score> =
            self.node.columns.iter().enumerate().rev().filter(is_wide).map(score).collect();
        scores.sort_by(|a, b| b.blame.total_cmp(&a.blame));
        scores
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
