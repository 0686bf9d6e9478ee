//! The steps of presolve, as proofs and checkpoints hold them.

use super::{Limit, Terms};
use crate::model::Quadratic;

/// A change to a minimised problem that does not raise its optimum. Each states its result, so that it can
/// be repeated without the reasoning that found it. Only a proof needs the terms.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Edit {
    /// The terms' sum is negative on each part of the box that a limit cuts off.
    Narrow(Terms, Vec<Limit>),
    /// The box grows to these limits.
    Widen(Vec<Limit>),
    /// Each variable goes to its upper end (true) or its lower, which harms neither the objective nor a row.
    Fix(Vec<(usize, bool)>),
    /// These rows go, in rising order. The others close ranks.
    Drop(Vec<usize>),
    /// The objective presses each variable against a side of its only row, which becomes an equality.
    Press(Vec<usize>),
    Row(Box<NewRow>),
    /// A new objective. The old one exceeds it by at least the terms' sum.
    Objective(Quadratic, Terms),
    /// For each variable and its partners, the new row `variable * (the sum of the partners) <= 0`.
    Exchange(Vec<(usize, Vec<usize>)>),
    /// Each variable stands for its unit times as much, and each row is multiplied by its factor.
    Scale {
        units: Vec<f64>,
        factors: Vec<f64>,
    },
    /// The problem falls into parts with these variables, each list in rising order.
    Split(Vec<Vec<usize>>),
    /// No change. Like any edit, it ends the tree so far, and the next record begins another.
    Restart,
}

/// What takes the place of a row.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NewRow {
    pub index: usize,
    /// Its constant is zero.
    pub expression: Quadratic,
    /// The lower side and the upper, each with terms whose sum its slack is at least.
    pub sides: [(f64, Terms); 2],
}
