//! A model's two sides `x` and `y`. The objective is convex within `x`, and a row's products join the two.

use nalgebra::DMatrix;

use crate::analysis::blocks::{self, ConvexBlock, ProductGraph};
use crate::model::Formulation;
use crate::stop::StopSignal;

/// The objective is held as a dense matrix, and so is a proof's step.
const MOST_VARIABLES: usize = 2500;
/// The block may have this many entries for each product that the model lifts, or be small.
const COMPLETION_RATIO: usize = 16;
const SMALL_BLOCK: usize = 1000;
const LARGEST_BLOCK: usize = 100_000;

type Product = (usize, usize, f64);

/// A variable's place counts the x's first, and then the y's.
pub(crate) struct Block {
    /// The longer side, with the variables that only convex terms hold. Both sides rise.
    pub x: Vec<usize>,
    pub y: Vec<usize>,
    /// The objective's products of y's that are in no convex block.
    pub within_y: Vec<Product>,
    /// Whether a convex block has more than one variable.
    pub has_convex_block: bool,
    /// For each variable, unless it is in no product.
    pub(super) places: Vec<Option<usize>>,
    /// By place, the symmetric `T` for which the objective's products are `z'Tz`.
    pub(super) form: DMatrix<f64>,
    /// By place, squares that make the convex blocks exactly convex.
    pub(super) deficits: Vec<f64>,
    /// For each variable.
    pub(super) costs: Vec<f64>,
}

impl Block {
    /// `None` if the problem has no such sides, or they are too large.
    pub fn find(problem: &Formulation, stop: &StopSignal) -> Option<Self> {
        let count = problem.variables.len();
        (count <= MOST_VARIABLES).then_some(())?;
        let convex = blocks::convex_blocks(&problem.objective, stop);
        let owners = blocks::membership(&convex, count);
        let is_lifted = |&(i, j, _): &Product| owners[i].is_none() || owners[i] != owners[j];
        let in_objective: Vec<Product> =
            problem.objective.products.iter().copied().filter(is_lifted).collect();
        let in_rows = problem.rows.iter().flat_map(|row| row.expression.products.iter().copied());
        let lifted: Vec<Product> = in_objective.iter().copied().chain(in_rows.clone()).collect();
        let [mut x, mut y] =
            two_colours(&lifted, &convex, &owners).or_else(|| around_largest(&lifted, &convex))?;
        let most = (COMPLETION_RATIO * lifted.len()).clamp(SMALL_BLOCK, LARGEST_BLOCK);
        (1..=most).contains(&(x.len() * y.len())).then_some(())?;
        x.sort_unstable();
        y.sort_unstable();

        let (order, mut places) = (x.len() + y.len(), vec![None; count]);
        x.iter().chain(&y).enumerate().for_each(|(place, &j)| places[j] = Some(place));
        let is_within_a_side =
            |&(i, j, _): &Product| (places[i] < Some(x.len())) == (places[j] < Some(x.len()));
        in_rows.clone().all(|product| !is_within_a_side(&product)).then_some(())?;
        let within_y = in_objective.into_iter().filter(is_within_a_side).collect();
        let (mut form, mut deficits, mut costs) =
            (DMatrix::zeros(order, order), vec![0.0; order], vec![0.0; count]);
        for &(i, j, c) in &problem.objective.products {
            let (a, b, entry) = (places[i]?, places[j]?, if i == j { c } else { 0.5 * c });
            (form[(a, b)], form[(b, a)]) = (entry, entry);
        }
        for (&j, &deficit) in convex.iter().flat_map(|block| block.variables.iter().zip(&block.deficits)) {
            deficits[places[j]?] = deficit;
        }
        problem.objective.linear.iter().for_each(|&(j, c)| costs[j] = c);
        let has_convex_block = convex.iter().any(|block| block.variables.len() > 1);
        Some(Self { x, y, within_y, has_convex_block, places, form, deficits, costs })
    }

    /// The variables by place.
    pub(super) fn variables(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        self.x.iter().chain(&self.y).copied()
    }

    /// The place of a variable on either side.
    pub(super) fn place(&self, variable: usize) -> usize {
        self.places[variable].expect("only factors are asked for their place")
    }

    /// The entry of `T` for two variables on the sides.
    pub(super) fn entry(&self, i: usize, j: usize) -> f64 {
        self.form[(self.place(i), self.place(j))]
    }
}

/// Sides with every lifted product between them, and each convex block within one.
fn two_colours(
    lifted: &[Product],
    convex: &[ConvexBlock],
    owners: &[Option<usize>],
) -> Option<[Vec<usize>; 2]> {
    // A convex block's first variable stands for it.
    let leader = |j: usize| owners[j].map_or(j, |owner| convex[owner].variables[0]);
    let members = |j: usize| owners[j].map_or_else(|| vec![j], |owner| convex[owner].variables.clone());
    let edge = |&(i, j, _): &Product| (leader(i).min(leader(j)), leader(i).max(leader(j)));
    let mut edges: Vec<_> = lifted.iter().map(edge).collect();
    edges.sort_unstable();
    edges.dedup();
    let graph = ProductGraph::new(edges.into_iter().map(|(i, j)| (i, j, 1.0)));
    let (mut x, mut y) = (Vec::new(), Vec::new());
    for component in graph.components() {
        let sides = graph.sides(&component)?;
        let [first, second] = sides.map(|side| side.into_iter().flat_map(members).collect::<Vec<_>>());
        let (longer, shorter) = if first.len() >= second.len() { (first, second) } else { (second, first) };
        x.extend(longer);
        y.extend(shorter);
    }
    let apart = convex.iter().filter(|block| graph.partners(block.variables[0]).is_empty());
    x.extend(apart.flat_map(|block| &block.variables));
    Some([x, y])
}

/// The largest convex block and all other factors, unless those are twice as many.
fn around_largest(lifted: &[Product], convex: &[ConvexBlock]) -> Option<[Vec<usize>; 2]> {
    let x = convex.first()?.variables.clone();
    let in_blocks = convex.iter().flat_map(|block| block.variables.iter().copied());
    let factors = lifted.iter().flat_map(|&(i, j, _)| [i, j]).chain(in_blocks);
    let mut y: Vec<usize> = factors.filter(|j| x.binary_search(j).is_err()).collect();
    y.sort_unstable();
    y.dedup();
    (y.len() < 2 * x.len()).then_some([x, y])
}
