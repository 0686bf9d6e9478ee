//! The primal-dual hybrid gradient method, for problems whose factor would be too dear.
//!
//! The objective enters by its gradient, as with Condat and Vũ. Steps are sized as by Pock and Chambolle, and
//! averaged with the last restart by Halpern's rule.

use super::scaled::{Scaled, Watch};
use crate::linalg::{dot, largest};
use crate::stop::StopSignal;
use crate::turns;

/// The error at which it stops.
pub(super) const ACCURATE: f64 = 1e-8;
const ITERATIONS_PER_CHECK: usize = 40;
/// It restarts once its step is down to the first share of that at the last restart, or to the second and rising.
const RESTART_SHARES: [f64; 2] = [0.2, 0.6];
/// It also restarts once this share of all iterations has come since.
const LONGEST_RUN: f64 = 0.36;

struct Steps<'a> {
    problem: &'a Scaled,
    /// For each index, the sum of the sizes of its entries in the rows, and in the objective.
    coupling: Vec<f64>,
    curvature: Vec<f64>,
    /// The size of the multipliers over that of the variables.
    ratio: f64,
    product: Vec<f64>,
}

/// The operations of one iteration.
pub(crate) fn iteration_effort(problem: &Scaled) -> f64 {
    (3 * problem.matrix.entry_count() + 6 * problem.order()) as f64
}

/// Iterates until it is accurate, or `watch` or `stop` ends it.
pub(crate) fn follow(problem: &Scaled, stop: &StopSignal, watch: &mut Watch) {
    let (count, mut steps) = (problem.variables(), Steps::new(problem));
    let first = |k: usize| if k < count { problem.limits.clamp(k, 0.0) } else { 0.0 };
    let mut anchor: Vec<f64> = (0..problem.order()).map(first).collect();
    let (mut values, mut next) = (anchor.clone(), anchor.clone());
    // Curvature leaves room for only half of the reflection.
    let reach = if steps.curvature.iter().all(|&sum| sum == 0.0) { 2.0 } else { 1.5 };
    let (mut run, mut first_length, mut last_length) = (0.0, 0.0, f64::INFINITY);
    for iteration in (1..).take_while(|_| !stop.has_fired()) {
        let length = steps.take(&values, &mut next);
        first_length = if run == 0.0 { length } else { first_length };
        run += 1.0;
        if iteration % ITERATIONS_PER_CHECK == 0 {
            let error = steps.error(&next);
            if error.is_nan() || !watch(error, &next) || error <= ACCURATE {
                return;
            }
            let has_risen = length > std::mem::replace(&mut last_length, length);
            if length <= RESTART_SHARES[usize::from(has_risen)] * first_length
                || run >= LONGEST_RUN * iteration as f64
            {
                steps.balance(&anchor, &next);
                anchor.clone_from(&next);
                values.clone_from(&next);
                (run, last_length) = (0.0, f64::INFINITY);
                continue;
            }
        }
        let share = (run + 1.0).recip();
        for ((value, next), anchor) in values.iter_mut().zip(&next).zip(&anchor) {
            *value = (1.0 - share) * (*value + reach * (next - *value)) + share * anchor;
        }
    }
}

impl<'a> Steps<'a> {
    fn new(problem: &'a Scaled) -> Self {
        let (mut coupling, mut curvature) = (vec![1e-6; problem.order()], problem.diagonal.clone());
        for k in 0..problem.order() {
            let sums = if k < problem.variables() { &mut curvature } else { &mut coupling };
            problem
                .matrix
                .above(k)
                .for_each(|(j, entry)| [j, k].into_iter().for_each(|i| sums[i] += entry.abs()));
        }
        Self { problem, coupling, curvature, ratio: 1.0, product: vec![0.0; problem.order()] }
    }

    /// Sets `next` to one step from `values`, and gives the step's length.
    fn take(&mut self, values: &[f64], next: &mut [f64]) -> f64 {
        let (Scaled { matrix, diagonal, costs, limits, .. }, mut squares) = (self.problem, 0.0);
        turns::tick(iteration_effort(self.problem) as usize);
        matrix.multiply(diagonal, values, &mut self.product);
        for (j, cost) in costs.iter().enumerate() {
            let stiffness = self.ratio * self.coupling[j] + self.curvature[j];
            next[j] = limits.clamp(j, values[j] - (self.product[j] + cost) / stiffness);
            squares += stiffness * (next[j] - values[j]).powi(2);
        }
        for k in costs.len()..values.len() {
            let ahead =
                2.0 * matrix.above(k).map(|(j, entry)| entry * next[j]).sum::<f64>() - self.product[k];
            let stiffness = self.coupling[k] / self.ratio;
            let pressed = ahead + stiffness * values[k];
            next[k] = (pressed - limits.clamp(k, pressed)) / stiffness;
            squares += stiffness * (next[k] - values[k]).powi(2);
        }
        squares.sqrt()
    }

    /// Moves the ratio halfway to that of the distances which the two sides have come.
    fn balance(&mut self, from: &[f64], to: &[f64]) {
        let square = |k: usize| self.coupling[k] * (to[k] - from[k]).powi(2);
        let count = self.problem.variables();
        let ratio = ((count..to.len()).map(square).sum::<f64>() / (0..count).map(square).sum::<f64>()).sqrt();
        if ratio.is_normal() {
            self.ratio = (self.ratio * ratio).sqrt();
        }
    }

    /// The largest of the relative gap, the violation, and the slopes that no bound holds.
    fn error(&mut self, values: &[f64]) -> f64 {
        let (problem, count) = (self.problem, self.problem.variables());
        let Scaled { matrix, diagonal, costs, limits, weight, constant, .. } = problem;
        matrix.multiply(diagonal, values, &mut self.product);
        let (slopes, activities) = self.product.split_at(count);
        let curved = dot(&values[..count], slopes) - dot(&values[count..], activities);
        let objective = 0.5 * curved + dot(&values[..count], costs) + weight * constant;
        let (mut gap, mut violation, mut unheld) = (0.0, 0.0_f64, 0.0_f64);
        for k in 0..values.len() {
            let (value, force) =
                if k < count { (values[k], -slopes[k] - costs[k]) } else { (self.product[k], values[k]) };
            match if force > 0.0 { limits.upper[k] } else { limits.lower[k] } {
                limit if limit.is_finite() => gap += (force * (limit - value)).abs(),
                _ => unheld = unheld.max(force.abs()),
            }
            violation = violation.max((value - limits.clamp(k, value)).abs() * problem.unit(k));
        }
        let slope_size = largest(slopes.iter().chain(costs).copied().chain([1e-6]));
        let gap = gap / largest([objective, 1e-2 * weight]);
        if gap.is_finite() { largest([gap, 0.1 * violation, unheld / slope_size]) } else { f64::NAN }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::convex::proposals;
    use crate::model::{Formulation, Quadratic};

    #[test]
    fn it_reaches_the_optimum_of_the_interior_point_method_with_and_without_curvature() {
        let (mut random, stop) = (rand_chacha::ChaCha8Rng::seed_from_u64(1), StopSignal::default());
        for curvature in [0.0, 1.0].repeat(5) {
            let (mut problem, mut cost) = (Formulation::new(), Quadratic::new());
            for j in 0..30 {
                problem.add_variable("", -2.0, 3.0);
                cost = cost.plus(random.random_range(-5.0..5.0), j).plus_product(curvature, j, j);
                cost = cost.plus_product(0.5 * curvature, j, (j + 7) % 30);
            }
            problem.objective = cost.normalized();
            for upper in [1.0, 4.0, f64::INFINITY].repeat(4) {
                let mut term =
                    |sum: Quadratic, _| sum.plus(random.random_range(0.5..4.0), random.random_range(0..30));
                problem.add_row("", 1.0, (0..5).fold(Quadratic::new(), &mut term).normalized(), upper);
            }
            let (domain, mut point, mut checks) = (problem.domain(), Vec::new(), 0..2000);
            Scaled::with(&problem, &domain, |scaled| {
                follow(scaled, &stop, &mut |_, values| {
                    point = scaled.unscale(values).point;
                    checks.next().is_some()
                })
            });
            let optimum = problem.objective.value(&proposals(&problem, &domain, &stop)[0].point);
            assert!(!checks.is_empty() && problem.worst_violation(&point) < 1e-6);
            assert!((problem.objective.value(&point) - optimum).abs() < 1e-5, "{optimum}");
        }
    }
}
