//! The linear system of a Newton step: `[H + D, J'; J, -E]` over the variables, then the rows.

use super::terms::{Evaluation, Terms};
use crate::linalg::{QuasiDefinite, Symmetric};
use crate::memory;

/// Larger systems, and dearer factorisations, could overrun a time limit.
const LARGEST_ORDER: usize = 100_000;
const DEAREST_FACTORISATION: usize = 150_000_000;

pub(super) struct Newton {
    /// There is no pivoting, so its diagonal must be regularised.
    system: QuasiDefinite,
    residual: Vec<f64>,
    variables: usize,
    /// The diagonal of `H`.
    curvature: Vec<f64>,
    step_cost: usize,
    /// The work done since it was last taken.
    pub work: usize,
}

impl Newton {
    /// `None` if the system is too large to factor.
    pub fn new(terms: &Terms) -> Option<Self> {
        let order = terms.variables + terms.rows;
        if order == 0 || order > LARGEST_ORDER {
            return None;
        }
        let _memory = memory::reserve(64 * (terms.pairs.len() + terms.columns.len() + order))?;
        let mut pattern = terms.pairs.clone();
        for row in 0..terms.rows {
            let column = terms.variables + row;
            let entries = terms.entries(row).map(|e| terms.columns[e]);
            pattern.extend(entries.chain([column]).map(|j| (j, column)));
        }
        // The matrix keeps its entries in the order of the pattern, which `load` relies on.
        debug_assert!(pattern.is_sorted_by_key(|&(i, j)| (j, i)));
        let matrix = Symmetric::new(order, pattern.iter().map(|&(i, j)| (i, j, 0.0)));
        let system = QuasiDefinite::new(matrix, terms.variables)?;
        let factor_cost = system.factors.effort() as usize;
        (factor_cost <= DEAREST_FACTORISATION).then(|| Self {
            system,
            residual: vec![0.0; order],
            variables: terms.variables,
            curvature: vec![0.0; order],
            step_cost: factor_cost + 10 * pattern.len() + 60 * order + 2 * terms.cost(),
            work: 0,
        })
    }

    pub fn step_cost(&self) -> usize {
        self.step_cost
    }

    /// Sets `J`, and `H` as the sum of the expressions' Hessians times `weights`. Variables and rows
    /// that are `left_out` get no entry off the diagonal.
    pub fn load(&mut self, terms: &Terms, at: &Evaluation, weights: &[f64], left_out: &[bool]) {
        let values = self.system.matrix.values_mut();
        values.fill(0.0);
        for (k, &weight) in weights.iter().enumerate() {
            for product in terms.products_of(k) {
                values[product.pair as usize] += weight * product.coefficient;
            }
        }
        for &(row, pair, bend) in at.bends.iter().filter(|_| !weights.is_empty()) {
            values[pair as usize] += weights[row] * bend;
        }
        for (value, &(i, j)) in values.iter_mut().zip(&terms.pairs) {
            if left_out[i] || left_out[j] {
                *value = 0.0;
            }
            if i == j {
                self.curvature[j] = 2.0 * *value;
            }
        }
        for row in (0..terms.rows).filter(|row| !left_out[terms.variables + row]) {
            for entry in terms.entries(row).filter(|&entry| !left_out[terms.columns[entry]]) {
                values[terms.pairs.len() + row + entry] = at.slopes[entry];
            }
        }
    }

    /// Factors with `D` and `-E` from `diagonal`. True if `H + D + J'J/E` is positive definite.
    pub fn factor(&mut self, diagonal: impl Fn(usize) -> f64) -> bool {
        self.work += self.step_cost;
        self.system.factor(|j, _, _| [self.curvature[j] + diagonal(j); 2], None)
            && self.system.factors.positive_pivots() == self.variables
    }

    /// Replaces the right-hand side by the solution, refined once. False if that is not finite.
    pub fn solve(&mut self, vector: &mut [f64]) -> bool {
        self.system.solve_roughly(vector, &mut self.residual);
        vector.iter().all(|value| value.is_finite())
    }
}
