//! Finite bounds for unbounded variables, from the value of a feasible point and from strict convexity.

use std::cell::LazyCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::editor::Editor;
use super::stage::Stage;
use super::trail::{Purpose, Trail};
use crate::analysis::convexity::strict_curvature;
use crate::analysis::propagate::{Propagator, Shrinkable};
use crate::model::{Domain, Formulation, Interval, Quadratic, Row};
use crate::proof::check::Examiner;
use crate::proof::elimination_order;
use crate::proof::format::{Edit, Factor, Limit, Pivot, Quantity, Step, Term, Terms};
use crate::stop::StopSignal;

/// Weights of the squared equalities, relative to the objective.
const PENALTIES: [f64; 3] = [1.0, 1e2, 1e5];
/// The most terms that the squared equalities may have.
const MOST_PENALTY_TERMS: usize = 200_000;
/// A bound beyond this size is of no use.
const LARGEST_BOUND: f64 = 1e15;
/// For a proof, the ellipsoid gives up some curvature and grows, so that the checker has room for rounding.
const PROVED_CURVATURE: f64 = 0.9;
const PROVED_RADIUS: f64 = 1.25;
/// The checker expands an inequality once for each end. This is the most terms that it is given in all.
const MOST_CHECKED_TERMS: usize = 4_000_000;

/// The box that [`run`] would give the problem.
pub(crate) fn finite_box(
    problem: &Arc<Formulation>,
    cutoff: f64,
    centre: &[f64],
    stop: &StopSignal,
) -> Domain {
    let mut stage = Stage::new(Arc::clone(problem), None);
    run(&mut Editor { stage: &mut stage, trail: &mut Trail::new(Purpose::None), stop }, cutoff, centre);
    stage.domain
}

/// The box keeps every feasible point whose objective is below `cutoff`.
pub(super) fn run(editor: &mut Editor, cutoff: f64, centre: &[f64]) {
    let given = editor.domain().clone();
    let is_consistent = confine_all(editor, cutoff, centre).is_some();
    // Bounds that were finite stay as they are: they are often simple numbers, which rows line up with.
    let end = |given: f64, found: f64| if given.is_finite() || !is_consistent { given } else { found };
    editor.widen(|j, found| Interval::new(end(given.lower[j], found.lo), end(given.upper[j], found.hi)));
}

/// `None` if no point is left, which the search will find out for itself.
fn confine_all(editor: &mut Editor, cutoff: f64, centre: &[f64]) -> Option<()> {
    let propagator = Propagator::new(editor.problem());
    editor.propagate(&propagator, cutoff).ok()?;
    let (problem, propagated) = (Arc::clone(&editor.stage.problem), editor.domain().clone());
    let examiner = LazyCell::new(|| Examiner::new(&problem));
    let is_over = |editor: &Editor| {
        editor.stop.has_fired() || (0..propagated.len()).all(|j| editor.domain().is_bounded(j))
    };
    let mut candidates = candidates(&problem, cutoff, &propagated);
    while let Some(inequality) = (!is_over(editor)).then(|| candidates.next()).flatten() {
        let Some((mut terms, mut limits)) = inequality.confine(editor, centre) else { continue };
        if editor.trail.is_proved() {
            limits = accepted(editor, &examiner, &terms, limits);
        } else {
            terms.clear();
        }
        editor.apply(Edit::Narrow(terms, limits));
        (!editor.domain().is_empty()).then_some(())?;
        editor.propagate(&propagator, cutoff).ok()?;
    }
    Some(())
}

/// Those limits that the checker takes, one after the other.
fn accepted(editor: &Editor, examiner: &Examiner, terms: &Terms, mut limits: Vec<Limit>) -> Vec<Limit> {
    let mut domain = editor.domain().clone();
    limits.retain(|&limit| {
        let (j, mut cut_off) = (limit.variable, domain.clone());
        *if limit.is_upper { &mut cut_off.lower[j] } else { &mut cut_off.upper[j] } = limit.value;
        // Intervals are asked first, since a refusal in fractions takes long.
        let holds = !(editor.stop.has_fired() || cut_off.is_empty() || domain.is_empty())
            && examiner.floor(&cut_off, 0.0, &Quadratic::new(), terms) > 0.0
            && examiner.accepts(&domain, [Step::Terms(terms.clone()), Step::Narrow(limit)]);
        if holds {
            *if limit.is_upper { &mut domain.upper[j] } else { &mut domain.lower[j] } = limit.value;
        }
        holds
    });
    limits
}

/// Inequalities that follow from the rows and the cutoff, and that may be strictly convex.
fn candidates<'a>(
    problem: &'a Formulation,
    cutoff: f64,
    domain: &'a Domain,
) -> impl Iterator<Item = Inequality> + 'a {
    let is_open = move |j: usize| !domain.is_bounded(j);
    let rows = || problem.rows.iter().enumerate();
    let curved = move || rows().filter_map(move |(index, row)| Some((index, orientation(row, domain)?)));
    let equalities: Vec<_> = rows()
        .filter(|(_, row)| {
            row.lower == row.upper && row.expression.is_linear() && row.expression.variables().any(is_open)
        })
        .collect();
    let penalty_terms: usize = equalities.iter().map(|(_, row)| row.expression.linear.len().pow(2)).sum();
    let penalties = if (1..=MOST_PENALTY_TERMS).contains(&penalty_terms) { &PENALTIES[..] } else { &[] };

    let has_rows = curved().next().is_some();
    let sums = [(true, false), (false, true), (true, true)]
        .into_iter()
        .filter(move |&(objective, rows)| (!objective || cutoff.is_finite()) && (!rows || has_rows));
    let sums = sums.flat_map(move |sum| [0.0].iter().chain(penalties).map(move |&penalty| (sum, penalty)));
    let combined = sums.map(move |((objective, rows), penalty)| {
        let mut sum = Inequality::default();
        if objective {
            sum.add(Quantity::Objective, &problem.objective, cutoff, 1.0);
        }
        if rows {
            curved().for_each(|(row, weight)| sum.add_row(problem, row, weight));
        }
        equalities
            .iter()
            .filter(|_| penalty > 0.0)
            .for_each(|&(index, row)| sum.add_square(index, row, penalty));
        sum
    });
    let single = curved().map(|(row, weight)| {
        let mut alone = Inequality::default();
        alone.add_row(problem, row, weight);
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
    /// It is minus their sum.
    terms: Terms,
}

impl Inequality {
    /// Adds `sign * (expression - side)`, scaled so that its largest product is near one.
    fn add(&mut self, quantity: Quantity, expression: &Quadratic, side: f64, sign: f64) {
        let largest = expression.products.iter().fold(0.0, |largest, term| term.2.abs().max(largest));
        let weight = Interval::point(if largest.is_normal() { sign / largest } else { sign });
        self.terms.push((-weight.lo, Term::Single(Factor(quantity, side))));
        self.constant += weight * (Interval::point(expression.constant) - side);
        for &(j, c) in &expression.linear {
            *self.linear.entry(j).or_default() += weight * c;
        }
        for &(i, j, c) in &expression.products {
            *self.products.entry((i, j)).or_default() += weight * c;
        }
    }

    fn add_row(&mut self, problem: &Formulation, index: usize, sign: f64) {
        let row = &problem.rows[index];
        self.add(Quantity::Row(index), &row.expression, if sign > 0.0 { row.upper } else { row.lower }, sign);
    }

    /// Adds a multiple of `(a'x - b)^2`, which is zero on the equality `row`.
    fn add_square(&mut self, index: usize, row: &Row, penalty: f64) {
        let terms = &row.expression.linear;
        let weight = Interval::point(penalty / terms.iter().map(|term| term.1 * term.1).sum::<f64>());
        let excess = Factor(Quantity::Row(index), row.upper);
        self.terms.push((-weight.lo, Term::Product(excess, excess)));
        self.constant += weight * row.upper * row.upper;
        for (position, &(j, a)) in terms.iter().enumerate() {
            *self.linear.entry(j).or_default() += weight * a * row.upper * -2.0;
            for &(i, b) in &terms[..=position] {
                *self.products.entry((i, j)).or_default() += weight * a * b * if i == j { 1.0 } else { 2.0 };
            }
        }
    }

    /// Limits on the unbounded variables that multiply each other, if the inequality is strictly convex
    /// in them: they lie in an ellipsoid.
    fn confine(mut self, editor: &Editor, centre: &[f64]) -> Option<(Terms, Vec<Limit>)> {
        let (domain, is_proved) = (editor.domain(), editor.trail.is_proved());
        let terms = self.products.iter().map(|(&(i, j), &c)| (i, j, c));
        let open: Vec<_> =
            terms.filter(|&(i, j, _)| !domain.is_bounded(i) && !domain.is_bounded(j)).collect();
        let curvature = strict_curvature(&open).filter(|curvature| !curvature.is_empty())?;
        let (value, slopes) = self.expand(domain, |j| curvature.contains_key(&j).then(|| centre[j]));

        // With steps s from the centre: value + sum of (slope s + curvature s^2) <= 0.
        let offset = |j: usize| Interval::point(slopes[&j].magnitude()) * 0.5 / curvature[&j];
        let spare = curvature.iter().map(|(&j, &d)| offset(j).square() * d).sum::<Interval>() - value.lo;
        // A variable that only its own square holds is paired with itself.
        let order = elimination_order(open.iter().map(|&(i, j, _)| (i, j)));
        let limits = order.iter().flat_map(|&j| {
            let radius =
                (offset(j) + (spare / curvature[&j]).sqrt()).hi * if is_proved { PROVED_RADIUS } else { 1.0 };
            let mut range = Interval::new(-radius, radius) + centre[j];
            if editor.problem().variables[j].integer {
                range = Interval::new(range.lo.floor(), range.hi.ceil());
            }
            editor.inner_limits(j, if range.magnitude() < LARGEST_BOUND { range } else { Interval::WHOLE })
        });
        let limits: Vec<Limit> = limits.collect();
        let pivot =
            |&j: &usize| Pivot { variable: j, at: centre[j], curvature: PROVED_CURVATURE * curvature[&j] };
        self.terms.push((1.0, Term::Tangent(order.iter().map(pivot).collect())));
        let is_checkable = limits.len() * (self.linear.len() + self.products.len()) <= MOST_CHECKED_TERMS
            && self.terms.iter().all(|term| term.0.is_finite());
        (is_checkable || !is_proved).then_some((self.terms, limits))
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
