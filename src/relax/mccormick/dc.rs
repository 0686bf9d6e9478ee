//! The difference-of-convex bound.
//!
//! Each concave direction `v` of the objective gets a variable `z = v'x` of the relaxation's own. That
//! leaves a convex block in `x` less a multiple of each `z^2`, which B.Mc bounds by a secant and splits.
//! So a node's box holds the ranges of the `z` after those of the problem's variables.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::layout::Layout;
use crate::analysis::blocks::{self, ConvexBlock, ProductGraph};
use crate::model::{Domain, Formulation, Interval, Quadratic, Sense};
use crate::options::DcSplit;
use crate::outcome::SolveError;
use crate::stop::StopSignal;

/// The most connected variables whose eigenvalues are taken.
const LARGEST_COMPONENT: usize = 1000;

pub(super) fn check_size(problem: &Formulation) -> Result<(), SolveError> {
    let graph = ProductGraph::new(problem.objective.products.iter().copied());
    match graph.components().iter().map(Vec::len).find(|&size| size > LARGEST_COMPONENT) {
        Some(size) => Err(SolveError::Unsupported(format!(
            "`dc` takes at most {LARGEST_COMPONENT} variables joined by the objective's products, not {size}"
        ))),
        None => Ok(()),
    }
}

pub(super) fn layout(problem: &Formulation, domain: &Domain, split: DcSplit, stop: &StopSignal) -> Layout {
    let graph = ProductGraph::new(problem.objective.products.iter().copied());
    let extended = Extended::new(problem, domain, &graph, split, stop);
    Layout::new(Arc::new(extended.problem), extended.domain, &extended.blocks)
}

/// The problem with the `z`. On the box, its objective is the true one less a rounding allowance.
struct Extended {
    problem: Formulation,
    domain: Domain,
    objective: Quadratic,
    blocks: Vec<ConvexBlock>,
}

impl Extended {
    fn new(
        problem: &Formulation,
        domain: &Domain,
        graph: &ProductGraph,
        split: DcSplit,
        stop: &StopSignal,
    ) -> Self {
        let objective = Quadratic { products: Vec::new(), ..problem.objective.clone() };
        let mut extended =
            Self { problem: problem.clone(), domain: domain.clone(), objective, blocks: Vec::new() };
        let structural =
            if split == DcSplit::Rest { blocks::convex_blocks(&problem.objective, stop) } else { Vec::new() };
        let owner = blocks::membership(&structural, domain.len());
        for mut variables in graph.components() {
            variables.sort_unstable();
            let whole = graph.matrix(&variables);
            if stop.has_fired() || domain.is_empty() {
                extended.add_terms(&variables, &whole);
                continue;
            }
            let is_kept = |i: usize, j: usize| {
                owner[variables[i]].is_some() && owner[variables[i]] == owner[variables[j]]
            };
            let rest = whole.map_with_location(|i, j, entry| if is_kept(i, j) { 0.0 } else { entry });
            extended.add_component(variables, whole, &blocks::concave_directions(&rest));
        }
        extended.problem.set_objective(Sense::Minimize, std::mem::take(&mut extended.objective));
        extended
    }

    /// Adds `x'Tx` as `x'(T + sum of μ vv')x - sum of μ z^2`.
    fn add_component(&mut self, variables: Vec<usize>, matrix: DMatrix<f64>, directions: &[(f64, Vec<f64>)]) {
        let order = variables.len();
        let vectors = DMatrix::from_fn(order, directions.len(), |i, k| directions[k].1[i]);
        let weighted =
            DMatrix::from_fn(directions.len(), order, |k, i| -directions[k].0 * directions[k].1[i]);
        let mut convex = &matrix + vectors * weighted;
        convex.fill_lower_triangle_with_upper_triangle();
        if !directions.is_empty() {
            let allowance = self.rounding_allowance(&variables, &matrix, directions);
            self.objective.constant = (Interval::point(self.objective.constant) - allowance).lo;
        }
        self.add_terms(&variables, &convex);
        for (eigenvalue, vector) in directions {
            self.add_direction(*eigenvalue, variables.iter().copied().zip(vector.iter().copied()).collect());
        }
        // A diagonal entry that is all rounding error would mislead the scaled test of convexity.
        let mut raised = convex.clone();
        raised.set_diagonal(&convex.diagonal().add_scalar(f64::EPSILON * order as f64 * matrix.amax()));
        let lacking = blocks::convexifying_diagonal(&raised);
        let deficits =
            (0..order).map(|j| (Interval::point(raised[(j, j)]) - convex[(j, j)] + lacking[j]).hi).collect();
        self.blocks.push(ConvexBlock { variables, deficits });
    }

    /// The most that rounding in the convex matrix's entries can change its value on the box.
    fn rounding_allowance(
        &self,
        variables: &[usize],
        matrix: &DMatrix<f64>,
        directions: &[(f64, Vec<f64>)],
    ) -> f64 {
        let reach = |weights: &[f64]| -> Interval {
            variables
                .iter()
                .zip(weights)
                .map(|(&j, w)| Interval::point(self.domain.interval(j).magnitude()) * w.abs())
                .sum()
        };
        let columns = matrix.as_slice().chunks_exact(variables.len());
        let of_matrix = reach(&columns.map(|column| reach(column).hi).collect::<Vec<_>>());
        let of_directions: Interval =
            directions.iter().map(|(value, v)| reach(v).square() * value.abs()).sum();
        ((of_matrix + of_directions) * (f64::EPSILON * (directions.len() + 3) as f64)).hi
    }

    fn add_terms(&mut self, variables: &[usize], matrix: &DMatrix<f64>) {
        for (b, &j) in variables.iter().enumerate() {
            let term = |a: usize| (variables[a], j, if a == b { 1.0 } else { 2.0 } * matrix[(a, b)]);
            self.objective.products.extend((0..=b).map(term));
        }
    }

    fn add_direction(&mut self, eigenvalue: f64, linear: Vec<(usize, f64)>) {
        let direction = Quadratic { linear, ..Quadratic::new() };
        let (range, name) = (direction.range(&self.domain), format!("direction {}", self.domain.len()));
        let z = self.problem.add_variable(&name, range.lo, range.hi);
        self.problem.add_row(name, 0.0, direction.plus(-1.0, z), 0.0);
        self.domain.lower.push(range.lo);
        self.domain.upper.push(range.hi);
        self.objective.products.push((z, z, eigenvalue));
    }
}
