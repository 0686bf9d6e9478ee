//! Limited-memory BFGS on the factor. Between restarts, nothing here allocates.

use super::kernels::{add_scaled_then_dot, dot, vectorized};
use super::lagrangian::Lagrangian;
use super::matrix::{Matrix, Real};
use super::preconditioner::Preconditioner;
use super::scaled::ScaledNode;
use crate::stop::StopSignal;

const MEMORY: usize = 3;
/// The gain drifts slowly, so it is measured only at every so many steps.
const GAIN_PERIOD: usize = 4;
const MOST_BACKTRACKS: usize = 8;

/// A step, the change of the gradient over it, and one over their inner product.
#[derive(Default)]
struct Pair<T> {
    step: Matrix<T>,
    change: Matrix<T>,
    inverse_curvature: T,
}

#[derive(Default)]
pub(super) struct Lbfgs<T> {
    /// The newest first. Only the first `remembered` hold data.
    pairs: Vec<Pair<T>>,
    remembered: usize,
    /// The factor on the preconditioner.
    gain: f64,
    preconditioner: Preconditioner<T>,
    gradient: Matrix<T>,
    /// The direction of ascent: steps go against it.
    direction: Matrix<T>,
    trial: Matrix<T>,
    trial_gradient: Matrix<T>,
    value: f64,
    /// Of the iterates in the averaged multipliers.
    total_weight: f64,
    steps: usize,
}

impl<T: Real> Lbfgs<T> {
    fn load(&mut self, rank: usize, order: usize) {
        self.pairs.resize_with(MEMORY, Pair::default);
        let own = [&mut self.gradient, &mut self.direction, &mut self.trial, &mut self.trial_gradient];
        let remembered = self.pairs.iter_mut().flat_map(|pair| [&mut pair.step, &mut pair.change]);
        own.into_iter().chain(remembered).for_each(|matrix| matrix.reset(rank, order));
    }

    /// Forgets all steps, for a Lagrangian with new cuts.
    pub fn restart(&mut self, node: &ScaledNode, lagrangian: &mut Lagrangian<T>, factor: &Matrix<T>) {
        if (self.gradient.height(), self.gradient.stride()) != (factor.height(), factor.stride()) {
            self.load(factor.height(), factor.stride());
        }
        self.reevaluate(lagrangian, factor);
        self.preconditioner.load(node, lagrangian);
        (self.remembered, self.gain) = (0, 0.8);
    }

    /// Goes on after a change of the multipliers, which leaves the curvature much as it was.
    pub fn reevaluate(&mut self, lagrangian: &mut Lagrangian<T>, factor: &Matrix<T>) {
        self.value = lagrangian.evaluate(factor, &mut self.gradient);
        self.total_weight = 0.0;
        self.average(lagrangian);
    }

    /// Improves `factor`, and leaves `lagrangian` evaluated there. False if it can go no further.
    pub fn descend(
        &mut self,
        lagrangian: &mut Lagrangian<T>,
        factor: &mut Matrix<T>,
        iterations: usize,
        stop: &StopSignal,
    ) -> bool {
        for _ in 0..iterations {
            let slope = self.find_direction(factor);
            if slope.is_nan() || slope <= T::EPSILON || stop.has_fired() {
                return false;
            }
            let Some((length, value)) = self.backtrack(lagrangian, factor, self.value, slope) else {
                lagrangian.evaluate(factor, &mut self.gradient);
                self.remembered = 0;
                return false;
            };
            self.value = value;
            std::mem::swap(factor, &mut self.trial);
            std::mem::swap(&mut self.gradient, &mut self.trial_gradient);
            self.remember(length, factor);
            self.average(lagrangian);
        }
        true
    }

    /// The multipliers of successive iterates err in nearly orthogonal ways, so their mean, weighted
    /// against the size of the gradient, is better than any one of them.
    fn average(&mut self, lagrangian: &mut Lagrangian<T>) {
        let weight = 1.0 / (dot(self.gradient.flat(), self.gradient.flat()).wide() + 1e-30);
        self.total_weight = 0.9 * self.total_weight + weight;
        lagrangian.average(weight / self.total_weight);
    }

    /// The two-loop recursion, each update fused with the next inner product. Returns the slope.
    fn find_direction(&mut self, factor: &Matrix<T>) -> f64 {
        let pairs = &self.pairs[..self.remembered];
        let mut shares = [T::ZERO; MEMORY];
        let reduced = &mut self.trial;
        reduced.flat_mut().copy_from_slice(self.gradient.flat());
        let mut product = pairs.first().map_or(T::ZERO, |pair| dot(reduced.flat(), pair.step.flat()));
        for (k, pair) in pairs.iter().enumerate() {
            shares[k] = pair.inverse_curvature * product;
            let next = pairs.get(k + 1).map_or(&pair.change, |older| &older.step);
            product = add_scaled_then_dot(reduced, -shares[k], &pair.change, next);
        }
        self.preconditioner.apply(&mut self.direction, reduced, factor);

        // The direction stays divided by the gain, which saves a pass.
        let gain = T::of(self.gain);
        product = dot(self.direction.flat(), pairs.last().map_or(&self.gradient, |pair| &pair.change).flat());
        for (k, pair) in pairs.iter().enumerate().rev() {
            let next = if k == 0 { &self.gradient } else { &pairs[k - 1].change };
            let share = shares[k] / gain - pair.inverse_curvature * product;
            product = add_scaled_then_dot(&mut self.direction, share, &pair.step, next);
        }
        self.gain * product.wide()
    }

    /// Leaves an acceptable point in `trial`, and returns the multiple of the direction and the value.
    fn backtrack(
        &mut self,
        lagrangian: &mut Lagrangian<T>,
        factor: &Matrix<T>,
        value: f64,
        slope: f64,
    ) -> Option<(T, f64)> {
        let mut share = 1.0;
        for _ in 0..MOST_BACKTRACKS {
            let length = T::of(-share * self.gain);
            let (trial, direction) = (self.trial.flat_mut(), self.direction.flat());
            vectorized!({
                for ((trial, &from), &direction) in trial.iter_mut().zip(factor.flat()).zip(direction) {
                    *trial = from + length * direction;
                }
            });
            let next = lagrangian.evaluate(&self.trial, &mut self.trial_gradient);
            if next <= value - 1e-4 * share * slope + 2.0 * T::EPSILON * value.abs() {
                return Some((length, next));
            }
            let parabola_minimum = 0.5 * share * slope / (next - value + share * slope);
            share *= if parabola_minimum.is_nan() { 0.1 } else { parabola_minimum.clamp(0.1, 0.5) };
        }
        None
    }

    /// Stores the step just taken. `trial_gradient` holds the gradient before it.
    fn remember(&mut self, length: T, factor: &Matrix<T>) {
        let (change, gradient) = (self.trial_gradient.flat_mut(), self.gradient.flat());
        // The pair is kept divided by the step's length, which the recursion does not notice.
        let inverse_length = T::ONE / length;
        vectorized!({
            for (change, &new) in change.iter_mut().zip(gradient) {
                *change = (new - *change) * inverse_length;
            }
        });
        let curvature = dot(self.direction.flat(), self.trial_gradient.flat());
        self.steps += 1;
        let gain = if self.remembered < self.pairs.len() || self.steps.is_multiple_of(GAIN_PERIOD) {
            self.preconditioner.apply(&mut self.trial, &self.trial_gradient, factor);
            curvature.wide() / dot(self.trial.flat(), self.trial_gradient.flat()).wide()
        } else {
            self.gain
        };
        if curvature.wide() > 1e-5 * T::EPSILON && gain.is_normal() && gain > 0.0 {
            self.gain = gain;
            self.pairs.rotate_right(1);
            let newest = &mut self.pairs[0];
            std::mem::swap(&mut newest.step, &mut self.direction);
            std::mem::swap(&mut newest.change, &mut self.trial_gradient);
            newest.inverse_curvature = T::ONE / curvature;
            self.remembered = self.pairs.len().min(self.remembered + 1);
        }
    }
}
