//! The safe bound: the Lagrangian is convex, so it lies above its tangent at any point, and above that
//! by the curvature that it has to spare.

use std::collections::BTreeMap;

use super::model::ConvexModel;
use super::stationarity::{Enclosure, Stationarity};
use crate::analysis::convexity::strict_curvature;
use crate::backends::clarabel::ConeProgram;
use crate::model::{Domain, Interval, Quadratic, Row};
use crate::stop::StopSignal;

/// How often the set of variables that need an exactly zero slope may grow.
const MOST_CORRECTIONS: usize = 10;
/// A slope's error may cost this share of the bound before the slope is corrected.
const AFFORDABLE: f64 = 1e-7;

/// A multiple of the objective, plus each row's weight times its excess over a side. It is at most
/// that multiple of the objective on every feasible point.
pub(crate) struct Lagrangian<'a> {
    pub model: &'a ConvexModel,
    /// For each row, then for the objective.
    pub weights: Vec<f64>,
}

/// The Lagrangian at every point of an [`Enclosure`].
struct Tangent {
    /// Only its lower end counts.
    value: Interval,
    slopes: Vec<Interval>,
    /// For each variable, what its square can spare. Only the lower end counts, and it may be negative.
    curvature: Vec<Interval>,
}

/// The least of `slope s + curvature s^2` for `s` in `steps`.
fn least_change(slope: Interval, curvature: f64, steps: Interval) -> f64 {
    let at = |step: f64| (slope * step + Interval::point(step).square() * curvature).lo;
    if curvature >= 0.0 {
        (slope * steps).lo.max(if curvature > 0.0 {
            (-slope.square() / curvature * 0.25).lo
        } else {
            f64::NEG_INFINITY
        })
    } else if steps.magnitude().is_finite() {
        at(steps.lo).min(at(steps.hi))
    } else {
        f64::NEG_INFINITY
    }
}

/// A lower limit on `weight` times the excess of `value` over the side that the weight's sign picks.
fn weighted_excess(row: &Row, value: Interval, weight: Interval) -> f64 {
    let over = |side: f64, weight: Interval| ((value - side) * weight).lo;
    let above = (weight.hi > 0.0).then(|| over(row.upper, Interval::new(weight.lo.max(0.0), weight.hi)));
    let below = (weight.lo < 0.0).then(|| over(row.lower, Interval::new(weight.lo, weight.hi.min(0.0))));
    above.into_iter().chain(below).reduce(f64::min).unwrap_or(0.0)
}

impl<'a> Lagrangian<'a> {
    pub fn new(model: &'a ConvexModel, objective_weight: f64, multipliers: &[f64]) -> Self {
        let usable = |(row, &weight): (&crate::model::Row, &f64)| {
            let side = if weight > 0.0 { row.upper } else { row.lower };
            if side.is_finite() && weight.is_finite() { weight } else { 0.0 }
        };
        let weights =
            model.problem.rows.iter().zip(multipliers).map(usable).chain([objective_weight]).collect();
        Self { model, weights }
    }

    /// A point of the box at which the tangent is strong.
    pub fn minimizer(&self, domain: &Domain, stop: &StopSignal) -> Vec<f64> {
        let mut objective = Quadratic::new();
        for (expression, &weight) in self.model.expressions().zip(&self.weights).filter(|pair| *pair.1 != 0.0)
        {
            objective.add_multiple(weight, expression);
        }
        if objective.is_linear() {
            return vec![0.0; domain.len()];
        }
        ConeProgram { objective, domain: domain.clone(), ..ConeProgram::default() }.solve(50, stop).primal
    }

    /// A lower bound on the box, from the tangent at `point`.
    ///
    /// A slope that is only nearly zero ruins the bound of an unbounded variable without curvature. For
    /// those, the bound is taken at a nearby point and weights for which the slopes are proved to vanish.
    pub fn bound(&self, point: &[f64], domain: &Domain, stop: &StopSignal) -> f64 {
        let mut around = Enclosure::of(point, &self.weights);
        let mut stationarity = Stationarity::new(self.model, point, &self.weights);
        let mut best = f64::NEG_INFINITY;
        for _ in 0..MOST_CORRECTIONS {
            let mut tangent = self.tangent(&around);
            if (0..point.len()).any(|j| tangent.curvature[j].lo < 0.0 && !domain.is_bounded(j)) {
                let Some(joint) = self.joint_curvature(&around) else { return best };
                tangent.curvature = joint;
            }
            let affordable = AFFORDABLE * tangent.value.magnitude().max(1e-2);
            let (mut total, mut is_corrected) = (tangent.value, false);
            for j in 0..point.len() {
                let (steps, curvature) = (domain.interval(j) - around.point[j], tangent.curvature[j].lo);
                let level =
                    if curvature < 0.0 { least_change(Interval::ZERO, curvature, steps) } else { 0.0 };
                if level == f64::NEG_INFINITY {
                    return best;
                }
                let change = if stationarity.level[j] {
                    level
                } else {
                    least_change(tangent.slopes[j], curvature, steps)
                };
                total += Interval::new(change, f64::INFINITY);
                if change < level - affordable && runs_far(tangent.slopes[j], steps, point[j]) {
                    (stationarity.level[j], is_corrected) = (true, true);
                }
            }
            best = best.max(total.lo);
            match is_corrected.then(|| stationarity.enclose(stop)).flatten() {
                Some(enclosure) => around = enclosure,
                None => break,
            }
        }
        best
    }

    /// Forms that are each singular to rounding may add up to a strictly convex one.
    fn joint_curvature(&self, Enclosure { point, weights }: &Enclosure) -> Option<Vec<Interval>> {
        let curved = || {
            self.model.expressions().zip(weights).filter(|it| !it.0.is_linear() && *it.1 != Interval::ZERO)
        };
        // A lone form has been tried already.
        curved().nth(1)?;
        let mut sum: BTreeMap<(usize, usize), Interval> = BTreeMap::new();
        for (form, &weight) in curved() {
            form.products.iter().for_each(|&(i, j, c)| *sum.entry((i, j)).or_default() += weight * c);
        }
        let spare = strict_curvature(&sum.into_iter().map(|((i, j), c)| (i, j, c)).collect::<Vec<_>>())?;
        Some(
            (0..point.len()).map(|j| spare.get(&j).map_or(Interval::ZERO, |&d| Interval::point(d))).collect(),
        )
    }

    pub(super) fn slopes(&self, point: &[f64]) -> Vec<Interval> {
        self.tangent(&Enclosure::of(point, &self.weights)).slopes
    }

    fn tangent(&self, Enclosure { point, weights }: &Enclosure) -> Tangent {
        let zeros = vec![Interval::ZERO; point.len()];
        let mut tangent = Tangent { value: Interval::ZERO, slopes: zeros.clone(), curvature: zeros };
        for (k, expression) in
            self.model.expressions().enumerate().filter(|&(k, _)| weights[k] != Interval::ZERO)
        {
            let mut value = Interval::point(expression.constant);
            for &(j, c) in &expression.linear {
                value += point[j] * c;
                tangent.slopes[j] += weights[k] * c;
            }
            for &(i, j, c) in &expression.products {
                let (along_i, along_j) = (point[j] * c, point[i] * c);
                value += along_i * point[i];
                tangent.slopes[i] += along_i * weights[k];
                tangent.slopes[j] += along_j * weights[k];
            }
            let row = self.model.problem.rows.get(k);
            tangent.value +=
                row.map_or((value * weights[k]).lo, |row| weighted_excess(row, value, weights[k]));
            // A quadratic row has one side, so its weight has one sign.
            let size = if weights[k].lo < 0.0 { -weights[k] } else { weights[k] };
            for &(j, curvature) in &self.model.convexity[k].curvature {
                tangent.curvature[j] += size * curvature;
            }
        }
        tangent
    }
}

/// Whether the slope may lead far from `value`, so that a small error in it is what costs the bound.
fn runs_far(slope: Interval, steps: Interval, value: f64) -> bool {
    let far = 1e3 * value.abs().max(1.0);
    slope.lo < 0.0 && steps.hi > far || slope.hi > 0.0 && steps.lo < -far
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::model::{Formulation, Sense};

    #[test]
    fn any_point_and_multipliers_give_a_finite_and_valid_bound_on_free_variables() {
        // The optimum is 1, at x = 1 and y = 0, with the multiplier -2.
        let mut problem = Formulation::new();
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
