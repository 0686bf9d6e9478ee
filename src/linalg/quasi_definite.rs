//! The system `[H A'; A -E]` of a Newton step, over the variables and then the rows.
//!
//! It is factored with a regularised diagonal, so that any order of pivots will do. A solution is then refined
//! towards that of the system itself.

use super::ldl::{Ldl, PivotRepair};
use super::refinement::refine;
use super::symmetric::Symmetric;

/// What a pivot becomes that rounding has given the wrong sign.
const REPAIRED_PIVOT: f64 = 1e-6;

pub(crate) struct QuasiDefinite {
    /// The caller sets its entries. Its diagonal is that of the last factorisation.
    pub matrix: Symmetric,
    pub factors: Ldl,
    /// The diagonal that solutions are refined towards.
    diagonal: Vec<f64>,
    signs: Vec<i8>,
}

/// When the refinement of a solution ends.
#[derive(Clone, Copy)]
pub(crate) struct Refinement {
    /// Of the residual, relative.
    pub accuracy: f64,
    pub most_steps: usize,
    /// Whether each equation counts by what it does to the solution, so that one with a large diagonal counts less.
    pub is_weighted: bool,
}

impl QuasiDefinite {
    /// The first `variables` indices are those of `H`. `None` if the factor is too large.
    pub fn new(matrix: Symmetric, variables: usize) -> Option<Self> {
        let signs: Vec<i8> = (0..matrix.order()).map(|k| if k < variables { 1 } else { -1 }).collect();
        Some(Self { factors: Ldl::analyse(&matrix)?, diagonal: vec![0.0; signs.len()], signs, matrix })
    }

    /// From an index, its sign and the matrix's entry there, `diagonal` gives the system's own entry and the
    /// regularised one. With a `threshold`, a pivot that is not beyond it on the side of its sign is repaired.
    pub fn factor(
        &mut self,
        mut diagonal: impl FnMut(usize, f64, f64) -> [f64; 2],
        threshold: Option<f64>,
    ) -> bool {
        for (k, &sign) in self.signs.iter().enumerate() {
            let [own, regularised] = diagonal(k, sign.into(), self.matrix.diagonal(k));
            self.diagonal[k] = own;
            self.matrix.set_diagonal(k, regularised);
        }
        let repair = threshold.map(|threshold| PivotRepair {
            signs: &self.signs,
            threshold,
            replacement: REPAIRED_PIVOT,
        });
        self.factors.factor(&self.matrix, repair)
    }

    /// Replaces the right-hand side by the solution, and returns the relative residual.
    pub fn solve(
        &mut self,
        vector: &mut [f64],
        Refinement { accuracy, most_steps, is_weighted }: Refinement,
    ) -> f64 {
        let weighed = if is_weighted { &self.diagonal[..] } else { &[] };
        let weights: Vec<f64> = weighed.iter().map(|entry| entry.abs().max(1.0).recip()).collect();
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
        refine(vector, multiply, precondition, accuracy, most_steps)
    }

    /// As [`solve`](Self::solve) with one plain step of refinement, which is the cheapest for a small system.
    pub fn solve_roughly(&mut self, vector: &mut [f64], residual: &mut [f64]) {
        let side = vector.to_vec();
        self.factors.solve(vector);
        self.matrix.multiply(&self.diagonal, vector, residual);
        residual.iter_mut().zip(side).for_each(|(residual, side)| *residual = side - *residual);
        self.factors.solve(residual);
        vector.iter_mut().zip(residual).for_each(|(value, correction)| *value += *correction);
    }
}
