//! The verification of a ray, in rational numbers.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use crate::linalg::{Equation, exact, solve_exactly};
use crate::model::{Formulation, Quadratic, Row};
use crate::stop::StopSignal;

/// A row or a bound this close to binding is taken to bind.
const BINDING: f64 = 1e-6;
/// A direction is first tried in whole multiples of its largest entry over each of these.
const DENOMINATORS: [f64; 3] = [1.0, 12.0, 840.0];
/// A slope that depends on the point must exceed this share of its terms, as presolve rounds bounds.
const CLEAR_SLOPE: f64 = 1e-9;
/// A slope or a curve that is not exactly zero must exceed this share of its terms. Otherwise its sign
/// may come from the rounding of the data.
pub(super) const CLEAR_SIGN: f64 = 1e-12;

fn value_of(expression: &Quadratic, point: &[BigRational]) -> BigRational {
    let products = expression.products.iter().map(|&(i, j, c)| exact(c) * &point[i] * &point[j]);
    expression.linear.iter().map(|&(j, c)| exact(c) * &point[j]).chain(products).sum()
}

fn lies_within(lower: f64, value: &BigRational, upper: f64) -> bool {
    (lower == f64::NEG_INFINITY || exact(lower) <= *value)
        && (upper == f64::INFINITY || *value <= exact(upper))
}

/// The objective falls without limit along `origin + t direction`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ray {
    /// Feasible within the tolerance, and exactly so wherever a slope depends on it.
    pub origin: Vec<BigRational>,
    pub direction: Vec<BigRational>,
}

/// The start of a ray.
pub(super) struct Origin<'a> {
    problem: &'a Formulation,
    point: Vec<BigRational>,
    /// If the rows hold only within the tolerance, no slope may depend on a continuous value.
    pub is_exactly_feasible: bool,
}

impl<'a> Origin<'a> {
    /// `point` must be feasible within the tolerance.
    pub fn near(problem: &'a Formulation, point: &[f64], stop: &StopSignal) -> Self {
        let domain = problem.domain();
        let tidy = |j: usize| {
            domain.clamp(j, if problem.variables[j].integer { point[j].round() } else { point[j] })
        };
        let point: Vec<f64> = (0..point.len()).map(tidy).collect();
        let holds = |point: &Vec<BigRational>| {
            let row_holds = |row: &Row| lies_within(row.lower, &value_of(&row.expression, point), row.upper);
            (0..point.len()).all(|j| lies_within(domain.lower[j], &point[j], domain.upper[j]))
                && problem.rows.iter().all(row_holds)
        };
        let given: Vec<_> = point.iter().copied().map(exact).collect();
        let is_inside = |j: usize| {
            !problem.variables[j].integer
                && domain.lower[j] + BINDING < point[j]
                && point[j] < domain.upper[j] - BINDING
        };
        let snapped = || {
            let snap = |j: usize| {
                let simple = [domain.lower[j], domain.upper[j], point[j].round()];
                simple.into_iter().find(|value| (value - point[j]).abs() <= BINDING).unwrap_or(point[j])
            };
            (0..point.len()).map(snap).collect::<Vec<_>>()
        };
        let feasible = Some(given.clone())
            .filter(holds)
            .or_else(|| onto_rows(problem, &point, is_inside, stop).filter(holds))
            .or_else(|| onto_rows(problem, &snapped(), is_inside, stop).filter(holds));
        Self { problem, is_exactly_feasible: feasible.is_some(), point: feasible.unwrap_or(given) }
    }

    /// A ray whose direction is near `step`, a point of `directions`.
    pub fn ray_near(&self, directions: &Formulation, step: &[f64], stop: &StopSignal) -> Option<Ray> {
        let largest = step.iter().fold(0.0, |largest, entry| entry.abs().max(largest));
        let step: Vec<f64> = step
            .iter()
            .map(|entry| if entry.abs() > BINDING * largest { entry / largest } else { 0.0 })
            .collect();
        let rounded = |denominator: f64| {
            step.iter().map(|entry| exact((entry * denominator).round())).collect::<Vec<_>>()
        };
        let on_rows = || onto_rows(directions, &step, |j| step[j] != 0.0, stop);
        let mut candidates =
            DENOMINATORS.into_iter().map(rounded).chain(std::iter::once_with(on_rows).flatten());
        let direction = candidates.find(|direction| self.is_ray(direction))?;
        Some(Ray { origin: self.point.clone(), direction })
    }

    /// Far enough along, at multiples of the entries' common denominator, integers are whole and no row
    /// is violated by more than it is at the origin.
    fn is_ray(&self, step: &[BigRational]) -> bool {
        let is_open = |lower: f64, heading: Ordering, upper: f64| match heading {
            Ordering::Less => lower == f64::NEG_INFINITY,
            Ordering::Equal => true,
            Ordering::Greater => upper == f64::INFINITY,
        };
        let zero = BigRational::zero();
        let row_holds = |row: &Row| {
            let is_free = row.lower == f64::NEG_INFINITY && row.upper == f64::INFINITY;
            is_free || self.heading(&row.expression, step).is_some_and(|it| is_open(row.lower, it, row.upper))
        };
        let mut entries = self.problem.variables.iter().zip(step);
        entries.all(|(variable, entry)| is_open(variable.lower, entry.cmp(&zero), variable.upper))
            && self.heading(&self.problem.objective, step) == Some(Ordering::Less)
            && self.problem.rows.iter().all(row_holds)
    }

    /// Where the expression goes in the end. `None` if that hangs on the origin's errors, or on the
    /// last digits of the data.
    fn heading(&self, expression: &Quadratic, step: &[BigRational]) -> Option<Ordering> {
        let zero = BigRational::zero();
        let mut rates: BTreeMap<usize, BigRational> = BTreeMap::new();
        for &(i, j, c) in &expression.products {
            for (moving, other) in [(i, j), (j, i)].into_iter().filter(|pair| !step[pair.0].is_zero()) {
                *rates.entry(other).or_default() += exact(c) * &step[moving];
            }
        }
        let curve: BigRational = rates.iter().map(|(&j, rate)| rate * &step[j]).sum();
        let size = |c: f64, first: &BigRational, second: &BigRational| (exact(c) * first * second).abs();
        let products =
            || expression.products.iter().filter(|&&(i, j, _)| !step[i].is_zero() || !step[j].is_zero());
        if !curve.is_zero() {
            let terms: BigRational = products().map(|&(i, j, c)| size(2.0 * c, &step[i], &step[j])).sum();
            return (curve.abs() > terms * exact(CLEAR_SIGN)).then(|| curve.cmp(&zero));
        }
        let mut slope: BigRational = expression.linear.iter().map(|&(j, c)| exact(c) * &step[j]).sum();
        // Products that cancel exactly add nothing to the slope, however far out the origin lies.
        let through = |c: f64, moving: usize, other: usize| {
            let adds = rates.get(&other).is_some_and(|rate| !rate.is_zero());
            if adds { size(c, &step[moving], &self.point[other]) } else { BigRational::zero() }
        };
        let linear = expression.linear.iter().map(|&(j, c)| (exact(c) * &step[j]).abs());
        let terms = linear.chain(products().map(|&(i, j, c)| through(c, i, j) + through(c, j, i)));
        let mut doubt = terms.sum::<BigRational>() * exact(CLEAR_SIGN);
        for (&j, rate) in rates.iter().filter(|(_, rate)| !rate.is_zero()) {
            let (term, variable) = (rate * &self.point[j], &self.problem.variables[j]);
            if !variable.integer && variable.lower < variable.upper {
                self.is_exactly_feasible.then_some(())?;
                doubt += term.abs() * exact(CLEAR_SLOPE);
            }
            slope += term;
        }
        (slope.is_zero() || slope.abs() > doubt).then(|| slope.cmp(&zero))
    }
}

/// `point`, changed in variables that `may_move` so as to meet its binding rows exactly, as far as
/// that is a linear task. The caller checks the result.
fn onto_rows(
    problem: &Formulation,
    point: &[f64],
    may_move: impl Fn(usize) -> bool,
    stop: &StopSignal,
) -> Option<Vec<BigRational>> {
    let binding_side = |row: &Row| {
        let value = row.expression.value(point);
        [row.lower, row.upper].into_iter().find(|side| (value - side).abs() <= BINDING)
    };
    let binding: Vec<_> =
        problem.rows.iter().filter_map(|row| Some((&row.expression, binding_side(row)?))).collect();
    let mut moves: Vec<bool> = (0..point.len()).map(may_move).collect();
    for &(i, j, _) in binding.iter().flat_map(|(expression, _)| &expression.products) {
        moves[j] &= !moves[i];
    }
    let mut point: Vec<_> = point.iter().copied().map(exact).collect();
    let equation = |&(expression, side): &(&Quadratic, f64)| {
        let products = expression
            .products
            .iter()
            .flat_map(|&(i, j, c)| [(i, exact(c) * &point[j]), (j, exact(c) * &point[i])]);
        let terms = expression.linear.iter().map(|&(j, c)| (j, exact(c))).chain(products);
        Equation {
            terms: terms.filter(|term| moves[term.0]).collect(),
            side: exact(side) - value_of(expression, &point),
        }
    };
    for (j, change) in solve_exactly(binding.iter().map(equation), stop)?.0 {
        point[j] += change;
    }
    Some(point)
}
