//! One iterate, and the Newton step to the next.

use super::newton::Newton;
use crate::convex::scaled::Scaled;
use crate::linalg::{dot, largest};
use crate::stop::StopSignal;

/// A step goes this share of the way to the boundary.
const STEP_SHARE: f64 = 0.99;
/// A Newton system that is left with a larger relative residual is factored again, with more caution.
const POOR_RESIDUAL: f64 = 0.1;
const MOST_CAUTION: f64 = 1e4;

/// One inequality: `sign * (value - limit) = slack >= 0`, for the value of a variable or a row.
#[derive(Clone, Copy, Default)]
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

pub(super) struct Iterate<'a> {
    problem: &'a Scaled,
    /// The variables' values, then the rows' multipliers.
    pub values: Vec<f64>,
    sides: Vec<Side>,
    /// For a variable, the slope of the Lagrangian. For an equality, its excess.
    residuals: Vec<f64>,
    /// What the residuals are worth in the objective.
    shortfall: f64,
    /// The size of the duals over that of the variables.
    ratio: f64,
    /// For each index, the sum of dual over slack of its sides.
    stiffness: Vec<f64>,
    newton: Newton,
    caution: f64,
}

impl<'a> Iterate<'a> {
    /// `None` if there is no time or room for a factorisation.
    pub fn start(problem: &'a Scaled, newton: Newton, stop: &StopSignal) -> Option<Self> {
        let limits = &problem.limits;
        let mut sides = Vec::new();
        for index in (0..problem.order()).filter(|&k| !problem.is_equality(k)) {
            for (sign, limit) in [(1.0, limits.lower[index]), (-1.0, limits.upper[index])] {
                let side = Side { index, sign, limit, slack: 1.0, dual: 1.0, ..Side::default() };
                sides.extend(limit.is_finite().then_some(side));
            }
        }
        let [values, residuals, stiffness] = [(); 3].map(|()| vec![0.0; problem.order()]);
        let mut iterate = Self {
            problem,
            values,
            sides,
            residuals,
            shortfall: 0.0,
            ratio: 1.0,
            stiffness,
            newton,
            caution: 1.0,
        };
        iterate.measure();
        iterate.ratio = 1.0;
        // One whole step gives the least-squares point, from which slacks and duals are moved inside.
        let direction = iterate.predictor(stop)?;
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

    /// Sets the residuals, and returns the error: the largest of the relative gap, with what the residuals
    /// are worth, and the residuals themselves.
    pub fn measure(&mut self) -> f64 {
        let Self { problem, values, residuals, sides, .. } = self;
        let (count, order) = (problem.variables(), problem.order());
        (count..order).filter(|&k| !problem.is_equality(k)).for_each(|k| values[k] = 0.0);
        sides
            .iter()
            .filter(|side| side.index >= count)
            .for_each(|side| values[side.index] -= side.sign * side.dual);
        problem.matrix.multiply(&problem.diagonal, values, residuals);
        let (point, multipliers) = values.split_at(count);
        let curved = dot(point, residuals) - dot(multipliers, &residuals[count..]);
        let objective = 0.5 * curved + dot(point, &problem.costs) + problem.weight * problem.constant;
        let (point_size, multiplier_size) =
            (largest(point.iter().copied()), largest(multipliers.iter().copied()));
        let own_slopes = point.iter().zip(&problem.diagonal).map(|(value, entry)| value * entry);
        let slopes = residuals[..count].iter().chain(&problem.costs).copied().chain(own_slopes);
        let slope_size = largest(slopes.chain([1e-3 * multiplier_size, 1e-6]));
        residuals.iter_mut().zip(&problem.costs).for_each(|(slope, cost)| *slope += cost);

        let (mut gap, mut worth, mut violation) = (0.0, 0.0, 0.0_f64);
        // In the user's units, beyond what rounding alone leaves.
        let mut note = |index: usize, excess: f64| {
            violation = violation.max((excess - 1e-15 * point_size) * problem.unit(index));
        };
        for side in sides {
            let value = if side.index < count { point[side.index] } else { residuals[side.index] };
            side.residual = side.sign * (value - side.limit) - side.slack;
            note(side.index, side.sign * (side.limit - value));
            gap += side.slack * side.dual;
            worth += side.residual * side.dual;
            if side.index < count {
                residuals[side.index] -= side.sign * side.dual;
            }
        }
        for k in (count..order).filter(|&k| problem.is_equality(k)) {
            residuals[k] -= problem.limits.lower[k];
            note(k, residuals[k].abs());
            worth -= residuals[k] * values[k];
        }
        self.shortfall = worth.abs() + dot(point, residuals).abs();
        self.ratio = slope_size.max(multiplier_size) / point_size.max(1e-6);
        let gap = (gap + self.shortfall) / largest([objective, 1e-2 * problem.weight, 1e-6 * curved]);
        let slope = largest(residuals[..count].iter().copied()) / slope_size;
        if gap.is_finite() { largest([gap, 0.1 * violation, slope]) } else { f64::NAN }
    }

    /// Factors the Newton system, and gives the direction that takes every product to zero.
    fn predictor(&mut self, stop: &StopSignal) -> Option<Vec<f64>> {
        self.stiffness.fill(0.0);
        self.sides.iter().for_each(|side| self.stiffness[side.index] += side.dual / side.slack);
        self.caution = (0.1 * self.caution).max(1.0);
        loop {
            let (problem, stiffness, is_last) = (self.problem, &self.stiffness, self.caution >= MOST_CAUTION);
            let size = |k: usize| match (k < problem.variables(), problem.is_equality(k)) {
                (true, _) => problem.diagonal[k] + stiffness[k],
                (false, true) => 0.0,
                (false, false) => stiffness[k].recip(),
            };
            if self.newton.factor(size, self.ratio, self.caution, stop) {
                let (direction, residual) = self.direction(|_| 0.0);
                if residual < POOR_RESIDUAL || is_last && residual.is_finite() {
                    return Some(direction);
                }
            }
            if is_last {
                return None;
            }
            self.caution *= 100.0;
        }
    }

    /// The step in `values` that cancels the residuals and takes each side's product to its `target`, with
    /// the residual of its Newton system. The sides' own steps are left in them.
    fn direction(&mut self, target: impl Fn(&Side) -> f64) -> (Vec<f64>, f64) {
        let (count, order) = (self.problem.variables(), self.problem.order());
        let mut pushes = vec![0.0; order];
        for side in &mut self.sides {
            side.dual_step = (target(side) - side.dual * side.residual) / side.slack - side.dual;
            pushes[side.index] += side.sign * side.dual_step;
        }
        let wanted = |k: usize| {
            if k < count || self.problem.is_equality(k) {
                pushes[k] - self.residuals[k]
            } else {
                pushes[k] / self.stiffness[k]
            }
        };
        let mut step: Vec<f64> = (0..order).map(wanted).collect();
        let residual = self.newton.solve(&mut step);
        for side in &mut self.sides {
            let k = side.index;
            let change = if k < count { step[k] } else { (step[k] + pushes[k]) / self.stiffness[k] };
            side.slack_step = side.sign * change + side.residual;
            side.dual_step -= side.dual / side.slack * side.sign * change;
        }
        (step, residual)
    }

    /// `share` of the longest steps that keep the slacks, and the duals, nonnegative. At most one.
    fn step_lengths(&self, share: f64) -> (f64, f64) {
        let most = |(slack, dual): (f64, f64), side: &Side| {
            (slack.max(-side.slack_step / side.slack), dual.max(-side.dual_step / side.dual))
        };
        let (slack, dual) = self.sides.iter().fold((share, share), most);
        (share / slack, share / dual)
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

    /// A predictor and a corrector. Only after `measure`. `None` if there is no step.
    pub fn step(&mut self, stop: &StopSignal) -> Option<()> {
        let mut direction = self.predictor(stop)?;
        if !self.sides.is_empty() {
            let gap_after = |(primal, dual): (f64, f64)| {
                let product = |side: &Side| {
                    (side.slack + primal * side.slack_step) * (side.dual + dual * side.dual_step)
                };
                self.sides.iter().map(product).sum::<f64>()
            };
            let (now, predicted) = (gap_after((0.0, 0.0)), gap_after(self.step_lengths(1.0)));
            let wanted = now * (predicted / now).clamp(1e-2, 1.0).powi(3);
            // A gap that closes ahead of the residuals leaves no room in which to cancel them.
            let centre = wanted.max((0.5 * now).min(0.01 * self.shortfall)) / self.sides.len() as f64;
            direction = self.direction(|side| centre - side.slack_step * side.dual_step).0;
        }
        let (primal, dual) = self.step_lengths(STEP_SHARE);
        self.advance(&direction, primal, dual);
        Some(())
    }
}
