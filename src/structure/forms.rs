//! The products of the objective and of each row.

use crate::model::{Formulation, Quadratic};

/// A product's term in the objective or in a row.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    pub column: usize,
    pub coefficient: f64,
    /// It is part of a convex block, whose error cuts can remove.
    pub convex: bool,
}

/// The products of the objective or of one row.
pub(crate) struct Form {
    /// `None` for the objective.
    pub row: Option<usize>,
    pub terms: Vec<Term>,
}

/// Which way the model pushes a product's column.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pull {
    pub down: bool,
    pub up: bool,
}

/// The objective and each row with products, and the way in which each limits its value.
pub(super) fn sided_forms(problem: &Formulation) -> impl Iterator<Item = (Option<usize>, &Quadratic, Pull)> {
    let rows = problem.rows.iter().enumerate().map(|(index, row)| {
        (Some(index), &row.expression, Pull { down: row.upper.is_finite(), up: row.lower.is_finite() })
    });
    let objective = (None, &problem.objective, Pull { down: true, up: false });
    std::iter::once(objective).chain(rows).filter(|form| !form.1.is_linear())
}
