//! What the semidefinite and the linear relaxation are expected to cost, before either has run.
//!
//! The forecasts choose the first leader and time the other's first trial. From then on, measurements do.
//! They are fitted to the benchmark sets, and affect only speed.

use crate::effort::Limits;
use crate::model::Quadratic;
use crate::relax::first_order::Block;
use crate::relax::sdp;
use crate::structure::Model;

/// The most entries that the dense matrices of the quadratic rows may have together.
const MOST_ENTRIES: f64 = 3e7;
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
    let is_box = model.problem.rows.is_empty() && model.integers.is_empty();
    let is_narrow =
        |Block { x, y, .. }: &Block| y.len() <= MOST_Y && x.len() >= LEAST_SIDE + SIDE_PER_Y * y.len();
    // The search for convex blocks is dear, so the squares come first.
    let squares = model.problem.objective.products.iter().filter(|&&(i, j, c)| i == j && c > 0.0).count();
    (is_box && squares > LEAST_SIDE && squares + MOST_Y >= model.nonlinear.len())
        .then(find)
        .flatten()
        .filter(is_narrow)
}

/// The semidefinite relaxation and then the linear one, unless the first has nothing to gain or no room.
pub(super) fn contenders(model: &Model) -> Option<[Contender; 2]> {
    let problem = &*model.problem;
    let mixed_products =
        |expression: &Quadratic| expression.products.iter().filter(|term| term.0 != term.1).count() as f64;
    let in_objective = mixed_products(&problem.objective);
    let in_rows: f64 = problem.rows.iter().map(|row| mixed_products(&row.expression)).sum();
    let quadratic_rows = problem.rows.iter().filter(|row| !row.expression.is_linear()).count() as f64;
    let entries = (sdp::order(problem) as f64).powi(2);
    if in_objective + in_rows == 0.0
        || sdp::order(problem) > sdp::MOST_COLUMNS
        || quadratic_rows * entries > MOST_ENTRIES
        || (in_objective == 0.0 && model.cones().len() as f64 == quadratic_rows)
    {
        return None;
    }
    let is_box = problem.rows.is_empty();
    // Rows slow the multipliers' convergence, and the last term is the price of knowing no sparsity.
    let of_order = if is_box { 125.0 * entries } else { 175e3 + 1000.0 * entries };
    let semidefinite = Contender {
        forecast: of_order + 0.045 * entries * entries,
        trials: Limits { least: LEAST_SHARE, most: 0.125 },
        // Its nodes cost more than warm LPs, and one easy node proves little.
        convincing_share: 0.8,
        wins_needed: 2,
    };
    // An LP's cuts and its iterations both grow with the products. Those in rows need few cuts.
    let products = in_objective + 0.19 * in_rows;
    let linear = Contender {
        forecast: 450.0 * products * products + if is_box { 250e3 } else { 0.0 },
        // With rows, an early trial also tightens the box for the whole tree. On a box it seldom wins.
        trials: Limits { least: LEAST_SHARE, most: if is_box { 0.05 } else { 1.0 } },
        convincing_share: 0.0,
        wins_needed: 1,
    };
    Some([semidefinite, linear])
}
