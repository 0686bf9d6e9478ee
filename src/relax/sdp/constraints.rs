//! Constraints on Y in the augmented Lagrangian, one by one and in batches.

use super::form::Form;
use super::kernels::{add_scaled, dot};
use super::layout::Layout;
use super::matrix::{LANES, Matrix, Real};

/// One constraint `lower <= value <= upper` with its multiplier.
#[derive(Clone, Copy, Default)]
pub(super) struct Constraint {
    pub lower: f64,
    pub upper: f64,
    pub multiplier: f64,
    pub updated: f64,
    pub averaged: f64,
}

impl Constraint {
    pub fn at_most(upper: f64, is_equality: bool) -> Self {
        Self { lower: if is_equality { upper } else { f64::NEG_INFINITY }, upper, ..Self::default() }
    }

    /// Proposes the next multiplier, and returns the constraint's part of the Lagrangian.
    #[inline(always)]
    pub fn evaluate(&mut self, value: f64, weight: f64) -> f64 {
        let above = (self.multiplier + weight * (value - self.upper)).at_least(0.0);
        let below = (weight * (self.lower - value) - self.multiplier).at_least(0.0);
        self.updated = above - below;
        self.updated * self.updated * (0.5 / weight)
    }

    /// The new multiplier times the violation.
    pub fn weighted_violation(&self, weight: f64) -> f64 {
        self.averaged * (self.updated - self.multiplier) / weight
    }
}

/// Constraints on forms.
#[derive(Default)]
pub(super) struct FormBatch<T> {
    pub constraints: Vec<Constraint>,
    /// Those with many entries, each with its constraint's index.
    dense: Vec<(usize, Matrix<T>)>,
    /// The others, each with the end of its entries.
    sparse: Vec<(usize, usize)>,
    entries: Vec<(u32, T)>,
    /// For each column, the sum of the squares of its entries in the sparse forms.
    pub squares: Vec<f64>,
}

impl<T: Real> FormBatch<T> {
    pub fn clear(&mut self, order: usize) {
        self.constraints.clear();
        self.dense.clear();
        self.sparse.clear();
        self.entries.clear();
        self.squares.clear();
        self.squares.resize(order, 0.0);
    }

    /// The constraint is on the form without its constant.
    pub fn push(&mut self, form: &Form, constraint: Constraint, layout: &mut Layout) {
        let (index, order) = (self.constraints.len(), self.squares.len());
        self.constraints.push(constraint);
        if !layout.is_sparse() && LANES * form.entries().len() > order * order {
            let mut matrix = Matrix::default();
            form.scatter(order, &mut matrix);
            return self.dense.push((index, matrix));
        }
        for (i, j, c) in form.entries() {
            self.entries.push((layout.place(i, j) as u32, T::of(c)));
            self.squares[i] += c * c;
            self.squares[j] += c * c;
        }
        self.sparse.push((index, self.entries.len()));
    }

    /// Adds the constraints' part of the slope, and returns their part of the value.
    pub fn evaluate(&mut self, weight: f64, gram: &Matrix<T>, slope: &mut Matrix<T>) -> f64 {
        let (gram, slope, mut value, mut start) = (gram.flat(), slope.flat_mut(), 0.0, 0);
        for (index, matrix) in &self.dense {
            let constraint = &mut self.constraints[*index];
            value += constraint.evaluate(dot(matrix.flat(), gram).wide(), weight);
            if constraint.updated != 0.0 {
                add_scaled(slope, T::of(constraint.updated), matrix.flat());
            }
        }
        for &(index, end) in &self.sparse {
            let (constraint, entries) = (&mut self.constraints[index], &self.entries[start..end]);
            let sum = entries.iter().fold(T::ZERO, |sum, &(place, c)| sum + c * gram[place as usize]);
            value += constraint.evaluate(sum.wide(), weight);
            if constraint.updated != 0.0 {
                let multiplier = T::of(constraint.updated);
                entries.iter().for_each(|&(place, c)| slope[place as usize] += multiplier * c);
            }
            start = end;
        }
        value
    }
}
