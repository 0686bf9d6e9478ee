//! The columns for a model's products, and what cuts on them need to know.

use std::sync::Arc;

use super::convex::{self, Block};
use super::forms::{Form, Pull, sided_forms};
use super::switches::{Switch, switches};
use super::{Model, extension};
use crate::lifted::{Coordinates, Direction, Lifting};
use crate::model::Problem;
use crate::stop::StopSignal;

pub(crate) struct Structure {
    pub model: Arc<Model>,
    pub lifting: Lifting,
    pub forms: Vec<Form>,
    /// For each column.
    pub pulls: Vec<Pull>,
    /// For each variable, the other factor and the column of each of its products.
    pub partners: Vec<Vec<(usize, usize)>>,
    pub blocks: Vec<Block>,
    /// Pairs of a linear row and a variable whose product has all its columns.
    pub multiples: Vec<(usize, usize)>,
    /// Pairs of linear inequalities whose product has all its columns.
    pub row_pairs: Vec<(usize, usize)>,
    /// Sets of variables with a column for every square and product among them.
    pub cliques: Vec<Vec<usize>>,
    /// Ordered by variable.
    pub switches: Vec<Switch>,
}

impl Structure {
    /// Lifts the model's products, then those that only cuts use, then the squares of its convex blocks.
    pub fn new(model: &Arc<Model>, stop: &StopSignal) -> Self {
        let problem = &model.problem;
        let mut lifting = Lifting::new(model.variable_count());
        sided_forms(problem).for_each(|(_, expression, _)| lifting.add_products_of(expression));
        let own_partners = partners(&lifting);
        extension::extend(&mut lifting, problem, &own_partners, stop);
        let plain = Self::on(lifting, model, stop);
        let (blocks, forms) = convex::split(problem, &plain.lifting, stop);
        Self { blocks, forms, switches: switches(problem), ..plain }
    }

    /// For a relaxation that has chosen its own columns. It has no forms, blocks or switches.
    pub fn on(lifting: Lifting, model: &Arc<Model>, stop: &StopSignal) -> Self {
        let (problem, partners) = (&model.problem, partners(&lifting));
        let multiples = extension::multiples(&lifting, problem, &partners, stop);
        Self {
            model: Arc::clone(model),
            forms: Vec::new(),
            pulls: pulls(problem, &lifting),
            blocks: Vec::new(),
            switches: Vec::new(),
            row_pairs: extension::row_pairs(problem, &multiples),
            multiples,
            cliques: extension::cliques(&lifting, &partners, stop),
            lifting,
            partners,
        }
    }

    pub fn is_lifted(&self, j: usize) -> bool {
        !self.partners[j].is_empty()
    }

    pub fn is_switched(&self, j: usize) -> bool {
        self.switches.binary_search_by_key(&j, |switch| switch.variable).is_ok()
    }

    pub fn directions(&self) -> impl Iterator<Item = &Arc<Direction>> {
        self.blocks.iter().flat_map(|block| &block.directions)
    }

    pub fn coordinates<'a>(&'a self, anchor: &'a [f64]) -> Coordinates<'a> {
        Coordinates { problem: &self.model.problem, lifting: &self.lifting, anchor }
    }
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
