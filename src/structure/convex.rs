//! Convex blocks as sums of squares. Each square gets an LP column, so that its tangents are short rows.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use rustc_hash::FxHashMap;

use super::Switch;
use super::forms::{Form, Term, sided_forms};
use crate::analysis::blocks::{ProductGraph, convex_blocks};
use crate::lifted::{Direction, Lifting};
use crate::linalg::pivoted_cholesky;
use crate::model::{Formulation, Quadratic};
use crate::stop::StopSignal;

/// A larger component of a form is left to the cuts on its small cliques.
pub(crate) const LARGEST_COMPONENT: usize = 400;
/// The share of its component's variables that a block must hold.
const LEAST_SHARE: f64 = 0.25;
/// A block gives up this share of the squares that it can spare, and none below this share of its own.
const SPARE_SHARE: f64 = 0.99;
const LEAST_SPARE: f64 = 1e-3;

/// A convex form that is the sum of its directions' squares, within rounding error.
pub(crate) struct Block {
    /// Pairs of column and coefficient.
    pub terms: Vec<(usize, f64)>,
    pub directions: Vec<Arc<Direction>>,
    /// The on/off variables whose squares it holds only in part. Perspective cuts get the rest.
    pub spared: Vec<usize>,
}

/// The convex blocks of the objective and the rows, and their terms marked accordingly.
pub(super) fn split(
    problem: &Formulation,
    lifting: &Lifting,
    switches: &[Switch],
    stop: &StopSignal,
) -> (Vec<Block>, Vec<Form>) {
    let (mut blocks, mut forms) = (Vec::new(), Vec::new());
    let mut next_column = lifting.len();
    for (row, expression, pull) in sided_forms(problem) {
        let mut convex = vec![false; expression.products.len()];
        for (sign, limited) in [(1.0, pull.down), (-1.0, pull.up)] {
            if !limited || !has_convex_pair(expression, sign) || stop.has_fired() {
                continue;
            }
            let form = expression.scaled(sign);
            let graph = ProductGraph::new(form.products.iter().copied());
            let (mut owner, mut spare) = (FxHashMap::default(), FxHashMap::default());
            for variables in weighty_blocks(&form, &graph, stop).into_iter().take_while(|_| !stop.has_fired())
            {
                owner.extend(variables.iter().map(|&j| (j, blocks.len())));
                let mut matrix = graph.matrix(&variables);
                let is_switched =
                    |k: usize| switches.binary_search_by_key(&variables[k], |it| it.variable).is_ok();
                let mut spared = Vec::new();
                for (k, square) in spare_diagonal(&matrix, is_switched).unwrap_or_default() {
                    matrix[(k, k)] -= square;
                    spare.insert((variables[k], variables[k]), square);
                    spared.push(variables[k]);
                }
                let directions = squares(matrix, &variables, &mut next_column);
                blocks.push(Block { terms: Vec::new(), directions, spared });
            }
            for (index, &(i, j, c)) in form.products.iter().enumerate() {
                if let Some(&block) = owner.get(&i).filter(|&block| owner.get(&j) == Some(block)) {
                    let c = c - spare.get(&(i, j)).unwrap_or(&0.0);
                    blocks[block].terms.extend(lifting.column(i, j).map(|column| (column, c)));
                    convex[index] = pull.down != pull.up;
                }
            }
        }
        let terms = expression.products.iter().zip(convex).filter_map(|(&(i, j, coefficient), convex)| {
            Some(Term { column: lifting.column(i, j)?, coefficient, convex })
        });
        forms.push(Form { row, terms: terms.collect() });
    }
    (blocks, forms)
}

/// The convex blocks that are a fair part of their component of the form.
fn weighty_blocks(form: &Quadratic, graph: &ProductGraph, stop: &StopSignal) -> Vec<Vec<usize>> {
    let mut component_size = FxHashMap::default();
    for component in graph.components() {
        component_size.extend(component.iter().map(|&j| (j, component.len())));
    }
    let size = |j: usize| component_size.get(&j).copied().unwrap_or(1);
    let products = form.products.iter().copied().filter(|term| size(term.0) <= LARGEST_COMPONENT).collect();
    let blocks = convex_blocks(&Quadratic { products, ..Quadratic::new() }, stop)
        .into_iter()
        .map(|block| block.variables);
    blocks
        .filter(|block| block.len() > 1 && block.len() as f64 >= LEAST_SHARE * size(block[0]) as f64)
        .collect()
}

/// Whether `sign * expression` has a product of two variables that both have a positive square.
fn has_convex_pair(expression: &Quadratic, sign: f64) -> bool {
    let products = &expression.products;
    let convex = |j: usize| {
        products
            .binary_search_by_key(&(j, j), |term| (term.0, term.1))
            .is_ok_and(|at| sign * products[at].2 > 0.0)
    };
    products.iter().any(|&(i, j, _)| i != j && convex(i) && convex(j))
}

/// Squares at the wanted places that a definite matrix can give up. Each is the same share of the most that
/// its place could give up alone.
pub(super) fn spare_diagonal(
    matrix: &DMatrix<f64>,
    is_wanted: impl Fn(usize) -> bool,
) -> Option<Vec<(usize, f64)>> {
    let places: Vec<usize> = (0..matrix.nrows()).filter(|&k| is_wanted(k)).collect();
    (!places.is_empty()).then_some(())?;
    let inverse = matrix.clone().cholesky()?.inverse().select_rows(&places).select_columns(&places);
    let roots = inverse.diagonal().map(|entry| entry.sqrt().recip());
    let share =
        SPARE_SHARE / inverse.component_mul(&(&roots * roots.transpose())).symmetric_eigenvalues().max();
    let squares = places.into_iter().zip(&roots).map(|(k, root)| (k, share * root * root));
    Some(squares.filter(|&(k, square)| square > LEAST_SPARE * matrix[(k, k)]).collect())
}

/// The columns of a pivoted Cholesky factor.
fn squares(matrix: DMatrix<f64>, variables: &[usize], next_column: &mut usize) -> Vec<Arc<Direction>> {
    let diagonal = matrix.diagonal();
    let direction = |column: DVector<f64>| {
        let entries = (0..variables.len()).filter(|&k| column[k].powi(2) > 1e-26 * diagonal[k]);
        let terms = entries.map(|k| (variables[k], column[k])).collect();
        *next_column += 1;
        Arc::new(Direction { terms, column: Some(*next_column - 1) })
    };
    pivoted_cholesky(matrix).into_iter().map(direction).collect()
}
