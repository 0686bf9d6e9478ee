//! The relaxed point, and each variable's share in the Lagrangian's error.

use super::column::Column;
use super::form::Form;
use super::gram::Gram;
use super::multipliers::Multipliers;
use super::rounds::Workspace;
use super::scaled::ScaledNode;
use crate::model::Formulation;
use crate::relax::Score;

/// An interval this narrow, relative to its middle, is beyond this relaxation's precision.
const NARROWEST: f64 = 1e-9;

/// The relaxation's answer on a node.
pub(super) struct Solution<'a> {
    node: &'a ScaledNode,
    gram: &'a Gram,
    multipliers: &'a Multipliers,
    /// The relaxed (1, s).
    point: Vec<f64>,
}

impl<'a> Solution<'a> {
    pub fn of(Workspace { scaled: node, gram, iterate, .. }: &'a Workspace) -> Self {
        let inside = |s: f32| if s.is_nan() { 0.0 } else { s.clamp(-1.0, 1.0).into() };
        let point = (0..node.order()).map(|i| inside(gram.at(0, i))).collect();
        Self { node, gram, multipliers: &iterate.multipliers, point }
    }

    pub fn x(&self) -> Vec<f64> {
        self.node.point(self.point.iter().copied())
    }

    /// Worst first.
    pub fn scores(&self, problem: &Formulation) -> Vec<Score> {
        let node = self.node;
        let (mut errors, mut weights) =
            (vec![0.0; node.order()], vec![f64::from(node.has_rows()); node.order()]);
        self.add_errors(1.0, &node.objective, &mut errors);
        for (row, &multiplier) in node.rows.iter().zip(&self.multipliers.rows).filter(|row| *row.1 != 0.0) {
            self.add_errors(multiplier, &row.form, &mut errors);
        }
        for (i, j, c) in node.objective.entries() {
            weights[i] += c.abs();
            weights[j] += if i == j { 0.0 } else { c.abs() };
        }
        let is_integer = |column: &Column| problem.variables[column.id].integer;
        let is_wide = |&(_, column): &(usize, &Column)| {
            column.id < problem.variables.len()
                && (column.two_valued
                    || is_integer(column)
                    || column.half() > NARROWEST * column.middle().abs().max(1e-3))
        };
        let score = |(i, column): (usize, &Column)| {
            let value = column.middle() + column.half() * self.point[i];
            let fraction = if is_integer(column) { (value - value.round()).abs() } else { 0.0 };
            // Where the relaxed point is exact and the bound still short, the heaviest column is halved.
            let of_weight = 1e-3 * weights[i] * (self.covariance(i, i).max(0.0) + 1e-3);
            let blame = errors[i].max(0.0) + of_weight + 1e-2 * fraction;
            Score { variable: column.id, blame }
        };
        let mut scores: Vec<Score> =
            node.columns.iter().enumerate().rev().filter(is_wide).map(score).collect();
        scores.sort_by(|a, b| b.blame.total_cmp(&a.blame));
        scores
    }

    fn covariance(&self, i: usize, j: usize) -> f64 {
        f64::from(self.gram.at(i, j)) - self.point[i] * self.point[j]
    }

    /// Adds by how much the relaxation undercuts each column's products in a multiple of `form`.
    fn add_errors(&self, multiplier: f64, form: &Form, errors: &mut [f64]) {
        for (i, j, c) in form.entries().filter(|entry| entry.1 != 0) {
            let error = -multiplier * c * self.covariance(i, j);
            errors[i] += error;
            errors[j] += error;
        }
    }
}
