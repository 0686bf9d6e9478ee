//! The verification of a ray, in rational numbers.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{Signed, Zero};

use crate::model::{Problem, Quadratic, Row};
use crate::stop::StopSignal;

/// A row or a bound this close to binding is taken to bind.
const BINDING: f64 = 1e-6;
/// A direction is first tried in whole multiples of its largest entry over each of these.
const DENOMINATORS: [f64; 3] = [1.0, 12.0, 840.0];
/// A slope that depends on the point must exceed this share of its terms, as presolve rounds bounds.
const CLEAR_SLOPE: f64 = 1e-9;
/// The bits of all the numbers that an elimination may form.
const ELIMINATION_BUDGET: u64 = 50_000_000;

fn exact(value: f64) -> BigRational {
    BigRational::from_float(value).unwrap_or_default()
}

fn value_of(expression: &Quadratic, point: &[BigRational]) -> BigRational {
    let products = expression.products.iter().map(|&(i, j, c)| exact(c) * &point[i] * &point[j]);
    expression.linear.iter().map(|&(j, c)| exact(c) * &point[j]).chain(products).sum()
}

fn lies_within(lower: f64, value: &BigRational, upper: f64) -> bool {
    (lower == f64::NEG_INFINITY || exact(lower) <= *value)
        && (upper == f64::INFINITY || *value <= exact(upper))
}

/// The start of a ray.
pub(super) struct Origin<'a> {
    problem: &'a Problem,
    point: Vec<BigRational>,
    /// If the rows hold only within the tolerance, no slope may depend on a continuous value.
    is_exactly_feasible: bool,
}

impl<'a> Origin<'a> {
    /// `point` must be feasible within the tolerance.
    pub fn near(problem: &'a Problem, point: &[f64], stop: &StopSignal) -> Self {
        let domain = problem.domain();
        let tidy = |j: usize| {
            domain.clamp(j, if problem.variables[j].integer { point[j].round() } else { point[j] })
        };
        let point: Vec<f64> = (0..point.len()).map(tidy).collect();
        let holds = |point: &Vec<BigRational>| {
            (0..point.len()).all(|j| lies_within(domain.lower[j], &point[j], domain.upper[j]))
                && problem
                    .rows
                    .iter()
                    .all(|row| lies_within(row.lower, &value_of(&row.expression, point), row.upper))
        };
        let given: Vec<_> = point.iter().copied().map(exact).collect();
        let is_inside = |j: usize| {
            !problem.variables[j].integer
                && domain.lower[j] + BINDING < point[j]
                && point[j] < domain.upper[j] - BINDING
        };
        let feasible = Some(given.clone())
            .filter(holds)
            .or_else(|| onto_rows(problem, &point, is_inside, stop).filter(holds));
        Self { problem, is_exactly_feasible: feasible.is_some(), point: feasible.unwrap_or(given) }
    }

    /// Whether some direction near `step`, a point of `directions`, is that of a ray.
    pub fn has_ray_near(&self, directions: &Problem, step: &[f64], stop: &StopSignal) -> bool {
        let largest = step.iter().fold(0.0, |largest, entry| entry.abs().max(largest));
        let step: Vec<f64> = step
            .iter()
            .map(|entry| if entry.abs() > BINDING * largest { entry / largest } else { 0.0 })
            .collect();
        let rounded = |denominator: f64| {
            step.iter().map(|entry| exact((entry * denominator).round())).collect::<Vec<_>>()
        };
        DENOMINATORS.into_iter().any(|denominator| self.is_ray(&rounded(denominator)))
            || onto_rows(directions, &step, |j| step[j] != 0.0, stop).is_some_and(|step| self.is_ray(&step))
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
            self.heading(&row.expression, step).is_some_and(|heading| is_open(row.lower, heading, row.upper))
        };
        self.problem
            .variables
            .iter()
            .zip(step)
            .all(|(variable, entry)| is_open(variable.lower, entry.cmp(&zero), variable.upper))
            && self.heading(&self.problem.objective, step) == Some(Ordering::Less)
            && self.problem.rows.iter().all(row_holds)
    }

    /// Where the expression goes in the end. `None` if that hangs on the origin's errors.
    fn heading(&self, expression: &Quadratic, step: &[BigRational]) -> Option<Ordering> {
        let zero = BigRational::zero();
        let mut rates: BTreeMap<usize, BigRational> = BTreeMap::new();
        for &(i, j, c) in &expression.products {
            for (moving, other) in [(i, j), (j, i)].into_iter().filter(|pair| !step[pair.0].is_zero()) {
                *rates.entry(other).or_default() += exact(c) * &step[moving];
            }
        }
        let curve: BigRational = rates.iter().map(|(&j, rate)| rate * &step[j]).sum();
        if !curve.is_zero() {
            return Some(curve.cmp(&zero));
        }
        let mut slope: BigRational = expression.linear.iter().map(|&(j, c)| exact(c) * &step[j]).sum();
        let mut doubt = BigRational::zero();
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

/// `terms . change = residual`.
struct Equation {
    terms: BTreeMap<usize, BigRational>,
    residual: BigRational,
}

/// `point`, changed in variables that `may_move` so as to meet its binding rows exactly, as far as
/// that is a linear task. The caller checks the result.
fn onto_rows(
    problem: &Problem,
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
        let mut terms: BTreeMap<usize, BigRational> = BTreeMap::new();
        for (j, rate) in
            expression.linear.iter().map(|&(j, c)| (j, exact(c))).chain(products).filter(|term| moves[term.0])
        {
            *terms.entry(j).or_default() += rate;
        }
        Equation { terms, residual: exact(side) - value_of(expression, &point) }
    };
    for (j, change) in eliminate(binding.iter().map(equation), stop)? {
        point[j] += change;
    }
    Some(point)
}

/// A solution of those equations that are independent of the ones before.
fn eliminate(
    equations: impl Iterator<Item = Equation>,
    stop: &StopSignal,
) -> Option<BTreeMap<usize, BigRational>> {
    // Each has its pivot taken out, and is divided by the pivot's coefficient.
    let mut solved: Vec<(usize, Equation)> = Vec::new();
    let mut bits = 0;
    for mut equation in equations {
        for (pivot, earlier) in &solved {
            let Some(factor) = equation.terms.remove(pivot) else { continue };
            for (&j, coefficient) in &earlier.terms {
                let entry = equation.terms.entry(j).or_default();
                *entry -= &factor * coefficient;
                bits += 64 + entry.numer().bits() + entry.denom().bits();
            }
            equation.residual -= factor * &earlier.residual;
            if bits > ELIMINATION_BUDGET || stop.has_fired() {
                return None;
            }
        }
        equation.terms.retain(|_, coefficient| !coefficient.is_zero());
        let Some(pivot) = equation.terms.iter().max_by_key(|term| term.1.abs()).map(|term| *term.0) else {
            continue;
        };
        let divisor = equation.terms.remove(&pivot)?;
        equation.terms.values_mut().chain([&mut equation.residual]).for_each(|value| *value /= &divisor);
        solved.push((pivot, equation));
    }
    let mut changes = BTreeMap::new();
    for (pivot, equation) in solved.into_iter().rev() {
        let known: BigRational = equation.terms.iter().filter_map(|(j, c)| Some(c * changes.get(j)?)).sum();
        changes.insert(pivot, equation.residual - known);
    }
    Some(changes)
}
