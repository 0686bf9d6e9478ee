//! What a strategy keeps convex, what it lifts, and where it looks for cuts.

use std::sync::Arc;

use crate::bounds::disjunctive::{Family, Pattern, Separator};
use crate::bounds::lifted::{LiftedRow, Lifting};
use crate::bounds::{CutOptions, Strategy};
use crate::model::{Domain, Locks, Problem};
use crate::presolve::blocks::{self, ConvexBlock, ProductGraph};
use crate::presolve::propagate::Propagator;
use crate::stop::StopSignal;

/// Products that the model lacks get columns too, for the cuts, while the total stays within this many
/// for each product that it has, and within [`MOST_COMPLETED`].
const COMPLETION_RATIO: usize = 10;
const MOST_COMPLETED: usize = 20_000;
/// S.Mc is so degenerate that on more columns than this, the simplex method is far slower than Clarabel.
const MOST_SIMPLEX_COLUMNS: usize = 2500;

pub(crate) struct Layout {
    pub(super) problem: Arc<Problem>,
    /// The variables that the search knows. Any others are this relaxation's own.
    pub(super) visible: usize,
    /// The root's box.
    pub(super) domain: Domain,
    pub(super) uses_simplex: bool,
    pub(super) lifting: Lifting,
    /// The objective's terms on the lifted columns.
    pub(super) costs: Vec<(usize, f64)>,
    /// The objective's products within convex blocks, and the squares that make them exactly convex.
    pub(super) kept: Vec<(usize, usize, f64)>,
    pub(super) deficits: Vec<(usize, f64)>,
    pub(super) rows: Vec<LiftedRow>,
    /// For cuts from `X - xx'` being semidefinite.
    pub(super) convex_cuts: Option<Separator>,
    pub(super) disjunctive_cuts: Option<Separator>,
    pub(super) options: CutOptions,
    pub(super) propagator: Propagator,
    pub(super) objective_graph: ProductGraph,
    pub(super) locks: Locks,
}

impl Layout {
    pub(super) fn of_strategy(
        problem: &Arc<Problem>,
        domain: &Domain,
        strategy: Strategy,
        options: &CutOptions,
        stop: &StopSignal,
    ) -> Self {
        let family = match strategy {
            Strategy::SMcDisj | Strategy::BMcDisj => Some(Family::Secant),
            Strategy::BMcExtDisj => Some(Family::McCormick),
            Strategy::BMcMixed => Some(Family::Mixed),
            _ => None,
        };
        let is_symmetric = matches!(strategy, Strategy::SMc | Strategy::SMcDisj);
        let blocks = if is_symmetric { Vec::new() } else { blocks::convex_blocks(&problem.objective, stop) };
        let (blocks, mut patterns) = choose_patterns(problem, blocks, is_symmetric);
        let mut layout =
            Self::new(Arc::clone(problem), domain.clone(), problem.variables.len(), &blocks, options);
        if family.is_none() {
            patterns.retain(|pattern| !is_symmetric && matches!(pattern, Pattern::Symmetric(_)));
        }
        for (i, j) in patterns.iter().flat_map(Pattern::pairs) {
            layout.lifting.add(i, j);
        }
        layout.uses_simplex = is_symmetric && layout.lifting.len() <= MOST_SIMPLEX_COLUMNS;
        layout.convex_cuts = (!is_symmetric).then(|| convex_separator(&layout.lifting, &patterns, options));
        layout.disjunctive_cuts =
            family.map(|family| Separator { patterns, family, options: options.clone() });
        layout
    }

    /// Keeps `blocks` of the objective, and lifts every other product, with tangents on the squares.
    pub fn new(
        problem: Arc<Problem>,
        domain: Domain,
        visible: usize,
        blocks: &[ConvexBlock],
        options: &CutOptions,
    ) -> Self {
        let (kept, lifting) = lift(&problem, blocks);
        let mut costs = problem.objective.linear.clone();
        let is_lifted = |term: &&(usize, usize, f64)| {
            kept.binary_search_by_key(&(term.0, term.1), |t| (t.0, t.1)).is_err()
        };
        let lifted = problem.objective.products.iter().filter(is_lifted);
        costs.extend(lifted.filter_map(|&(i, j, c)| Some((lifting.column(i, j)?, c))));
        let deficits =
            blocks.iter().flat_map(|block| block.variables.iter().copied().zip(block.deficits.clone()));
        Self {
            visible,
            domain,
            uses_simplex: false,
            costs,
            kept,
            deficits: deficits.filter(|deficit| deficit.1 != 0.0).collect(),
            rows: problem.rows.iter().filter_map(|row| lifting.model_row(row)).collect(),
            convex_cuts: Some(convex_separator(&lifting, &[], options)),
            disjunctive_cuts: None,
            options: options.clone(),
            propagator: Propagator::new(&problem),
            objective_graph: ProductGraph::new(problem.objective.products.iter().copied()),
            locks: Locks::of(&problem),
            lifting,
            problem,
        }
    }
}

/// The objective's products within `blocks`, and columns for all other products.
fn lift(problem: &Problem, blocks: &[ConvexBlock]) -> (Vec<(usize, usize, f64)>, Lifting) {
    let owner = blocks::membership(blocks, problem.variables.len());
    let (mut kept, mut lifting) = (Vec::new(), Lifting::new(owner.len()));
    for &(i, j, c) in &problem.objective.products {
        if owner[i].is_some() && owner[i] == owner[j] {
            kept.push((i, j, c));
        } else {
            lifting.add(i, j);
        }
    }
    problem.rows.iter().for_each(|row| lifting.add_products_of(&row.expression));
    (kept, lifting)
}

/// Looks at each square alone, as those cuts are sparse, and at the larger symmetric patterns.
fn convex_separator(lifting: &Lifting, patterns: &[Pattern], options: &CutOptions) -> Separator {
    let squares = lifting.products().filter(|&(_, i, j)| i == j).map(|(_, j, _)| Pattern::Symmetric(vec![j]));
    let larger = patterns.iter().filter(|pattern| matches!(pattern, Pattern::Symmetric(x) if x.len() > 1));
    Separator {
        patterns: squares.chain(larger.cloned()).collect(),
        family: Family::Secant,
        options: options.clone(),
    }
}

/// The blocks to keep, and the patterns that hold the lifted products.
///
/// A small block among nonconvex terms is lifted with them: semidefinite cuts then do its work and more.
fn choose_patterns(
    problem: &Problem,
    blocks: Vec<ConvexBlock>,
    is_symmetric: bool,
) -> (Vec<ConvexBlock>, Vec<Pattern>) {
    let (owner, (_, lifting)) =
        (blocks::membership(&blocks, problem.variables.len()), lift(problem, &blocks));
    let graph = ProductGraph::new(lifting.products().map(|(_, i, j)| (i, j, 1.0)));
    let (mut is_kept, mut patterns) = (vec![true; blocks.len()], Vec::new());
    for component in graph.components() {
        let ends: usize = component.iter().map(|&j| graph.partners(j).len()).sum();
        let is_affordable =
            |products: usize| products <= (COMPLETION_RATIO * ends.div_ceil(2)).min(MOST_COMPLETED);
        let largest = component.iter().filter_map(|&j| owner[j]).min();
        let (x, y): (Vec<usize>, Vec<usize>) =
            component.iter().partition(|&&j| largest.is_some() && owner[j] == largest);
        match graph.sides(&component).filter(|_| !is_symmetric) {
            Some([x, y]) if is_affordable(x.len() * y.len()) => patterns.push(Pattern::Bilinear { x, y }),
            None if !y.is_empty() && is_affordable(x.len() * y.len() + y.len() * (y.len() + 1) / 2) => {
                for block in y.iter().filter_map(|&j| owner[j]) {
                    let members = &blocks[block].variables;
                    is_kept[block] = 2 * members.len() > y.len() || !members.iter().all(|j| y.contains(j));
                }
                patterns.extend((!x.is_empty()).then(|| Pattern::Bilinear { x, y: y.clone() }));
                patterns.push(Pattern::Symmetric(y));
            }
            _ => patterns.extend(Pattern::cover(&graph, &component, &lifting)),
        }
    }
    (
        blocks.into_iter().zip(is_kept).filter_map(|(block, is_kept)| is_kept.then_some(block)).collect(),
        patterns,
    )
}
