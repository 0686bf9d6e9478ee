//! One iterate, and the Newton step to the next.

use super::scaled::Scaled;
use crate::linalg::{Ldl, PivotRepair, affordable_work, dot, largest, refine};
use crate::stop::StopSignal;

/// One inequality: `sign * (value - limit) = slack >= 0`, for the value of a variable or a row.
#[derive(Clone, Copy)]
struct Side {
    index: usize,
    sign: f64,
    limit: f64,
    slack: f64,
    dual: f64,
    /// By how much the equation fails.
    residual: f64,
    slack_step: f64,
    dual_step: f64,
}

pub(super) struct Iterate {
    pub problem: Scaled,
    /// The variables' values, then the rows' multipliers.
    pub values: Vec<f64>,
    sides: Vec<Side>,
    /// For a variable, the slope of the Lagrangian. For an equality, its excess.
    residuals: Vec<f64>,
    /// For each index, the sum of dual over slack of its sides.
    stiffness: Vec<f64>,
    /// The diagonal of the Newton system.
    diagonal: Vec<f64>,
    signs: Vec<i8>,
    factors: Ldl,
    regularisation: f64,
}

impl Iterate {
    /// `None` if there is no variable, or no time for a factorisation.
    pub fn start(problem: Scaled, stop: &StopSignal) -> Option<Self> {
        let (count, order) = (problem.variables(), problem.order());
        let factors = (count > 0).then(|| Ldl::analyse(&problem.matrix))??;
        let mut sides = Vec::new();
        for index in (0..order).filter(|&k| k < count || !problem.limits.is_fixed(k)) {
            for (sign, limit) in [(1.0, problem.limits.lower[index]), (-1.0, problem.limits.upper[index])] {
                let side = Side {
                    index,
                    sign,
                    limit,
                    slack: 1.0,
                    dual: 1.0,
                    residual: 0.0,
                    slack_step: 0.0,
                    dual_step: 0.0,
                };
                sides.extend(limit.is_finite().then_some(side));
            }
        }
        let zeros = vec![0.0; order];
        let mut iterate = Self {
            values: zeros.clone(),
            residuals: zeros.clone(),
            stiffness: zeros.clone(),
            diagonal: zeros,
            signs: (0..order).map(|k| if k < count { 1 } else { -1 }).collect(),
            regularisation: 1e-9,
            problem,
            sides,
            factors,
        };
        iterate.measure();
        iterate.factor(stop).then_some(())?;
        // One whole step gives the least-squares point, from which slacks and duals are moved inside.
        let direction = iterate.direction(|_| 0.0);
        iterate.advance(&direction, 1.0, 1.0);
        iterate.move_inside();
        Some(iterate)
    }

    fn move_inside(&mut self) {
        let lift = |value: fn(&Side) -> f64| {
            1.5 * largest(self.sides.iter().map(|side| value(side).min(0.0))) + 1e-2
        };
        let (slack_lift, dual_lift) = (lift(|side| side.slack), lift(|side| side.dual));
        let (mut slacks, mut duals, mut products) = (0.0, 0.0, 0.0);
        for side in &mut self.sides {
            (side.slack, side.dual) = (side.slack + slack_lift, side.dual + dual_lift);
            (slacks, duals, products) =
                (slacks + side.slack, duals + side.dual, products + side.slack * side.dual);
        }
        for side in &mut self.sides {
            side.slack += 0.5 * products / duals;
            side.dual += 0.5 * products / slacks;
        }
    }

    fn is_equality(&self, index: usize) -> bool {
        index >= self.problem.variables() && self.problem.limits.is_fixed(index)
    }

    /// Sets the residuals, and returns the error: the largest of the relative gap, with what the residuals
    /// are worth, and the residuals themselves.
    pub fn measure(&mut self) -> f64 {
        let (count, order) = (self.problem.variables(), self.problem.order());
        for k in count..order {
            self.values[k] = if self.is_equality(k) { self.values[k] } else { 0.0 };
        }
        for side in self.sides.iter().filter(|side| side.index >= count) {
            self.values[side.index] -= side.sign * side.dual;
        }
        let Self { problem, values, residuals, .. } = self;
        problem.matrix.multiply(&problem.diagonal, values, residuals);
        let curved = dot(&values[..count], &residuals[..count]) - dot(&values[count..], &residuals[count..]);
        let objective =
            0.5 * curved + dot(&values[..count], &problem.costs) + problem.weight * problem.constant;
        let slope_size = largest(residuals[..count].iter().chain(&problem.costs).copied()).max(1e-6);
        let value_size = largest(values[..count].iter().copied());
        residuals.iter_mut().zip(&problem.costs).for_each(|(slope, cost)| *slope += cost);

        let (mut gap, mut worth, mut violation) = (0.0, 0.0, 0.0_f64);
        // In the user's units, beyond what rounding alone leaves.
        let mut note = |index: usize, residual: f64| {
            let unit = if index < count { problem.scales[index] } else { problem.scales[index].recip() };
            violation = violation.max((residual.abs() - 1e-15 * value_size) * unit);
        };
        for side in &mut self.sides {
            let value = if side.index < count { values[side.index] } else { residuals[side.index] };
            side.residual = side.sign * (value - side.limit) - side.slack;
            note(side.index, (side.residual + side.slack).min(0.0));
            gap += side.slack * side.dual;
            worth += side.residual * side.dual;
            if side.index < count {
                residuals[side.index] -= side.sign * side.dual;
            }
        }
        for k in (count..order).filter(|&k| problem.limits.is_fixed(k)) {
            residuals[k] -= problem.limits.lower[k];
            note(k, residuals[k]);
            worth -= residuals[k] * values[k];
        }
        let drift = dot(&values[..count], &residuals[..count]);
        let size = objective.abs().max(1e-2 * problem.weight).max(1e-6 * curved.abs());
        let slope = largest(residuals[..count].iter().copied()) / slope_size;
        let relative_gap = (gap + worth.abs() + drift.abs()) / size;
        if relative_gap.is_finite() { relative_gap.max(0.1 * violation).max(slope) } else { f64::NAN }
    }

    fn factor(&mut self, stop: &StopSignal) -> bool {
        self.stiffness.fill(0.0);
        self.sides.iter().for_each(|side| self.stiffness[side.index] += side.dual / side.slack);
        let least = 1e-15;
        for k in 0..self.problem.order() {
            let sign = f64::from(self.signs[k]);
            let size = if sign > 0.0 {
                self.problem.diagonal[k] + self.stiffness[k]
            } else if self.is_equality(k) {
                0.0
            } else {
                self.stiffness[k].recip()
            };
            self.diagonal[k] = sign * (size + least);
            self.problem.matrix.set_diagonal(k, sign * (size + self.regularisation));
        }
        let repair =
            PivotRepair { signs: &self.signs, threshold: 0.1 * self.regularisation, replacement: 1e-6 };
        !stop.has_fired()
            && self.factors.cost() <= affordable_work(stop)
            && self.factors.factor(&self.problem.matrix, Some(repair))
    }

    /// The step in `values` that cancels the residuals and takes each side's product to its `target`. The
    /// sides' own steps are left in them.
    fn direction(&mut self, target: impl Fn(&Side) -> f64) -> Vec<f64> {
        let (count, order) = (self.problem.variables(), self.problem.order());
        let mut pushes = vec![0.0; order];
        for side in &mut self.sides {
            side.dual_step = (target(side) - side.dual * side.residual) / side.slack - side.dual;
            pushes[side.index] += side.sign * side.dual_step;
        }
        let wanted = |k: usize| {
            if k < count || self.is_equality(k) {
                pushes[k] - self.residuals[k]
            } else {
                pushes[k] / self.stiffness[k]
            }
        };
        let mut step: Vec<f64> = (0..order).map(wanted).collect();
        // Each equation counts by what it does to the iterate, so one with a large diagonal counts less.
        let weights: Vec<f64> = self.diagonal.iter().map(|entry| entry.abs().max(1.0).recip()).collect();
        let weigh =
            |vector: &mut [f64]| vector.iter_mut().zip(&weights).for_each(|(entry, weight)| *entry *= weight);
        let (matrix, diagonal, factors) = (&self.problem.matrix, &self.diagonal, &mut self.factors);
        let multiply = |vector: &[f64], product: &mut [f64]| {
            matrix.multiply(diagonal, vector, product);
            weigh(product);
        };
        let precondition = |vector: &mut [f64]| {
            vector.iter_mut().zip(&weights).for_each(|(entry, weight)| *entry /= weight);
            factors.solve(vector);
        };
        weigh(&mut step);
        refine(&mut step, multiply, precondition, 1e-8, 20);
        for side in &mut self.sides {
            let k = side.index;
            let change = if k < count { step[k] } else { (step[k] + pushes[k]) / self.stiffness[k] };
            side.slack_step = side.sign * change + side.residual;
            side.dual_step -= side.dual / side.slack * side.sign * change;
        }
        step
    }

    /// The longest steps, for the slacks and for the duals, that keep them nonnegative.
    fn room(&self) -> (f64, f64) {
        let most = |(slack, dual): (f64, f64), side: &Side| {
            (slack.max(-side.slack_step / side.slack), dual.max(-side.dual_step / side.dual))
        };
        let (slack, dual) = self.sides.iter().fold((1e-9, 1e-9), most);
        (slack.recip(), dual.recip())
    }

    fn advance(&mut self, direction: &[f64], primal: f64, dual: f64) {
        let count = self.problem.variables();
        for (k, (value, change)) in self.values.iter_mut().zip(direction).enumerate() {
            *value += change * if k < count { primal } else { dual };
        }
        for side in &mut self.sides {
            side.slack += primal * side.slack_step;
            side.dual += dual * side.dual_step;
        }
    }

    /// A predictor and a corrector. Only after `measure`. False if there is no step.
    pub fn step(&mut self, stop: &StopSignal) -> bool {
        if !self.factor(stop) {
            return false;
        }
        let mut direction = self.direction(|_| 0.0);
        if !self.sides.is_empty() {
            let mean_product = |(primal, dual): (f64, f64)| {
                let product = |side: &Side| {
                    (side.slack + primal.min(1.0) * side.slack_step)
                        * (side.dual + dual.min(1.0) * side.dual_step)
                };
                self.sides.iter().map(product).sum::<f64>() / self.sides.len() as f64
            };
            let (now, predicted) = (mean_product((0.0, 0.0)), mean_product(self.room()));
            let centre = now * (predicted / now).clamp(1e-2, 1.0).powi(3);
            direction = self.direction(|side| centre - side.slack_step * side.dual_step);
        }
        let (primal, dual) = self.room();
        let share = 0.99;
        let (primal, dual) = ((share * primal).min(1.0), (share * dual).min(1.0));
        self.advance(&direction, primal, dual);
        true
    }
}
