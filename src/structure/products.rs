//! The columns for a model's products, and what cuts on them need to know.

use std::borrow::Cow;
use std::sync::Arc;

use super::convex::{self, Block};
use super::costless::Costless;
use super::forms::{Form, Pull, sided_forms};
use super::switches::{Switch, switches};
use super::{Conic, Model, extension};
use crate::analysis::Definitions;
use crate::lifted::{ConvexPart, Coordinates, Direction, Lifting, Origin};
use crate::memory::Footprint;
use crate::model::{Formulation, Link, Quadratic};
use crate::stop::StopSignal;

/// A cone on more variables needs too many tangents, and gains from the columns of its squares.
const LARGEST_OUTER_CONE: usize = 6;

pub(crate) struct Structure {
    pub model: Arc<Model>,
    pub lifting: Lifting,
    /// The objective's products that have no columns.
    pub convex_part: Option<Arc<ConvexPart>>,
    pub forms: Vec<Form>,
    /// For each column.
    pub pulls: Vec<Pull>,
    /// For each variable, the other factor and the column of each of its products.
    pub partners: Vec<Vec<(usize, usize)>>,
    /// For each variable, whether a link holds it, and whether the lines of one rest on its bounds.
    pub is_linked: Vec<bool>,
    has_secants: Vec<bool>,
    pub definitions: Definitions,
    pub blocks: Vec<Block>,
    /// Pairs of a linear row and a variable whose product has all its columns.
    pub multiples: Vec<(usize, usize)>,
    /// Sets of variables with a column for every square and product among them.
    pub cliques: Vec<Vec<usize>>,
    /// Ordered by variable.
    pub switches: Vec<Switch>,
    pub costless: Costless,
    /// For each row, whether it is a cone whose products have no columns. The LP then has only its tangents.
    pub is_outer: Vec<bool>,
    /// Cuts alone bring the LP's point as near to the quadratic rows and objective as is wanted.
    pub is_convex: bool,
    /// Tangents are also all that helps, as no integer is multiplied by another variable.
    pub needs_only_tangents: bool,
}

impl Structure {
    /// The multiples that are zero, but for their rows' slack.
    pub fn equality_multiples(&self) -> impl Iterator<Item = (usize, usize)> {
        self.multiples.iter().copied().filter(|&pair| Origin::has_multiple(&self.model.problem, pair))
    }

    /// Lifts the model's products, then those that only cuts use, then the squares of its convex blocks.
    pub fn new(model: &Arc<Model>, convex_part: Option<Arc<ConvexPart>>, stop: &StopSignal) -> Self {
        Footprint { variable: 48, row: 2, linear_term: 0, product: 200 }.require(&model.problem);
        let (is_outer, mut problem) = (outer_rows(model), Cow::Borrowed(&*model.problem));
        for row in (0..is_outer.len()).filter(|&row| is_outer[row]) {
            problem.to_mut().rows[row].expression = Quadratic::new();
        }
        convex_part.iter().for_each(|part| problem.to_mut().objective = part.rest.clone());
        let problem = &*problem;
        let mut lifting = Lifting::new(model.variable_count());
        sided_forms(problem).for_each(|(_, expression, _)| lifting.add_products_of(expression));
        let own_partners = partners(&lifting);
        extension::extend(&mut lifting, problem, &own_partners, stop);
        let mut plain =
            Self { pulls: pulls(problem, &lifting), convex_part, ..Self::on(lifting, model, stop) };
        let mut switches = switches(problem);
        let (blocks, forms) = convex::split(problem, &plain.lifting, &switches, stop);
        switches.retain(|it| it.is_alone || blocks.iter().any(|block| block.spared.contains(&it.variable)));
        let is_convex = model.nonconvex_links().next().is_none()
            && forms.iter().flat_map(|form| &form.terms).all(|term| {
                let is_square = plain.lifting.pair(term.column).is_some_and(|(i, j)| i == j);
                term.convex || (is_square && !plain.pulls[term.column].up)
            });
        let is_continuous =
            |(_, i, j): (usize, usize, usize)| i == j || !(model.is_integer(i) || model.is_integer(j));
        let needs_only_tangents = is_convex && plain.lifting.products().all(is_continuous);
        if needs_only_tangents {
            (plain.multiples, plain.cliques) = Default::default();
        }
        Self {
            costless: Costless::new(model),
            needs_only_tangents,
            blocks,
            forms,
            switches,
            is_outer,
            is_convex,
            ..plain
        }
    }

    /// For a relaxation that has chosen its own columns. It has no forms, blocks or switches.
    pub fn on(lifting: Lifting, model: &Arc<Model>, stop: &StopSignal) -> Self {
        let (problem, partners) = (&model.problem, partners(&lifting));
        let multiples = extension::multiples(&lifting, problem, &partners, stop);
        let mut has_secants = vec![false; partners.len()];
        model.nonconvex_links().flat_map(Link::inputs).for_each(|j| has_secants[j] = true);
        Self {
            is_linked: problem.linked(),
            has_secants,
            definitions: Definitions::new(problem),
            model: Arc::clone(model),
            convex_part: None,
            forms: Vec::new(),
            pulls: pulls(problem, &lifting),
            blocks: Vec::new(),
            switches: Vec::new(),
            costless: Costless::default(),
            is_outer: vec![false; problem.rows.len()],
            is_convex: false,
            needs_only_tangents: false,
            multiples,
            cliques: extension::cliques(&lifting, &partners, stop),
            lifting,
            partners,
        }
    }

    /// Whether cuts rest on its bounds.
    pub fn is_lifted(&self, j: usize) -> bool {
        !self.partners[j].is_empty() || self.has_secants[j]
    }

    /// Whether it is under a secant, or in a product that no choice settles. Branching makes those with a binary exact, and
    /// complementarities too.
    pub fn needs_bounds(&self, j: usize) -> bool {
        let model = &self.model;
        let is_binary = |k: usize| model.is_integer(k) && model.root.width(k) == 1.0;
        let is_complement = |k: usize| {
            model.complements.binary_search_by_key(&[j.min(k), j.max(k)], |it| it.variables).is_ok()
        };
        self.has_secants[j] || self.partners[j].iter().any(|&(k, _)| !is_binary(k) && !is_complement(k))
    }

    pub fn is_switched(&self, j: usize) -> bool {
        self.switches.binary_search_by_key(&j, |switch| switch.variable).is_ok()
    }

    pub fn outer_cones(&self) -> impl Iterator<Item = &Conic> {
        self.model.cones().iter().filter(|conic| self.is_outer[conic.cone.row])
    }

    pub fn directions(&self) -> impl Iterator<Item = &Arc<Direction>> {
        self.blocks.iter().flat_map(|block| &block.directions)
    }

    pub fn coordinates<'a>(&'a self, anchor: &'a [f64]) -> Coordinates<'a> {
        Coordinates { problem: &self.model.problem, lifting: &self.lifting, anchor }
    }
}

/// The small cones that are all that their rows say, and that share no product with anything else.
fn outer_rows(model: &Model) -> Vec<bool> {
    let (rows, mut others) = (&model.problem.rows, Lifting::new(model.variable_count()));
    let mut is_outer = vec![false; rows.len()];
    for Conic { cone, .. } in model.cones() {
        let is_one_sided = rows[cone.row].lower.is_finite() != rows[cone.row].upper.is_finite();
        is_outer[cone.row] = is_one_sided && cone.variables.len() <= LARGEST_OUTER_CONE;
    }
    if is_outer.contains(&true) {
        let forms = sided_forms(&model.problem).filter(|form| form.0.is_none_or(|row| !is_outer[row]));
        forms.for_each(|form| others.add_products_of(form.1));
        for (is_outer, row) in is_outer.iter_mut().zip(rows).filter(|it| *it.0) {
            *is_outer = row.expression.products.iter().all(|&(i, j, _)| others.column(i, j).is_none());
        }
    }
    is_outer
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

fn pulls(problem: &Formulation, lifting: &Lifting) -> Vec<Pull> {
    let mut pulls = vec![Pull::default(); lifting.len()];
    for (_, expression, pull) in sided_forms(problem) {
        for (column, c) in lifting.terms(expression).unwrap_or_default() {
            pulls[column].down |= if c > 0.0 { pull.down } else { pull.up };
            pulls[column].up |= if c > 0.0 { pull.up } else { pull.down };
        }
    }
    pulls
}
