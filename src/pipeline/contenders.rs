//! The engines that can take a model, and which of them starts. A race on the model itself decides from there.

use std::sync::Arc;

use crate::analysis::convexity::{Convexity, may_be_convex};
use crate::backends::simplex::operations_per_pivot;
use crate::effort::Limits;
use crate::linalg::{Ldl, Symmetric};
use crate::model::{Quadratic, Row};
use crate::relax::SharedRelaxation;
use crate::relax::chordal::SharedChordal;
use crate::relax::conic::is_mostly_binary;
use crate::relax::first_order::Block;
use crate::relax::lp::SharedLp;
use crate::relax::sdp::{self, SharedSdp};
use crate::structure::{Model, convex_part};

/// The chordal relaxation needs this many variables to be preferred.
const LEAST_FOR_BLOCKS: usize = 60;
/// The low-rank one does not contend if Y's entries times the quadratic rows pass this.
const MOST_ENTRIES: f64 = 3e7;
/// Of one sparse factorisation, in operations.
const MOST_EFFORT: f64 = 1e10;
/// What a round of the low-rank method takes for each entry of Y that it uses.
const ROUND_PER_ENTRY: f64 = 500.0;
/// `b-mc-plus` leads where the x's are at least this many, and this many more for each y.
const LEAST_SIDE: usize = 130;
const SIDE_PER_Y: usize = 7;
/// Past this, its tree is too large whatever the other side is.
const MOST_Y: usize = 12;

#[derive(Clone)]
pub(super) struct Contender {
    pub relaxation: Arc<dyn SharedRelaxation>,
    /// The operations before its work on a root can first be cut short.
    pub first_step: f64,
    /// As a rival, its least share of the work, and its share until it has bounded its root.
    pub shares: Limits,
}

impl Contender {
    /// For an engine whose first step is no dearer than a node of any other.
    pub fn of(relaxation: impl SharedRelaxation + 'static) -> Self {
        Self { relaxation: Arc::new(relaxation), first_step: 0.0, shares: Limits { least: 0.02, most: 0.1 } }
    }
}

fn mixed_products(expression: &Quadratic) -> usize {
    expression.products.iter().filter(|term| term.0 != term.1).count()
}

/// The first LP takes about a pivot for each product, which has a column and two rows.
pub(super) fn linear(model: &Arc<Model>) -> Contender {
    let products = model.problem.expressions().map(mixed_products).max().unwrap_or(0);
    // On a box it seldom wins. With rows, a tree of cheap nodes can close without warning.
    let shares = if model.problem.is_box() {
        Limits { least: 0.01, most: 0.03 }
    } else {
        Limits { least: 0.1, most: 0.3 }
    };
    Contender {
        shares,
        first_step: products as f64 * operations_per_pivot(3 * products),
        ..Contender::of(SharedLp::new(model))
    }
}

/// The engine `qp`, for a convex objective in a tree that branches only on integers. Spatial branching needs the
/// objective as a row, to shrink boxes.
pub(super) fn quadratic(model: &Arc<Model>) -> Option<Contender> {
    let is_binary = |j: usize| model.is_integer(j) && model.root.width(j) <= 1.0;
    let needs_no_splits = |(index, row): (usize, &Row)| {
        let Row { expression, lower, upper, .. } = row;
        let is_convex = |sign: f64, other: f64| {
            other.is_infinite() && Convexity::of(expression, sign, &model.root).is_some()
        };
        expression.products.iter().all(|&(i, j, _)| is_binary(i) || is_binary(j))
            || is_convex(1.0, *lower)
            || is_convex(-1.0, *upper)
            || model.cones().binary_search_by_key(&index, |conic| conic.cone.row).is_ok()
    };
    let suits = !model.integers.is_empty()
        && may_be_convex(&model.problem.objective, 1.0)
        && !is_mostly_binary(&model.problem)
        && model.problem.rows.iter().enumerate().all(needs_no_splits);
    Some(Contender::of(SharedLp::keeping(model, suits.then(|| convex_part(model))??)))
}

/// The model's block, if it is a box with so few y's that a tree over them costs less than a semidefinite
/// root, whose work grows far faster with the x's.
pub(super) fn narrow_block(model: &Model, find: impl FnOnce() -> Option<Block>) -> Option<Block> {
    let is_box = model.problem.is_box() && model.integers.is_empty();
    let is_narrow =
        |Block { x, y, .. }: &Block| y.len() <= MOST_Y && x.len() >= LEAST_SIDE + SIDE_PER_Y * y.len();
    // The search for convex blocks is dear, so the squares come first.
    let squares = model.problem.objective.products.iter().filter(|&&(i, j, c)| i == j && c > 0.0).count();
    (is_box && squares > LEAST_SIDE && squares + MOST_Y >= model.nonlinear.len())
        .then(find)
        .flatten()
        .filter(is_narrow)
}

/// The chordal relaxation, where it should do better than the low-rank one. Blocks add nothing to McCormick's
/// rows unless the factors have squares too, and a small model loses nothing by one block.
pub(super) fn chordal(model: &Arc<Model>) -> Option<Contender> {
    let mut has_square = vec![false; model.variable_count()];
    let mut is_mixed = has_square.clone();
    for &(i, j, _) in model.problem.rows.iter().flat_map(|row| &row.expression.products) {
        if i == j { has_square[i] = true } else { (is_mixed[i], is_mixed[j]) = (true, true) }
    }
    let mixed = || model.nonlinear.iter().filter(|&&j| is_mixed[j]);
    let suits = model.variable_count() >= LEAST_FOR_BLOCKS
        && 2 * mixed().filter(|&&j| has_square[j]).count() > mixed().count();
    let chordal = suits.then(|| SharedChordal::new(model))??;
    // It often settles a model at the root.
    Some(Contender {
        shares: Limits { least: 0.02, most: 0.5 },
        first_step: chordal.operations_per_node(),
        ..Contender::of(chordal)
    })
}

/// A semidefinite relaxation and whether it should start, unless it has nothing to gain or no room.
pub(super) fn semidefinite(model: &Arc<Model>) -> Option<(Contender, bool)> {
    let problem = &*model.problem;
    let curved = || problem.rows.iter().filter(|row| !row.expression.is_linear());
    let (in_objective, quadratic_rows) = (mixed_products(&problem.objective), curved().count());
    let in_a_row = curved().map(|row| mixed_products(&row.expression)).max().unwrap_or(0);
    (in_objective > 0 || in_a_row > 0 && model.cones().len() < quadratic_rows).then_some(())?;
    if let Some(chordal) = chordal(model) {
        // Nonconvex equalities are what an LP does worst on.
        return Some((
            chordal,
            2 * curved().filter(|row| row.is_equality()).count() >= model.nonlinear.len(),
        ));
    }
    let shape = sdp::Shape::of(problem);
    let order = shape.order as f64;
    (shape.order <= sdp::MOST_COLUMNS && quadratic_rows as f64 * order * order <= MOST_ENTRIES)
        .then_some(())?;
    (shape.order <= sdp::ORDER_TO_FILL || has_affordable_factor(model)).then_some(())?;
    let entries =
        if shape.is_sparse_at(shape.order) { 10.0 * (shape.entries as f64 + order) } else { order * order };

    // Its matrix grows with the variables, and the LP with the products. Quadratic rows, and variables that are in
    // no product, slow it so much that it then starts only on a fairly dense form.
    let is_natural = quadratic_rows == 0 && 2 * model.nonlinear.len() >= model.variable_count();
    let per_variable =
        if problem.is_box() { 0.5 } else { 1.5 + if is_natural { 0.0 } else { order / 100.0 } };
    // It needs a bounded box, and is a poor guide to integers that only switch continuous rows.
    let switches = model.integers.iter().filter(|j| model.nonlinear.binary_search(j).is_err()).count();
    let has_few_switches =
        4 * switches < model.variable_count() || model.integers.len() == model.variable_count();
    let is_ready = has_few_switches && model.nonlinear.iter().all(|&j| model.root.is_bounded(j));
    let starts = is_ready && (in_objective + in_a_row) as f64 > per_variable * order;
    Some((
        Contender { first_step: ROUND_PER_ENTRY * entries, ..Contender::of(SharedSdp(Arc::clone(model))) },
        starts,
    ))
}

/// The safe bound factorises the Hessian a few times. On a huge random graph that would take minutes.
fn has_affordable_factor(model: &Model) -> bool {
    let mixed = model.problem.objective.products.iter().copied().filter(|term| term.0 != term.1);
    let ldl = Ldl::analyse(&Symmetric::new(model.variable_count(), mixed));
    ldl.is_some_and(|ldl| ldl.effort() <= MOST_EFFORT)
}
