//! Settles a box on which the model is an LP, where floating point has not.
//!
//! That is a box whose integers are all fixed, as is a factor of each product. No split can raise its bound.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::linalg::{ExactSolution, exact, minimize_exactly};
use crate::model::{Domain, Formulation, Interval, Link, Quadratic, Row, doubt};
use crate::node::{Evidence, Impasse, NodeState, Step, Verdict};
use crate::proof::format::{self, Factor, Quantity, Term, Terms};

/// After this many LPs that were unbounded or too large, a worker tries no more.
const MOST_FAILURES: u32 = 3;
const MOST_ENTRIES: usize = 50_000;
/// The doubles that stand for a multiplier: enough for any bounded box, and enough to hold any whole number.
const NEAR_PARTS: usize = 3;
const WHOLE_PARTS: usize = 20;

#[derive(Default)]
pub(super) struct LinearBoxes {
    failures: u32,
}

impl LinearBoxes {
    /// Ends the node if its box is such, and its LP can be solved in rational numbers.
    pub fn settle(&mut self, state: &mut NodeState) -> Step {
        if self.failures >= MOST_FAILURES || !is_linear(state) {
            return Ok(());
        }
        let Some(ExactSolution { optimum, multipliers }) = solve(state) else {
            self.failures += 1;
            return state.check();
        };
        let (problem, one) = (&state.model().problem, BigRational::one());
        let mut bound = f64::INFINITY;
        if let Some((point, value)) = &optimum {
            let point: Vec<f64> = point[..state.domain().len()].iter().map(nearest).collect();
            state.offer(&point);
            state.suggest(&point);
            bound = (nearest(value) - f64::EPSILON.powi(2)).next_down();
        }
        raise(state, bound, terms(problem, &multipliers, &one, NEAR_PARTS))?;

        // A variable without bounds needs the very multipliers, and doubles can hold a whole multiple of them.
        let scale = multipliers.values().fold(one, |scale, weight| &scale * (weight * &scale).denom());
        let mut terms = terms(problem, &multipliers, &scale, WHOLE_PARTS);
        if let Some((_, value)) = &optimum {
            if BigRational::from_float(state.cutoff()).is_none_or(|cutoff| *value < cutoff) {
                return Err(Verdict::Stuck(Impasse::Rounding));
            }
            let cutoff = Term::Single(Factor(Quantity::Objective, state.cutoff_for_reduction()));
            terms.extend(parts(-scale).take(WHOLE_PARTS).map(|weight| (weight, cutoff.clone())));
        }
        raise(state, f64::INFINITY, terms)
    }
}

fn is_linear(state: &NodeState) -> bool {
    let (model, is_fixed) = (state.model(), |j: usize| state.domain().is_fixed(j));
    let expressions = model.problem.rows.iter().map(|row| &row.expression).chain([&model.problem.objective]);
    model.integers.iter().all(|&j| is_fixed(j))
        && model.problem.links.iter().flat_map(Link::inputs).all(is_fixed)
        && expressions.flat_map(|it| &it.products).all(|&(i, j, _)| is_fixed(i) || is_fixed(j))
}

/// A last variable, which is 1, carries the constants.
fn solve(state: &NodeState) -> Option<ExactSolution> {
    let (problem, domain) = (&state.model().problem, state.domain());
    (domain.len() <= MOST_ENTRIES).then_some(())?;
    let bounds = (0..domain.len()).map(|j| domain.interval(j)).chain([Interval::point(1.0)]);
    let (mut rows, mut entries) = (Vec::new(), 0);
    for row in &problem.rows {
        let has_values = row.lower <= row.upper && row.lower < f64::INFINITY && row.upper > f64::NEG_INFINITY;
        let coefficients = on_box(&row.expression, domain);
        entries += coefficients.len();
        (has_values && entries <= MOST_ENTRIES && !state.stop().has_fired()).then_some(())?;
        rows.push((coefficients, sides_as_written(row, domain)));
    }
    minimize_exactly(on_box(&problem.objective, domain), bounds.collect(), rows, state.stop())
}

/// The sides, moved out by what the rounding of the row's numbers can change on the box. A row's own slack has a
/// limit, and exact arithmetic would rule out points beyond it that meet the row in the decimals as written.
fn sides_as_written(Row { expression, lower, upper, .. }: &Row, domain: &Domain) -> Interval {
    let size = |j: usize| domain.interval(j).magnitude();
    let linear = expression.linear.iter().map(|&(j, c)| doubt(c) * size(j));
    let products = expression.products.iter().map(|&(i, j, c)| doubt(c) * size(i) * size(j));
    let of_terms: f64 = linear.chain(products).filter(|error| error.is_finite()).sum();
    Interval::new(lower - (of_terms + doubt(*lower)), upper + (of_terms + doubt(*upper)))
}

/// The coefficients, once the fixed variables have their values.
fn on_box(expression: &Quadratic, domain: &Domain) -> BTreeMap<usize, BigRational> {
    let mut sum = BTreeMap::from([(domain.len(), exact(expression.constant))]);
    let products = expression.products.iter().map(|&(i, j, c)| {
        let (fixed, other) = if domain.is_fixed(i) { (i, j) } else { (j, i) };
        (other, exact(c) * exact(domain.lower[fixed]))
    });
    for (j, c) in expression.linear.iter().map(|&(j, c)| (j, exact(c))).chain(products) {
        let (column, c) =
            if domain.is_fixed(j) { (domain.len(), c * exact(domain.lower[j])) } else { (j, c) };
        *sum.entry(column).or_default() += c;
    }
    sum.retain(|_, c| !c.is_zero());
    sum
}

fn nearest(value: &BigRational) -> f64 {
    value.to_f64().unwrap_or_default().clamp(f64::MIN, f64::MAX)
}

/// Doubles of the value's sign, whose sums come ever nearer to it.
fn parts(mut rest: BigRational) -> impl Iterator<Item = f64> {
    std::iter::from_fn(move || {
        let size = nearest(&rest).abs();
        let size = if exact(size) > rest.abs() { size.next_down() } else { size };
        let part = if rest.is_negative() { -size } else { size };
        rest -= exact(part);
        (part != 0.0).then_some(part)
    })
}

/// Each row comes once for each part of its scaled multiplier.
fn terms(
    problem: &Formulation,
    multipliers: &BTreeMap<usize, BigRational>,
    scale: &BigRational,
    most_parts: usize,
) -> Terms {
    let of_row = |(&row, weight): (&usize, &BigRational)| {
        parts(weight * scale).take(most_parts).map(move |part| Term::of_row(problem, part, row))
    };
    multipliers.iter().flat_map(of_row).collect()
}

/// The checker's own calculation decides, so the simplex method is not trusted and a proof needs no more.
fn raise(state: &mut NodeState, bound: f64, terms: Terms) -> Step {
    let steps = [format::Step::Terms(terms.clone()), format::Step::Bound(bound)];
    if state.model().examiner().accepts(state.domain(), steps) {
        state.accept(Evidence::Terms { bound, terms: &terms });
    }
    state.check()
}
