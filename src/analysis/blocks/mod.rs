//! Convex principal blocks of a quadratic form.

mod graph;
mod greedy;

use nalgebra::DMatrix;

pub(crate) use graph::ProductGraph;

pub(crate) use crate::linalg::convexifying_diagonal;
use crate::model::Quadratic;
use crate::stop::StopSignal;

/// The most variables that are searched together. A larger component is searched in parts.
const MOST_DENSE_VARIABLES: usize = 400;

/// Variables on which a form is positive semidefinite, within rounding error.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ConvexBlock {
    /// In rising order.
    pub variables: Vec<usize>,
    /// For each variable, a `d >= 0` such that the block plus the sum of `d x^2` is proved convex.
    pub deficits: Vec<f64>,
}

/// Disjoint convex blocks of a normalised form, largest first. They hold every variable with a
/// positive square, unless `stop` fires.
pub(crate) fn convex_blocks(form: &Quadratic, stop: &StopSignal) -> Vec<ConvexBlock> {
    let whole = ProductGraph::new(form.products.iter().copied());
    let convex_alone = |j: usize| whole.square(j) > 0.0;
    let graph = ProductGraph::new(
        form.products.iter().copied().filter(|&(i, j, _)| convex_alone(i) && convex_alone(j)),
    );
    let mut blocks = Vec::new();
    for mut component in graph.components() {
        if graph.is_diagonally_dominant(&component) {
            component.sort_unstable();
            blocks.push(ConvexBlock { deficits: vec![0.0; component.len()], variables: component });
            continue;
        }
        for part in component.chunks(MOST_DENSE_VARIABLES).take_while(|_| !stop.has_fired()) {
            for members in greedy::partition(&graph.matrix(part), stop) {
                let mut variables: Vec<usize> = members.iter().map(|&k| part[k]).collect();
                variables.sort_unstable();
                blocks.push(ConvexBlock {
                    deficits: convexifying_diagonal(&graph.matrix(&variables)),
                    variables,
                });
            }
        }
    }
    blocks.sort_by_key(|block| (std::cmp::Reverse(block.variables.len()), block.variables[0]));
    blocks
}

/// For each of `count` variables, the index of its block.
pub(crate) fn membership(blocks: &[ConvexBlock], count: usize) -> Vec<Option<usize>> {
    let mut owner = vec![None; count];
    for (index, block) in blocks.iter().enumerate() {
        for &j in &block.variables {
            owner[j] = Some(index);
        }
    }
    owner
}

/// The eigenvalues below zero by more than rounding error, each with its unit vector, least first.
pub(crate) fn concave_directions(matrix: &DMatrix<f64>) -> Vec<(f64, Vec<f64>)> {
    let mut pairs = eigenpairs(matrix);
    let largest = pairs.iter().fold(0.0, |largest, pair| pair.0.abs().max(largest));
    pairs.retain(|pair| pair.0 < -1e-14 * matrix.nrows() as f64 * largest);
    pairs
}

/// The eigenvalues of a symmetric matrix in rising order, each with its unit vector. Empty on failure.
pub(crate) fn eigenpairs(matrix: &DMatrix<f64>) -> Vec<(f64, Vec<f64>)> {
    let order = matrix.nrows();
    let view = faer::MatRef::from_column_major_slice(matrix.as_slice(), order, order);
    let Ok(eigen) = view.self_adjoint_eigen(faer::Side::Lower) else { return Vec::new() };
    (0..order).map(|k| (eigen.S()[k], eigen.U().col(k).iter().copied().collect())).collect()
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::seq::SliceRandom;

    use super::*;
    use crate::generate::Bilinear;

    fn blocks_of(form: Quadratic) -> Vec<Vec<usize>> {
        let blocks = convex_blocks(&form.normalized(), &StopSignal::default());
        blocks.into_iter().map(|block| block.variables).collect()
    }

    #[test]
    fn the_two_sides_are_found_after_a_shuffle() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(3);
        for shape in Bilinear::paper_design().filter(|shape| shape.n + shape.m <= 120) {
            let mut place: Vec<usize> = (0..shape.n + shape.m).collect();
            place.shuffle(&mut random);
            let mut form = shape.draw(7).objective;
            let has_square = |j: &usize| form.products.iter().any(|term| (term.0, term.1) == (*j, *j));
            let mut sides = [0..shape.n, shape.n..place.len()]
                .map(|side| side.filter(has_square).map(|j| place[j]).collect::<Vec<_>>());
            for term in &mut form.products {
                (term.0, term.1) = (place[term.0], place[term.1]);
            }
            sides.iter_mut().for_each(|side| side.sort_unstable());
            let found = blocks_of(form);
            assert!(sides.iter().all(|side| found.contains(side)), "{}: {found:?}", shape.name());
        }
    }

    #[test]
    fn slight_concavity_is_not_taken_for_rounding_error() {
        let pair = |cross: f64| {
            Quadratic::new().plus_product(1e6, 0, 0).plus_product(cross, 0, 1).plus_product(1e-6, 1, 1)
        };
        assert_eq!(blocks_of(pair(2.0)), [[0, 1]]);
        assert_eq!(blocks_of(pair(2.000001)), [[0], [1]]);
    }

    #[test]
    fn a_long_convex_chain_is_one_block() {
        let chain = (0..5000).fold(Quadratic::new(), |sum, j| {
            sum.plus_product(1.0, j, j).plus_product(-2.0, j, j + 1).plus_product(1.0, j + 1, j + 1)
        });
        assert_eq!(blocks_of(chain), [(0..=5000).collect::<Vec<_>>()]);
    }
}
