//! Finite bounds for unbounded variables, from the value of a feasible point and from strict convexity.

use rustc_hash::FxHashMap;

use super::convexity::strict_curvature;
use super::propagate::Propagator;
use crate::model::{Domain, Interval, Problem, Quadratic, Row};
use crate::stop::StopSignal;

/// Weights of the squared equalities, relative to the objective.
const PENALTIES: [f64; 3] = [1.0, 1e2, 1e5];
/// The most terms that the squared equalities may have.
const MOST_PENALTY_TERMS: usize = 200_000;
/// A bound beyond this size is of no use.
const LARGEST_BOUND: f64 = 1e15;

/// The problem's box with as many infinite ends made finite as can be proved. It holds every feasible
/// point whose objective is at most `cutoff`. `centre` should be near those points.
pub(crate) fn finite_box(problem: &Problem, cutoff: f64, centre: &[f64], stop: &StopSignal) -> Domain {
    let given = problem.domain();
    let propagator = Propagator::new(problem);
    let mut domain = given.clone();
    let propagate = |domain: &mut Domain| propagator.run(domain, cutoff, stop).is_ok() && !domain.is_empty();
    if !propagate(&mut domain) {
        return given;
    }
    let propagated = domain.clone();
    for inequality in candidates(problem, cutoff, &propagated) {
        if stop.has_fired() || (0..domain.len()).all(|j| domain.is_bounded(j)) {
            break;
        }
        if inequality.confine(&mut domain, centre, problem).is_some() && !propagate(&mut domain) {
            return given;
        }
    }
    // Bounds that were finite stay as they are: they are often simple numbers, which rows line up with.
    for j in 0..domain.len() {
        if given.lower[j].is_finite() {
            domain.lower[j] = given.lower[j];
        }
        if given.upper[j].is_finite() {
            domain.upper[j] = given.upper[j];
        }
    }
    domain
}

/// Inequalities that follow from the rows and the cutoff, and that may be strictly convex.
fn candidates<'a>(
    problem: &'a Problem,
    cutoff: f64,
    domain: &'a Domain,
) -> impl Iterator<Item = Inequality> + 'a {
    let is_open = move |j: usize| !domain.is_bounded(j);
    let curved = move || problem.rows.iter().filter_map(move |row| Some((row, orientation(row, domain)?)));
    let equalities: Vec<&Row> = (problem.rows.iter())
        .filter(|row| {
            row.lower == row.upper && row.expression.is_linear() && row.expression.variables().any(is_open)
        })
        .collect();
    let penalty_terms: usize = equalities.iter().map(|row| row.expression.linear.len().pow(2)).sum();
    let penalties = if (1..=MOST_PENALTY_TERMS).contains(&penalty_terms) { &PENALTIES[..] } else { &[] };

    let has_rows = curved().next().is_some();
    let sums = [(true, false), (false, true), (true, true)]
        .into_iter()
        .filter(move |&(objective, rows)| (!objective || cutoff.is_finite()) && (!rows || has_rows));
    let sums = sums.flat_map(move |sum| [0.0].iter().chain(penalties).map(move |&penalty| (sum, penalty)));
    let combined = sums.map(move |((objective, rows), penalty)| {
        let mut sum = Inequality::default();
        if objective {
            sum.add(&problem.objective, cutoff, 1.0);
        }
        if rows {
            curved().for_each(|(row, weight)| sum.add_row(row, weight));
        }
        equalities.iter().filter(|_| penalty > 0.0).for_each(|row| sum.add_square(row, penalty));
        sum
    });
    let single = curved().map(|(row, weight)| {
        let mut alone = Inequality::default();
        alone.add_row(row, weight);
        alone
    });
    single.chain(combined)
}

/// The sign under which a row's squares of unbounded variables are positive on the whole, if the row
/// has a side there.
fn orientation(row: &Row, domain: &Domain) -> Option<f64> {
    let open_squares = row.expression.products.iter().filter(|&&(i, j, _)| i == j && !domain.is_bounded(j));
    let trace: f64 = open_squares.map(|term| term.2).sum();
    (trace > 0.0 && row.upper.is_finite() || trace < 0.0 && row.lower.is_finite()).then_some(trace.signum())
}

/// A quadratic that is at most zero, with intervals that hold its exact coefficients.
#[derive(Default)]
struct Inequality {
    constant: Interval,
    linear: FxHashMap<usize, Interval>,
    products: FxHashMap<(usize, usize), Interval>,
}

impl Inequality {
    /// Adds `sign * (expression - side)`, scaled so that its largest product is near one.
    fn add(&mut self, expression: &Quadratic, side: f64, sign: f64) {
        let largest = expression.products.iter().fold(0.0, |largest, term| term.2.abs().max(largest));
        let weight = Interval::point(if largest.is_normal() { sign / largest } else { sign });
        self.constant += weight * (Interval::point(expression.constant) - side);
        for &(j, c) in &expression.linear {
            *self.linear.entry(j).or_default() += weight * c;
        }
        for &(i, j, c) in &expression.products {
            *self.products.entry((i, j)).or_default() += weight * c;
        }
    }

    fn add_row(&mut self, row: &Row, sign: f64) {
        self.add(&row.expression, if sign > 0.0 { row.upper } else { row.lower }, sign);
    }

    /// Adds a multiple of `(a'x - b)^2`, which is zero on the equality `row`.
    fn add_square(&mut self, row: &Row, penalty: f64) {
        let terms = &row.expression.linear;
        let weight = Interval::point(penalty / terms.iter().map(|term| term.1 * term.1).sum::<f64>());
        self.constant += weight * row.upper * row.upper;
        for (position, &(j, a)) in terms.iter().enumerate() {
            *self.linear.entry(j).or_default() += weight * a * row.upper * -2.0;
            for &(i, b) in &terms[..=position] {
                *self.products.entry((i, j)).or_default() += weight * a * b * if i == j { 1.0 } else { 2.0 };
            }
        }
    }

    /// Bounds the unbounded variables that multiply each other, if the inequality is strictly convex
    /// in them: they lie in an ellipsoid.
    fn confine(&self, domain: &mut Domain, centre: &[f64], problem: &Problem) -> Option<()> {
        let terms = self.products.iter().map(|(&(i, j), &c)| (i, j, c));
        let open: Vec<_> =
            terms.filter(|&(i, j, _)| !domain.is_bounded(i) && !domain.is_bounded(j)).collect();
        let curvature = strict_curvature(&open).filter(|curvature| !curvature.is_empty())?;
        let (value, slopes) = self.expand(domain, |j| curvature.contains_key(&j).then(|| centre[j]));

        // With steps s from the centre: value + sum of (slope s + curvature s^2) <= 0.
        let offset = |j: usize| Interval::point(slopes[&j].magnitude()) * 0.5 / curvature[&j];
        let spare = curvature.iter().map(|(&j, &d)| offset(j).square() * d).sum::<Interval>() - value.lo;
        for (&j, &d) in &curvature {
            let radius = (offset(j) + (spare / d).sqrt()).hi;
            let mut range = Interval::new(-radius, radius) + centre[j];
            if problem.variables[j].integer {
                range = Interval::new(range.lo.floor(), range.hi.ceil());
            }
            if range.magnitude() < LARGEST_BOUND {
                domain.lower[j] = domain.lower[j].max(range.lo);
                domain.upper[j] = domain.upper[j].min(range.hi);
            }
        }
        Some(())
    }

    /// The value and the slopes with the `centred` variables at their centre and the others anywhere.
    fn expand(
        &self,
        domain: &Domain,
        centred: impl Fn(usize) -> Option<f64>,
    ) -> (Interval, FxHashMap<usize, Interval>) {
        let range = |j: usize| centred(j).map_or(domain.interval(j), Interval::point);
        let (mut value, mut slopes) = (self.constant, self.linear.clone());
        for (&j, &c) in &self.linear {
            value += c * range(j);
        }
        for (&(i, j), &c) in &self.products {
            value += c * if i == j { range(j).square() } else { range(i) * range(j) };
            *slopes.entry(i).or_default() += c * range(j);
            *slopes.entry(j).or_default() += c * range(i);
        }
        (value, slopes)
    }
}
