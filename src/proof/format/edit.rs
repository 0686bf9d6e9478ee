//! The steps of presolve, as proofs and checkpoints hold them.

use super::{Limit, Terms};
use crate::model::{Domain, Formulation, Quadratic, Row};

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
    /// The same for links.
    Unlink(Vec<usize>),
    /// The objective moves each variable until its only row binds, so the row becomes an equality.
    BindSole(Vec<usize>),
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
    Cases(Box<Cases>),
    /// No change. Each variable will be recovered from its row, an equality that is about to be dropped.
    Define(Vec<(usize, usize)>),
    /// No change. Each variable will be recovered by its rise (true) or its fall until all its rows hold. They are about
    /// to be dropped.
    Absorb(Vec<(usize, bool)>),
    /// New rows that leave one of each set of symmetric points.
    Order(Vec<Ordering>),
    /// The same with one leader for each row, as version 2 wrote it.
    OrderSingly(Vec<(usize, Moves)>),
    /// Each variable is one of a set that can be mirrored, and keeps its upper half.
    Mirror(Vec<usize>),
    /// These binaries leave the objective in turn, each for the best that it can add.
    Eliminate(Vec<usize>),
    /// Of the rows that share each variable, only this one keeps it from moving on, so it becomes an equality.
    BindShared(Vec<(usize, usize)>),
    /// A new free variable, with a new row that makes it this sum. Its constant is zero.
    Introduce(Quadratic),
    /// Each variable stands for what it was, less this whole number.
    Shift(Vec<(usize, f64)>),
    Divide(Vec<WholeRow>),
    /// The problem falls into parts with these variables, each list in rising order.
    Split(Vec<Vec<usize>>),
    /// No change. Like any edit, it ends the tree so far, and the next record begins another.
    Restart,
}

/// What [`Edit::Drop`] and [`Edit::Unlink`] do.
pub(crate) fn without<T>(list: &mut Vec<T>, places: &[usize]) {
    let mut is_kept = (0..).map(|place| places.binary_search(&place).is_err());
    list.retain(|_| is_kept.next() == Some(true));
}

/// What [`Edit::Introduce`] does.
pub(crate) fn introduce(problem: &mut Formulation, domain: &mut Domain, sum: Quadratic) {
    let names: Vec<&str> = sum.variables().take(2).map(|j| &*problem.variables[j].name).collect();
    let name = format!("the sum that holds `{}`", names.join("` and `"));
    let variable = problem.add_variable(name.clone(), f64::NEG_INFINITY, f64::INFINITY);
    problem.variables[variable].is_auxiliary = true;
    domain.lower.push(f64::NEG_INFINITY);
    domain.upper.push(f64::INFINITY);
    problem.rows.push(Row::plain(name, 0.0, sum.plus(-1.0, variable), 0.0));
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

/// A row of integers in whole numbers: each coefficient is divided by `unit` and rounded, and these are its sides.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WholeRow {
    pub index: usize,
    pub unit: f64,
    pub lower: f64,
    pub upper: f64,
}

/// Limits and new rows that hold both where an integer is at its lower end and where it is above.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cases {
    pub variable: usize,
    /// How each case's box shrinks: terms whose sum is negative on what a limit cuts off, or on all of it.
    pub steps: [Vec<(Terms, Option<Limit>)>; 2],
    pub limits: Vec<Limit>,
    pub rows: Vec<CaseRow>,
}

/// `expression <= upper`, with terms for each case whose sum its slack is at least.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CaseRow {
    /// Its constant is zero.
    pub expression: Quadratic,
    pub upper: f64,
    pub terms: [Terms; 2],
}

impl CaseRow {
    pub fn into_row(self, problem: &Formulation, variable: usize) -> Row {
        let name = format!("cases of {}", problem.variables[variable].name);
        Row::plain(name, f64::NEG_INFINITY, self.expression, self.upper)
    }
}

/// A permutation of the variables: each one that moves with its image, in rising order.
pub(crate) type Moves = Vec<(usize, usize)>;

pub(crate) fn image(moves: &[(usize, usize)], j: usize) -> usize {
    moves.binary_search_by_key(&j, |pair| pair.0).map_or(j, |place| moves[place].1)
}

/// The row that puts the sum of the leaders' images at or below their own. The symmetry moves no earlier leader.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ordering {
    pub leaders: Vec<usize>,
    pub symmetry: Moves,
}

impl Ordering {
    pub fn of_one((leader, symmetry): (usize, Moves)) -> Self {
        Self { leaders: vec![leader], symmetry }
    }

    pub fn row(&self, problem: &Formulation) -> Row {
        let name = format!("order of {}", self.leaders.first().map_or("", |&j| &problem.variables[j].name));
        let add = |sum: Quadratic, &j: &usize| sum.plus(1.0, image(&self.symmetry, j)).plus(-1.0, j);
        Row::plain(name, f64::NEG_INFINITY, self.leaders.iter().fold(Quadratic::new(), add).normalized(), 0.0)
    }
}
