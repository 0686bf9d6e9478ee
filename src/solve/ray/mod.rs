//! Proofs of unboundedness: a feasible point, and a direction that is verified in exact arithmetic.
//!
//! Along a ray each expression is `value + slope t + curve t^2`. Local search proposes a direction in
//! which none of them heads for a finite side, while the objective falls.

mod exact;

use std::sync::Arc;

use super::part::incumbent_of;
use crate::heuristics::{Heuristics, Incumbent, LocalSearch};
use crate::model::{Domain, Problem, Quadratic};
use crate::options::Options;
use crate::presolve::convexity::may_be_convex;
use crate::stop::StopSignal;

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

/// If true, `best` holds a point, and the objective falls without limit.
pub(super) fn proves_unbounded(
    problem: &Arc<Problem>,
    best: &Incumbent,
    effort: Effort,
    options: &Options,
    stop: &StopSignal,
) -> bool {
    if problem.objective.range(&problem.domain()).lo.is_finite() {
        return false;
    }
    let starts = if effort == Effort::Brief { 1 } else { 3 };
    let has_ray = |point: &[f64]| {
        let origin = std::cell::LazyCell::new(|| exact::Origin::near(problem, point, stop));
        direction_problems(problem, point).into_iter().any(|directions| {
            let directions = Arc::new(directions);
            let mut found = local_minima(&directions, DIRECTION_TOLERANCE, starts, options, stop);
            found.any(|step| {
                directions.objective.value(&step) < 0.0 && origin.has_ray_near(&directions, &step, stop)
            })
        })
    };
    let known =
        best.best().filter(|best| problem.worst_violation(&best.point) <= options.feasibility_tolerance);
    if known.as_ref().is_some_and(|known| has_ray(&known.point)) {
        return true;
    }
    // Without an objective, local search does not drift off to where rounding breaks the rows.
    let others = if effort == Effort::Thorough { OTHER_POINTS } else { u64::from(known.is_none()) };
    let rows_only = Arc::new(Problem { objective: Quadratic::new(), ..Problem::clone(problem) });
    let mut points = local_minima(&rows_only, options.feasibility_tolerance, others, options, stop);
    points.any(|point| has_ray(&point) && best.offer(&point))
}

/// The feasible points that independent starts reach.
fn local_minima<'a>(
    problem: &'a Arc<Problem>,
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
fn direction_problems(problem: &Problem, point: &[f64]) -> Vec<Problem> {
    let domain = problem.domain();
    let mut strict = Problem::new();
    for j in 0..domain.len() {
        let reach = |end: f64| if end.is_finite() { 0.0 } else { end.signum() };
        strict.add_variable("", reach(domain.lower[j]), reach(domain.upper[j]));
    }
    // Where a row curves away from its side, its slope does not matter.
    let mut lenient = strict.clone();
    for row in &problem.rows {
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
            problems.push(Problem { objective: trend.curve.clone(), ..cone.clone() });
        }
        if !trend.slope.linear.is_empty() {
            trend.restrict_curve(&mut cone, f64::NEG_INFINITY, 0.0);
            problems.push(Problem { objective: trend.slope.clone(), ..cone });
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

    fn restrict_curve(&self, directions: &mut Problem, lower: f64, upper: f64) {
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
