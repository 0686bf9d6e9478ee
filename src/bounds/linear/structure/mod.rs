//! What the linear bound works out once about a problem.

mod convex;
mod extension;

use std::sync::{Arc, OnceLock};

pub(super) use convex::{Block, Direction};

use crate::bounds::lifted::Lifting;
use crate::model::{Domain, Locks, Problem, Quadratic};
use crate::presolve::propagate::Propagator;
use crate::proof::check::Examiner;
use crate::stop::StopSignal;

/// A product's term in the objective or in a row.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub column: usize,
    pub coefficient: f64,
    /// It is part of a convex block, whose error cuts can remove.
    pub convex: bool,
}

/// The products of the objective or of one row.
pub(super) struct Form {
    /// `None` for the objective.
    pub row: Option<usize>,
    pub terms: Vec<Term>,
}

/// Which way the model pushes a product's column.
#[derive(Clone, Copy, Default)]
pub(super) struct Pull {
    pub down: bool,
    pub up: bool,
}

pub(super) struct Structure {
    pub problem: Arc<Problem>,
    pub root: Domain,
    pub propagator: Propagator,
    /// The model's products, then those that only cuts use.
    pub lifting: Lifting,
    pub forms: Vec<Form>,
    /// For each column.
    pub pulls: Vec<Pull>,
    /// For each variable, the other factor and the column of each of its products.
    pub partners: Vec<Vec<(usize, usize)>>,
    /// The variables in the model's own products.
    pub nonlinear: Vec<usize>,
    pub integers: Vec<usize>,
    pub locks: Locks,
    /// In no row and with no positive square, so optimal at an end of any finite interval.
    pub end_point: Vec<bool>,
    pub blocks: Vec<Block>,
    /// Pairs of a linear row and a variable whose product has all its columns.
    pub multiples: Vec<(usize, usize)>,
    /// Pairs of linear inequalities whose product has all its columns.
    pub row_pairs: Vec<(usize, usize)>,
    /// Sets of variables with a column for every square and product among them.
    pub cliques: Vec<Vec<usize>>,
    /// Made when a proof first needs it.
    pub examiner: OnceLock<Examiner>,
}

impl Structure {
    pub fn new(problem: &Arc<Problem>, stop: &StopSignal) -> Self {
        let count = problem.variables.len();
        let mut lifting = Lifting::new(count);
        sided_forms(problem).for_each(|(_, expression, _)| lifting.add_products_of(expression));
        let own_partners = partners(&lifting);
        extension::extend(&mut lifting, problem, &own_partners, stop);
        let partners = partners(&lifting);
        let multiples = extension::multiples(&lifting, problem, &partners, stop);
        let (blocks, forms) = convex::split(problem, &lifting, stop);
        let locks = Locks::of(problem);
        let mut end_point: Vec<bool> = (0..count).map(|j| locks.is_loose(j)).collect();
        for &(i, j, c) in &problem.objective.products {
            end_point[j] &= i != j || c < 0.0;
        }
        Self {
            problem: Arc::clone(problem),
            root: problem.domain(),
            propagator: Propagator::new(problem),
            pulls: pulls(problem, &lifting),
            nonlinear: (0..count).filter(|&j| !own_partners[j].is_empty()).collect(),
            integers: (0..count).filter(|&j| problem.variables[j].integer).collect(),
            row_pairs: extension::row_pairs(problem, &multiples),
            multiples,
            cliques: extension::cliques(&lifting, &partners, stop),
            lifting,
            forms,
            partners,
            locks,
            end_point,
            examiner: OnceLock::new(),
            blocks,
        }
    }

    pub fn variable_count(&self) -> usize {
        self.root.len()
    }

    pub fn is_integer(&self, j: usize) -> bool {
        self.problem.variables[j].integer
    }

    pub fn is_lifted(&self, j: usize) -> bool {
        !self.partners[j].is_empty()
    }

    pub fn directions(&self) -> impl Iterator<Item = &Arc<Direction>> {
        self.blocks.iter().flat_map(|block| &block.directions)
    }
}

/// The objective and each row with products, and the way in which each limits its value.
fn sided_forms(problem: &Problem) -> impl Iterator<Item = (Option<usize>, &Quadratic, Pull)> {
    let rows = problem.rows.iter().enumerate().map(|(index, row)| {
        (Some(index), &row.expression, Pull { down: row.upper.is_finite(), up: row.lower.is_finite() })
    });
    let objective = (None, &problem.objective, Pull { down: true, up: false });
    std::iter::once(objective).chain(rows).filter(|form| !form.1.is_linear())
}

fn partners(lifting: &Lifting) -> Vec<Vec<(usize, usize)>> {
    let mut partners = vec![Vec::new(); lifting.variables()];
    for (column, i, j) in lifting.products() {
        partners[i].push((j, column));
        if i != j {
            partners[j].push((i, column));
        }
    }
    partners
}

fn pulls(problem: &Problem, lifting: &Lifting) -> Vec<Pull> {
    let mut pulls = vec![Pull::default(); lifting.len()];
    for (_, expression, pull) in sided_forms(problem) {
        for (column, c) in lifting.terms(expression).unwrap_or_default() {
            pulls[column].down |= if c > 0.0 { pull.down } else { pull.up };
            pulls[column].up |= if c > 0.0 { pull.up } else { pull.down };
        }
    }
    pulls
}
