//! The safe bound: the Lagrangian is convex, so it lies above its tangent at any point.

use super::model::ConvexModel;
use super::stationarity;
use crate::backends::clarabel::ConeProgram;
use crate::model::{Domain, Interval, Quadratic};
use crate::stop::StopSignal;

/// How often the set of variables that need an exactly zero slope may grow.
const MOST_CORRECTIONS: usize = 5;
/// A slope's error may cost this share of the bound before the slope is corrected.
const AFFORDABLE: f64 = 1e-7;

/// A multiple of the objective, plus each row's weight times its excess over a side. It is at most
/// that multiple of the objective on every feasible point.
pub(crate) struct Lagrangian<'a> {
    pub model: &'a ConvexModel,
    /// For each row, then for the objective.
    pub weights: Vec<f64>,
}

/// Intervals that hold a point and the weights.
pub(super) struct Enclosure {
    pub point: Vec<Interval>,
    pub weights: Vec<Interval>,
}

/// The Lagrangian at every point of an [`Enclosure`].
struct Tangent {
    value: Interval,
    slopes: Vec<Interval>,
    /// For each variable, the curvature that convexity may lack.
    deficits: Vec<Interval>,
}

impl<'a> Lagrangian<'a> {
    pub fn new(model: &'a ConvexModel, objective_weight: f64, multipliers: &[f64]) -> Self {
        let usable = |(row, &weight): (&crate::Row, &f64)| {
            let side = if weight > 0.0 { row.upper } else { row.lower };
            if side.is_finite() && weight.is_finite() { weight } else { 0.0 }
        };
        let weights =
            model.problem.rows.iter().zip(multipliers).map(usable).chain([objective_weight]).collect();
        Self { model, weights }
    }

    pub fn expressions(&self) -> impl Iterator<Item = &'a Quadratic> + use<'a> {
        let problem = &self.model.problem;
        problem.rows.iter().map(|row| &row.expression).chain([&problem.objective])
    }

    /// A point of the box at which the tangent is strong.
    pub fn minimizer(&self, domain: &Domain, stop: &StopSignal) -> Vec<f64> {
        let mut objective = Quadratic::new();
        for (expression, &weight) in self.expressions().zip(&self.weights).filter(|pair| *pair.1 != 0.0) {
            let part = expression.scaled(weight);
            objective.linear.extend(part.linear);
            objective.products.extend(part.products);
        }
        if objective.is_linear() {
            return vec![0.0; domain.len()];
        }
        ConeProgram { objective, domain: domain.clone(), ..ConeProgram::default() }.solve(50, stop).primal
    }

    /// A lower bound on the box, from the tangent at `point`.
    ///
    /// A slope that is only nearly zero ruins the bound of an unbounded variable. For those, the bound
    /// is taken at a nearby point and weights for which the slopes are proved to vanish.
    pub fn bound(&self, point: &[f64], domain: &Domain, _stop: &StopSignal) -> f64 {
        let exact = |values: &[f64]| values.iter().copied().map(Interval::point).collect();
        let mut around = Enclosure { point: exact(point), weights: exact(&self.weights) };
        let mut tangent = self.tangent(&around);
        let residuals = tangent.slopes.clone();
        let (mut level, mut best) = (vec![false; point.len()], f64::NEG_INFINITY);
        for _ in 0..MOST_CORRECTIONS {
            let affordable = AFFORDABLE * tangent.value.magnitude().max(1e-2);
            let (mut total, mut corrected) = (tangent.value, false);
            for j in 0..point.len() {
                let step = domain.interval(j) - around.point[j];
                let linear = if level[j] { Interval::ZERO } else { tangent.slopes[j] * step };
                total += linear - tangent.deficits[j] * step.square();
                if linear.lo < -affordable && domain.width(j) > 1e3 * point[j].abs().max(1.0) {
                    (level[j], corrected) = (true, true);
                }
            }
            best = best.max(total.lo);
            let enclosure = corrected.then(|| stationarity::enclose(self, point, &residuals, &level));
            let Some(enclosure) = enclosure.flatten() else { break };
            around = enclosure;
            tangent = self.tangent(&around);
        }
        best
    }

    fn tangent(&self, Enclosure { point, weights }: &Enclosure) -> Tangent {
        let zeros = vec![Interval::ZERO; point.len()];
        let mut tangent = Tangent { value: Interval::ZERO, slopes: zeros.clone(), deficits: zeros };
        for (k, expression) in self.expressions().enumerate().filter(|&(k, _)| weights[k] != Interval::ZERO) {
            let row = self.model.problem.rows.get(k);
            let side = row.map_or(0.0, |row| if self.weights[k] > 0.0 { row.upper } else { row.lower });
            let mut excess = Interval::point(expression.constant) - side;
            for &(j, c) in &expression.linear {
                excess += point[j] * c;
                tangent.slopes[j] += weights[k] * c;
            }
            for &(i, j, c) in &expression.products {
                excess += point[i] * point[j] * c;
                tangent.slopes[i] += point[j] * c * weights[k];
                tangent.slopes[j] += point[i] * c * weights[k];
            }
            tangent.value += excess * weights[k];
            for &(j, deficit) in &self.model.convexity[k].deficits {
                tangent.deficits[j] += Interval::point(deficit) * weights[k].magnitude();
            }
        }
        tangent
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::model::{Problem, Sense};

    #[test]
    fn any_point_and_multipliers_give_a_finite_and_valid_bound_on_free_variables() {
        // The optimum is 1, at x = 1 and y = 0, with the multiplier -2.
        let mut problem = Problem::new();
        let [x, y] = ["x", "y"].map(|name| problem.add_variable(name, f64::NEG_INFINITY, f64::INFINITY));
        problem.add_row("sum", 1.0, Quadratic::new().plus(1.0, x).plus(0.1, y), f64::INFINITY);
        problem.set_objective(Sense::Minimize, Quadratic::new().plus_product(1.0, x, x).plus(0.2, y));
        let (domain, model) = (problem.domain(), ConvexModel::new(&Arc::new(problem)).unwrap());
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for digits in (3..16).cycle().take(130) {
            let error = 0.1_f64.powi(digits);
            let [at_x, at_y, weight] =
                [1.0, 0.0, -2.0].map(|exact| exact + error * random.random_range(-1.0..1.0));
            let bound =
                Lagrangian::new(&model, 1.0, &[weight]).bound(&[at_x, at_y], &domain, &StopSignal::default());
            assert!((1.0 - 1e3 * error - 1e-11..=1.0).contains(&bound), "{bound} at an error of {error}");
        }
    }
}
