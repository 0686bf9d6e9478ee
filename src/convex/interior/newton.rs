//! The linear system of a Newton step: `[P + D, A'; A, -E]` for nonnegative diagonals `D` and `E`.
//!
//! It is factored with a regularisation, so that any order of pivots will do, and the solution is then
//! refined towards that of the system itself.

use crate::linalg::{Ldl, PivotRepair, Symmetric, affordable_work, refine};
use crate::stop::StopSignal;

const REGULARISATION: f64 = 1e-9;
/// The share of it that refinement leaves in, so that a step along a singular direction stays finite.
const KEPT: f64 = 1e-6;
/// What a pivot becomes that rounding has given the wrong sign.
const REPAIRED_PIVOT: f64 = 1e-6;
const ACCURACY: f64 = 1e-8;
const MOST_REFINEMENTS: usize = 20;

pub(super) struct Newton {
    /// Its diagonal is that of the last factorisation.
    matrix: Symmetric,
    /// The diagonal that solutions are refined towards.
    diagonal: Vec<f64>,
    signs: Vec<i8>,
    factors: Ldl,
}

impl Newton {
    /// The first `variables` indices are those of `P`. `None` if the factor is too large.
    pub fn new(matrix: Symmetric, variables: usize) -> Option<Self> {
        let signs: Vec<i8> = (0..matrix.order()).map(|k| if k < variables { 1 } else { -1 }).collect();
        Some(Self { factors: Ldl::analyse(&matrix)?, diagonal: vec![0.0; signs.len()], signs, matrix })
    }

    /// `size` gives the diagonal without its sign. The regularisation shrinks where it would do most
    /// harm: by `ratio`, the size of the duals over that of the variables. It grows by `caution`.
    pub fn factor(
        &mut self,
        size: impl Fn(usize) -> f64,
        ratio: f64,
        caution: f64,
        stop: &StopSignal,
    ) -> bool {
        let of_variables = REGULARISATION * ratio.clamp(1e-5, 1.0);
        let of_rows = REGULARISATION / ratio.clamp(1.0, 1e3);
        for (k, &sign) in self.signs.iter().enumerate() {
            let (size, added) = (size(k), if sign > 0 { of_variables } else { of_rows });
            self.diagonal[k] = f64::from(sign) * (size + KEPT * added);
            self.matrix.set_diagonal(k, f64::from(sign) * (size + caution * added));
        }
        let threshold = 0.1 * of_variables.min(of_rows);
        let repair = PivotRepair { signs: &self.signs, threshold, replacement: REPAIRED_PIVOT };
        !stop.has_fired()
            && self.factors.cost() <= affordable_work(stop)
            && self.factors.factor(&self.matrix, Some(repair))
    }

    /// Replaces the right-hand side by the solution, and returns the relative residual.
    pub fn solve(&mut self, vector: &mut [f64]) -> f64 {
        // Each equation counts by what it does to the iterate, so one with a large diagonal counts less.
        let weights: Vec<f64> = self.diagonal.iter().map(|entry| entry.abs().max(1.0).recip()).collect();
        let weigh =
            |vector: &mut [f64]| vector.iter_mut().zip(&weights).for_each(|(entry, weight)| *entry *= weight);
        let multiply = |vector: &[f64], product: &mut [f64]| {
            self.matrix.multiply(&self.diagonal, vector, product);
            weigh(product);
        };
        let precondition = |vector: &mut [f64]| {
            vector.iter_mut().zip(&weights).for_each(|(entry, weight)| *entry /= weight);
            self.factors.solve(vector);
        };
        weigh(vector);
        refine(vector, multiply, precondition, ACCURACY, MOST_REFINEMENTS)
    }
}
