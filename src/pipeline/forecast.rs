//! What the semidefinite and the linear relaxation are expected to cost, before either has run.
//!
//! The forecasts choose the first leader and time the other's first trial. From then on, measurements do.
//! They are fitted to the benchmark sets, and affect only speed.

use std::sync::Arc;

use crate::effort::Limits;
use crate::linalg::{Ldl, Symmetric};
use crate::model::Quadratic;
use crate::relax::chordal::SharedChordal;
use crate::relax::first_order::Block;
use crate::relax::sdp;
use crate::structure::Model;

/// The chordal relaxation needs this many variables to be preferred.
const LEAST_FOR_BLOCKS: usize = 60;
/// The low-rank one does not contend if Y's entries times the quadratic rows pass this.
const MOST_ENTRIES: f64 = 3e7;
/// Of one sparse factorisation, in operations.
const MOST_EFFORT: f64 = 1e10;
const SPARSE_ROOT_PER_COLUMN: f64 = 3e5;
const LEAST_SHARE: f64 = 0.02;
/// `b-mc-plus` leads where the x's are at least this many, and this many more for each y.
const LEAST_SIDE: usize = 130;
const SIDE_PER_Y: usize = 7;
/// Past this, its tree is too large whatever the other side is.
const MOST_Y: usize = 12;

/// A relaxation that may lead.
#[derive(Clone, Copy)]
pub(super) struct Contender {
    /// The operations that its root is expected to take.
    pub forecast: f64,
    /// Of its trials' work, against that of the leader.
    pub trials: Limits,
    /// A trial convinces if it closes more than this share of the gap that the leader leaves on the node.
    pub convincing_share: f64,
    /// It takes over after this many convincing trials in a row.
    pub wins_needed: u32,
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
pub(super) fn chordal(model: &Arc<Model>) -> Option<SharedChordal> {
    let mut has_square = vec![false; model.variable_count()];
    let mut is_mixed = has_square.clone();
    for &(i, j, _) in model.problem.rows.iter().flat_map(|row| &row.expression.products) {
        if i == j { has_square[i] = true } else { (is_mixed[i], is_mixed[j]) = (true, true) }
    }
    let mixed = || model.nonlinear.iter().filter(|&&j| is_mixed[j]);
    let suits = model.variable_count() >= LEAST_FOR_BLOCKS
        && 2 * mixed().filter(|&&j| has_square[j]).count() > mixed().count();
    suits.then(|| SharedChordal::new(model)).flatten()
}

/// A semidefinite relaxation and then the linear one, unless the first has nothing to gain or no room.
pub(super) fn contenders(model: &Model, chordal: Option<&SharedChordal>) -> Option<[Contender; 2]> {
    let problem = &*model.problem;
    let mixed_products =
        |expression: &Quadratic| expression.products.iter().filter(|term| term.0 != term.1).count() as f64;
    let in_objective = mixed_products(&problem.objective);
    let in_rows: f64 = problem.rows.iter().map(|row| mixed_products(&row.expression)).sum();
    let quadratic_rows = problem.rows.iter().filter(|row| !row.expression.is_linear()).count();
    if in_objective + in_rows == 0.0 || (in_objective == 0.0 && model.cones().len() == quadratic_rows) {
        return None;
    }
    let is_box = problem.is_box();
    let semidefinite = Contender {
        forecast: chordal.map(SharedChordal::forecast).or_else(|| of_low_rank(model, quadratic_rows))?,
        trials: Limits { least: LEAST_SHARE, most: if chordal.is_some() { 0.5 } else { 0.125 } },
        // Its nodes cost more than warm LPs, and one easy node proves little.
        convincing_share: 0.8,
        wins_needed: 2,
    };
    // An LP's cuts and its iterations both grow with the products. Those in rows need few cuts.
    let products = in_objective + 0.19 * in_rows;
    // Where blocks suit, nonconvex equalities are what an LP does worst on.
    let equalities = problem.rows.iter().filter(|row| row.is_equality() && !row.expression.is_linear());
    let of_rows = if chordal.is_some() { 1000.0 * (equalities.count() as f64).powi(2) } else { 0.0 };
    let linear = Contender {
        forecast: 450.0 * products * products + if is_box { 250e3 } else { of_rows },
        // With rows, an early trial also tightens the box for the whole tree. On a box it seldom wins.
        trials: Limits { least: LEAST_SHARE, most: if is_box { 0.05 } else { 1.0 } },
        convincing_share: 0.0,
        wins_needed: 1,
    };
    log::debug!("forecasts: {:.1e} semidefinite, {:.1e} linear", semidefinite.forecast, linear.forecast);
    Some([semidefinite, linear])
}

fn of_low_rank(model: &Model, quadratic_rows: usize) -> Option<f64> {
    let shape = sdp::Shape::of(&model.problem);
    let (order, is_box) = (shape.order as f64, model.problem.is_box());
    let entries = order * order;
    (shape.order <= sdp::MOST_COLUMNS && quadratic_rows as f64 * entries <= MOST_ENTRIES).then_some(())?;
    (shape.order <= sdp::ORDER_TO_FILL || has_affordable_factor(model)).then_some(())?;
    // Rows slow the multipliers' convergence.
    let dense = if is_box { 125.0 * entries } else { 175e3 + 1000.0 * entries };
    let root =
        if shape.is_sparse_at(shape.order) { dense.min(SPARSE_ROOT_PER_COLUMN * order) } else { dense };
    // Under quadratic rows, or with many variables in no product, it seldom repays a large matrix.
    let is_natural = quadratic_rows == 0 && 2 * model.nonlinear.len() >= model.variable_count();
    Some(root + if is_natural { 0.0 } else { 0.045 * entries * entries })
}

/// The safe bound factorises the Hessian a few times. On a huge random graph that would take minutes.
fn has_affordable_factor(model: &Model) -> bool {
    let mixed = model.problem.objective.products.iter().copied().filter(|term| term.0 != term.1);
    let ldl = Ldl::analyse(&Symmetric::new(model.variable_count(), mixed));
    ldl.is_some_and(|ldl| ldl.effort() <= MOST_EFFORT)
}
