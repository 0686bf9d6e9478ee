//! What a separator reads and returns, and for how long it is asked.

use super::Pool;
use crate::backends::simplex::Simplex;
use crate::lifted::Origin;
use crate::model::{Domain, Quadratic};
use crate::stop::StopSignal;
use crate::structure::Structure;

/// A relaxation's solution in the lifted space.
#[derive(Clone, Copy)]
pub(crate) struct LiftedPoint<'a> {
    pub structure: &'a Structure,
    /// The box that cuts may rest on. It holds the node's.
    pub domain: &'a Domain,
    /// The point that the columns are measured from.
    pub anchor: &'a [f64],
    /// For each column, its usual size.
    pub scale: &'a [f64],
    /// For each column, the value of `x - anchor` or of a product of two such.
    pub y: &'a [f64],
    pub pool: &'a Pool,
    /// If the point is a vertex of an LP.
    pub lp: Option<LpView<'a>>,
}

impl LiftedPoint<'_> {
    /// The relaxation's value for an expression. A product without a column has its true one.
    pub fn value(&self, expression: &Quadratic) -> f64 {
        let Self { structure, anchor, y, .. } = *self;
        let at = |j: usize| anchor[j] + y[j];
        let error =
            |i: usize, j: usize| structure.lifting.column(i, j).map_or(0.0, |column| y[column] - y[i] * y[j]);
        let products = expression.products.iter().map(|&(i, j, c)| c * (at(i) * at(j) + error(i, j)));
        expression.constant + expression.linear.iter().map(|&(j, c)| c * at(j)).chain(products).sum::<f64>()
    }
}

/// The LP behind a point. Its rows are the fixed ones, and then the pool's.
#[derive(Clone, Copy)]
pub(crate) struct LpView<'a> {
    pub simplex: &'a Simplex,
    pub fixed_rows: &'a [Origin],
    /// What each row was divided by.
    pub row_scales: &'a [f64],
    /// The node's own box.
    pub domain: &'a Domain,
}

impl<'a> LpView<'a> {
    pub fn origin(&self, pool: &'a Pool, row: usize) -> &'a Origin {
        self.fixed_rows.get(row).unwrap_or_else(|| pool.origin(row - self.fixed_rows.len()))
    }

    pub fn origins(&self, pool: &'a Pool) -> impl Iterator<Item = &'a Origin> {
        self.fixed_rows.iter().chain(pool.origins())
    }
}

pub(crate) trait Separator {
    /// Cuts that `point` violates, each as the origin that derives it.
    fn separate(&mut self, point: LiftedPoint, stop: &StopSignal) -> Vec<Origin>;

    /// Called before the first round on a box.
    fn restart(&mut self) {}
}

/// When to stop cutting.
#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    pub rounds: u32,
    /// A round pays if it closes this share of the gap.
    pub least_gain: f64,
    /// The rounds in a row that may fail to pay.
    pub patience: u32,
}

/// Separators that are asked together, round after round.
pub(crate) struct Stage {
    pub separators: Vec<Box<dyn Separator>>,
    pub at_root: Schedule,
    pub in_tree: Schedule,
    /// For rounds that cost many nodes' time: one more is also run where a few should close the node.
    pub closes_nodes: bool,
}
