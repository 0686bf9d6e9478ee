//! What a strategy keeps convex, what it lifts, and where it looks for cuts.

use std::sync::Arc;

use crate::analysis::blocks::{self, ConvexBlock, ProductGraph};
use crate::cuts::disjunctive::{Family, Generator, Pattern, PatternSquares};
use crate::lifted::{LiftedRow, Lifting};
use crate::model::{Domain, Formulation};
use crate::options::CutOptions;
use crate::stop::StopSignal;
use crate::strategy::Strategy;

/// Products that the model lacks get columns too, for the cuts, while the total stays within this many
/// for each product that it has, and within [`MOST_COMPLETED`].
const COMPLETION_RATIO: usize = 10;
const MOST_COMPLETED: usize = 20_000;
/// S.Mc is so degenerate that on more columns than this, the simplex method is far slower than Clarabel.
const MOST_SIMPLEX_COLUMNS: usize = 2500;

pub(super) struct Layout {
    pub problem: Arc<Formulation>,
    /// The root's box.
    pub domain: Domain,
    pub uses_simplex: bool,
    pub lifting: Lifting,
    /// The objective's terms on the lifted columns.
    pub costs: Vec<(usize, f64)>,
    /// The objective's products within convex blocks, and the squares that make them exactly convex.
    pub kept: Vec<(usize, usize, f64)>,
    pub deficits: Vec<(usize, f64)>,
    pub rows: Vec<LiftedRow>,
    /// For cuts from `X - xx'` being semidefinite.
    pub squares: Option<PatternSquares>,
    pub disjunctive: Option<Generator>,
}

impl Layout {
    pub fn of_strategy(
        problem: &Arc<Formulation>,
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
        let mut layout = Self::new(Arc::clone(problem), domain.clone(), &blocks);
        if family.is_none() {
            patterns.retain(|pattern| !is_symmetric && matches!(pattern, Pattern::Symmetric(_)));
        }
        for (i, j) in patterns.iter().flat_map(Pattern::pairs) {
            layout.lifting.add(i, j);
        }
        layout.uses_simplex = is_symmetric && layout.lifting.len() <= MOST_SIMPLEX_COLUMNS;
        layout.squares = (!is_symmetric).then(|| PatternSquares::new(&layout.lifting, &patterns));
        layout.disjunctive = family.map(|family| Generator { patterns, family, options: options.clone() });
        layout
    }

    /// Keeps `blocks` of the objective, and lifts every other product, with tangents on the squares.
    pub fn new(problem: Arc<Formulation>, domain: Domain, blocks: &[ConvexBlock]) -> Self {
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
            domain,
            uses_simplex: false,
            costs,
            kept,
            deficits: deficits.filter(|deficit| deficit.1 != 0.0).collect(),
            rows: problem.rows.iter().filter_map(|row| lifting.model_row(row)).collect(),
            squares: Some(PatternSquares::new(&lifting, &[])),
            disjunctive: None,
            lifting,
            problem,
        }
    }
}

/// The objective's products within `blocks`, and columns for all other products.
fn lift(problem: &Formulation, blocks: &[ConvexBlock]) -> (Vec<(usize, usize, f64)>, Lifting) {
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

/// The blocks to keep, and the patterns that hold the lifted products.
///
/// A small block among nonconvex terms is lifted with them: semidefinite cuts then do its work and more.
fn choose_patterns(
    problem: &Formulation,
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
