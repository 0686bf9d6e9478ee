//! The part of a convex objective that a node's programme keeps as it is, in place of tangents.

use std::collections::BTreeMap;

use super::convex::spare_diagonal;
use super::{Model, switches};
use crate::analysis::blocks::ProductGraph;
use crate::analysis::convexity::Convexity;
use crate::lifted::{ConvexPart, Curved};
use crate::model::{Interval, Quadratic};
use crate::proof::elimination_order;

/// The simplex method holds a dense matrix of up to this order.
const MOST_VARIABLES: usize = 500;
/// The share of its proved curvature that a bound uses. The rest is room for a checker's rounding.
const USED_CURVATURE: f64 = 0.9;

/// `None` unless the objective is convex. A square is left out where cuts can do better than a tangent: that of an
/// integer by itself, and as much as can be spared of that of an on/off variable.
pub(crate) fn convex_part(model: &Model) -> Option<ConvexPart> {
    let objective = &model.problem.objective;
    let left_out = squares_for_cuts(model);
    let mut rest = Quadratic { products: Vec::new(), ..objective.clone() };
    let mut kept = Quadratic::new();
    for &(i, j, c) in &objective.products {
        let own = c - left_out.get(&j).filter(|_| i == j).unwrap_or(&0.0);
        kept.products.extend((own != 0.0).then_some((i, j, own)));
        rest.products.extend((own != c).then(|| (i, j, (Interval::point(c) - own).lo)));
    }
    let mut rows: BTreeMap<usize, Vec<(usize, f64)>> = BTreeMap::new();
    for (i, j, c) in kept.products.iter().flat_map(|&(i, j, c)| [(i, j, c), (j, i, c)]) {
        let row = rows.entry(i).or_default();
        match row.last_mut().filter(|last| last.0 == j) {
            Some(square) => square.1 += c,
            None => row.push((j, c)),
        }
    }
    // A few squares do not repay the dearer pivots, among many that need cuts anyway or in a large LP.
    (rest.products.len().max(1 + model.variable_count() / 50)..=MOST_VARIABLES)
        .contains(&rows.len())
        .then_some(())?;
    let proved: BTreeMap<usize, f64> =
        Convexity::of(&kept, 1.0, &model.root)?.curvature.into_iter().collect();
    let rounding = ((rows.len() + 3) as f64).powi(2) * f64::EPSILON;
    let curved = |variable: usize| {
        let hessian = rows.remove(&variable)?;
        let (square, proved) =
            (hessian.iter().find(|it| it.0 == variable)?.1, proved.get(&variable).unwrap_or(&0.0));
        let usable = proved.min(USED_CURVATURE * proved);
        let wary = usable - rounding * square;
        let spare = if wary > 0.0 || model.root.is_bounded(variable) { wary } else { usable };
        let left_out =
            rest.products.binary_search_by_key(&variable, |it| it.0).map_or(0.0, |k| rest.products[k].2);
        square.is_finite().then_some(Curved { variable, hessian, spare, left_out })
    };
    let order = elimination_order(kept.products.iter().map(|&(i, j, _)| (i, j)));
    Some(ConvexPart { variables: order.into_iter().map(curved).collect::<Option<_>>()?, rest })
}

fn squares_for_cuts(model: &Model) -> BTreeMap<usize, f64> {
    let (graph, switches) =
        (ProductGraph::new(model.problem.objective.products.iter().copied()), switches(&model.problem));
    let is_switched = |j: usize| switches.binary_search_by_key(&j, |it| it.variable).is_ok();
    let mut squares = BTreeMap::new();
    for &(j, _, c) in model.problem.objective.products.iter().filter(|term| term.0 == term.1 && term.2 > 0.0)
    {
        let is_alone = graph.partners(j).len() == 1;
        squares.extend((is_alone && (model.is_integer(j) || is_switched(j))).then_some((j, c)));
    }
    for block in graph.components().into_iter().filter(|block| (2..=MOST_VARIABLES).contains(&block.len())) {
        let spared = spare_diagonal(&graph.matrix(&block), |k| is_switched(block[k])).unwrap_or_default();
        squares.extend(spared.into_iter().map(|(k, square)| (block[k], square)));
    }
    squares
}
