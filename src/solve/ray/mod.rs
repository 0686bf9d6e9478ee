//! Proofs of unboundedness: a feasible point, and a direction that is verified in exact arithmetic.
//!
//! Along a ray each expression is `value + slope t + curve t^2`. Local search proposes a direction in
//! which none of them heads for a finite side, while the objective falls. Each slope and curve on
//! which that rests is exactly zero, or keeps its sign when the data change by a relative 1e-12.

mod exact;
pub(super) mod written;

use std::sync::Arc;

use num_traits::ToPrimitive;

use super::points::incumbent_of;
use crate::analysis::convexity::may_be_convex;
use crate::heuristics::{Heuristics, Incumbent, LocalSearch};
use crate::model::{Constraints, Domain, Formulation, Link, Quadratic};
use crate::options::Options;
use crate::stop::StopSignal;
pub(super) use exact::Ray;

/// The user's minimised objective, and the way from a point of the searched problem to one of the user's.
#[derive(Clone, Copy)]
pub(super) struct AsWritten<'a> {
    pub objective: &'a Quadratic,
    pub restore: &'a (dyn Fn(&[f64]) -> Vec<f64> + Sync),
    /// A stand-in's ray must start at a point that is exactly feasible.
    pub needs_exact_origin: bool,
}

impl AsWritten<'_> {
    /// Whether the fall along `ray` is clear of the terms that make it up. Presolve may have added those up
    /// to a coefficient that is all rounding error.
    fn confirms(&self, ray: &Ray) -> bool {
        let near = |value: &num_rational::BigRational| value.to_f64().unwrap_or(f64::NAN);
        let at = |t: f64| {
            let point =
                ray.origin.iter().zip(&ray.direction).map(|(start, step)| near(start) + t * near(step));
            (self.restore)(&point.collect::<Vec<_>>())
        };
        (0..20).map(|power| 10_f64.powi(power)).any(|t| {
            let (from, to) = (at(t), at(2.0 * t));
            let linear = self.objective.linear.iter().map(|&(j, c)| c * (to[j] - from[j]));
            let products =
                self.objective.products.iter().map(|&(i, j, c)| c * (to[i] * to[j] - from[i] * from[j]));
            let (fall, size) = linear
                .chain(products)
                .fold((0.0, 0.0), |(fall, size), change| (fall - change, size + change.abs()));
            fall > exact::CLEAR_SIGN * size
        })
    }
}

/// How hard to look.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// From the best point only.
    Brief,
    /// From other feasible points too, and with more starts.
    Thorough,
}

/// Feasible points that a thorough look tries besides the best one.
const OTHER_POINTS: u64 = 8;
/// What a direction may violate before it is made exact.
const DIRECTION_TOLERANCE: f64 = 1e-7;

/// If there is a ray, `best` holds a point.
pub(super) fn find(
    problem: &Arc<Formulation>,
    as_written: AsWritten,
    best: &Incumbent,
    effort: Effort,
    options: &Options,
    stop: &StopSignal,
) -> Option<Ray> {
    if problem.objective.range(&problem.domain()).lo.is_finite() {
        return None;
    }
    let starts = if effort == Effort::Brief { 1 } else { 3 };
    let ray_from = |point: &[f64]| {
        let origin = std::cell::LazyCell::new(|| exact::Origin::near(problem, point, stop));
        direction_problems(problem, point).into_iter().find_map(|directions| {
            let directions = Arc::new(directions);
            local_minima(&directions, DIRECTION_TOLERANCE, starts, options, stop)
                .filter(|step| directions.objective.value(step) < 0.0)
                .filter_map(|step| origin.ray_near(&directions, &step, stop))
                .filter(|_| origin.is_exactly_feasible || !as_written.needs_exact_origin)
                .find(|ray| as_written.confirms(ray))
        })
    };
    let known =
        best.best().filter(|best| problem.worst_violation(&best.point) <= options.feasibility_tolerance);
    if let Some(ray) = known.as_ref().and_then(|known| ray_from(&known.point)) {
        return Some(ray);
    }
    // Without an objective, local search does not drift off to where rounding breaks the rows.
    let others = if effort == Effort::Thorough { OTHER_POINTS } else { u64::from(known.is_none()) };
    let rows_only = Arc::new(Formulation { objective: Quadratic::new(), ..Formulation::clone(problem) });
    let mut points = local_minima(&rows_only, options.feasibility_tolerance, others, options, stop);
    points.find_map(|point| ray_from(&point).filter(|_| best.offer(&point)))
}

/// The feasible points that independent starts reach.
fn local_minima<'a>(
    problem: &'a Arc<Formulation>,
    tolerance: f64,
    starts: u64,
    options: &Options,
    stop: &'a StopSignal,
) -> impl Iterator<Item = Vec<f64>> + use<'a> {
    let mut search = LocalSearch::new(Arc::new(Heuristics::new(problem, options)), options.seed);
    (0..starts).take_while(|_| !stop.has_fired()).filter_map(move |_| {
        let found = incumbent_of(problem, tolerance);
        search.try_start(None, &found, stop);
        Some(found.best()?.point)
    })
}

/// Problems whose points with a negative objective are likely to be directions of rays from `point`.
fn direction_problems(problem: &Formulation, point: &[f64]) -> Vec<Formulation> {
    let (Constraints { rows, links }, mut domain) = (problem.constraints(), problem.domain());
    // No curve is straight, so the variables of a link stay where they are.
    links
        .iter()
        .flat_map(Link::variables)
        .for_each(|j| (domain.lower[j], domain.upper[j]) = (point[j], point[j]));
    let mut strict = Formulation::new();
    for j in 0..domain.len() {
        let reach = |end: f64| if end.is_finite() { 0.0 } else { end.signum() };
        strict.add_variable("", reach(domain.lower[j]), reach(domain.upper[j]));
    }
    // Where a row curves away from its side, its slope does not matter.
    let mut lenient = strict.clone();
    for row in rows {
        let homogeneous = |side: f64| if side.is_finite() { 0.0 } else { side };
        let (lower, upper) = (homogeneous(row.lower), homogeneous(row.upper));
        let trend = Trend::of(&row.expression, lower, upper, point, &domain);
        trend.restrict_curve(&mut strict, lower, upper);
        trend.restrict_curve(&mut lenient, lower, upper);
        if trend.is_flat || lower == upper {
            lenient.add_row("", lower, trend.slope.clone(), upper);
        }
        strict.add_row("", lower, trend.slope, upper);
    }
    let trend = Trend::of(&problem.objective, f64::NEG_INFINITY, 0.0, point, &domain);
    let lenient = (lenient.rows.len() < strict.rows.len()).then_some(lenient);
    let mut problems = Vec::new();
    for mut cone in [strict].into_iter().chain(lenient) {
        cone.rows.retain(|row| row.expression.variables().next().is_some());
        if !trend.is_flat {
            problems.push(Formulation { objective: trend.curve.clone(), ..cone.clone() });
        }
        if !trend.slope.linear.is_empty() {
            trend.restrict_curve(&mut cone, f64::NEG_INFINITY, 0.0);
            problems.push(Formulation { objective: trend.slope.clone(), ..cone });
        }
    }
    problems
}

/// An expression along a ray, as two functions of the direction.
struct Trend {
    slope: Quadratic,
    curve: Quadratic,
    /// Whether the curve can only bend towards a finite side, so that it must vanish with its gradient.
    is_flat: bool,
}

impl Trend {
    fn of(expression: &Quadratic, lower: f64, upper: f64, point: &[f64], domain: &Domain) -> Self {
        let moves = |j: usize| !domain.is_bounded(j);
        let products = expression.products.iter().copied().filter(|&(i, j, _)| moves(i) && moves(j));
        let curve = Quadratic { products: products.collect(), ..Quadratic::new() };
        let is_flat = curve.is_linear()
            || upper.is_finite() && may_be_convex(&curve, 1.0)
            || lower.is_finite() && may_be_convex(&curve, -1.0);
        let mut linear = expression.linear.clone();
        for &(i, j, c) in expression.products.iter().filter(|&&(i, j, _)| !(is_flat && moves(i) && moves(j)))
        {
            linear.extend([(i, c * point[j]), (j, c * point[i])]);
        }
        linear.retain(|term| moves(term.0));
        Self { slope: Quadratic { linear, ..Quadratic::new() }.normalized(), curve, is_flat }
    }

    fn restrict_curve(&self, directions: &mut Formulation, lower: f64, upper: f64) {
        if !self.is_flat {
            return directions.add_row("", lower, self.curve.clone(), upper);
        }
        let mut gradient: Vec<_> =
            self.curve.products.iter().flat_map(|&(i, j, c)| [(i, j, c), (j, i, c)]).collect();
        gradient.sort_by_key(|term| term.0);
        for terms in gradient.chunk_by(|first, second| first.0 == second.0) {
            let derivative = terms.iter().fold(Quadratic::new(), |sum, &(_, j, c)| sum.plus(c, j));
            directions.add_row("", 0.0, derivative, 0.0);
        }
    }
}
