//! Clarabel's sparse LDL' factorisation, for symmetric systems that keep one pattern.

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

/// A symmetric matrix with its factors. There is no pivoting, so the diagonal must be regularised.
pub(crate) struct SymmetricSystem {
    upper: CscMatrix<f64>,
    factors: QDLDLFactorisation<f64>,
    every_position: Vec<usize>,
    residual: Vec<f64>,
}

impl SymmetricSystem {
    /// `pattern` lists the upper triangle as `(row, column)`, column by column, with the whole diagonal.
    pub fn new(order: usize, pattern: &[(usize, usize)]) -> Option<Self> {
        if order == 0 {
            return None;
        }
        let starts = (0..=order).map(|j| pattern.partition_point(|entry| entry.1 < j)).collect();
        let rows = pattern.iter().map(|entry| entry.0).collect();
        let upper = CscMatrix::new(order, order, starts, rows, vec![1.0; pattern.len()]);
        let settings = QDLDLSettings { logical: true, regularize_enable: false, ..QDLDLSettings::default() };
        let factors = QDLDLFactorisation::new(&upper, Some(settings)).ok()?;
        Some(Self { upper, factors, every_position: (0..pattern.len()).collect(), residual: Vec::new() })
    }

    /// The multiplications of one factorisation.
    pub fn factor_cost(&self) -> usize {
        self.factors.L.colptr.windows(2).map(|ends| (ends[1] - ends[0] + 8).pow(2) / 2).sum()
    }

    /// The entries, in the order of the pattern.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.upper.nzval
    }

    /// The position of a diagonal entry in the pattern.
    pub fn diagonal(&self, j: usize) -> usize {
        self.upper.colptr[j + 1] - 1
    }

    /// Factors the current entries, and counts the positive pivots. `None` at a zero pivot.
    pub fn factor(&mut self) -> Option<usize> {
        self.factors.update_values(&self.every_position, &self.upper.nzval);
        self.factors.refactor().ok()?;
        Some(self.factors.positive_inertia())
    }

    /// Replaces the right-hand side by the solution, refined once. Only after a successful `factor`.
    pub fn solve(&mut self, vector: &mut [f64]) {
        self.residual.clear();
        self.residual.extend_from_slice(vector);
        self.factors.solve(vector);
        for j in 0..vector.len() {
            for position in self.upper.colptr[j]..self.upper.colptr[j + 1] {
                let (i, value) = (self.upper.rowval[position], self.upper.nzval[position]);
                self.residual[i] -= value * vector[j];
                if i != j {
                    self.residual[j] -= value * vector[i];
                }
            }
        }
        self.factors.solve(&mut self.residual);
        for (value, correction) in vector.iter_mut().zip(&self.residual) {
            *value += correction;
        }
    }
}
