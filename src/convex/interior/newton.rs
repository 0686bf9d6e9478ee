//! The linear system of a Newton step: `[P + D, A'; A, -E]` for nonnegative diagonals `D` and `E`.

use crate::linalg::{QuasiDefinite, Refinement, Symmetric, affordable_work};
use crate::stop::StopSignal;

const REGULARISATION: f64 = 1e-9;
/// The share of it that refinement leaves in, so that a step along a singular direction stays finite.
const KEPT: f64 = 1e-6;

pub(super) struct Newton(QuasiDefinite);

impl Newton {
    /// The first `variables` indices are those of `P`. `None` if the factor is too large.
    pub fn new(matrix: Symmetric, variables: usize) -> Option<Self> {
        QuasiDefinite::new(matrix, variables).map(Self)
    }

    /// The operations of a factorisation, and of an iteration's refined solves and work on vectors.
    pub fn iteration_effort(&self) -> f64 {
        let QuasiDefinite { factors, matrix, .. } = &self.0;
        0.1 * factors.cost() + (20 * factors.len() + 30 * matrix.entry_count() + 200 * matrix.order()) as f64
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
        let diagonal = |k: usize, sign: f64, _| {
            let (size, added) = (size(k), if sign > 0.0 { of_variables } else { of_rows });
            [KEPT, caution].map(|share| sign * (size + share * added))
        };
        !stop.has_fired()
            && self.0.factors.cost() <= affordable_work(stop)
            && self.0.factor(diagonal, Some(0.1 * of_variables.min(of_rows)))
    }

    /// Replaces the right-hand side by the solution, and returns the relative residual.
    pub fn solve(&mut self, vector: &mut [f64]) -> f64 {
        self.0.solve(vector, Refinement { accuracy: 1e-8, most_steps: 20, is_weighted: true })
    }
}
