//! Convexity that is hidden behind defined variables, as in `x'y` with `y = Cx`.

use rustc_hash::FxHashMap;

use super::editor::Editor;
use crate::analysis::Locks;
use crate::analysis::convexity::{Convexity, may_be_convex};
use crate::model::{Domain, Formulation, Interval, Quadratic};
use crate::proof::check::Examiner;
use crate::proof::format::{Edit, Factor, Quantity, Term, Terms};
use crate::stop::StopSignal;

/// The most terms that the substitution may form.
const MOST_TERMS: usize = 500_000;
/// The most that rounding in the new coefficients may cost the bound.
pub(super) const LARGEST_LOSS: f64 = 1e-9;

/// A sum of terms. The constant is the term of no variable.
pub(super) type Affine = Vec<(Option<usize>, Interval)>;

/// The equality that defines a variable, with the variable's coefficient there.
pub(super) type Pivot = Option<(usize, f64)>;

/// Puts a convex objective in place of a nonconvex one: on every feasible point it is no greater, and
/// less only by rounding error. It comes from substituting variables that one equality defines.
pub(super) fn run(editor: &mut Editor) {
    let (problem, domain) = (editor.problem(), &editor.stage.domain);
    let is_candidate = problem.rows.iter().any(|row| row.lower == row.upper)
        && problem.rows.iter().all(|row| row.expression.is_linear());
    if !is_candidate || may_be_convex(&problem.objective, 1.0) {
        return;
    }
    let pivots = pivots(problem);
    let Some(mut convex) = convex_objective(problem, &pivots, editor.stop) else { return };
    let terms = editor.reason(|problem| difference(problem, &problem.objective, &pivots));
    if editor.trail.is_proved() {
        // The terms' weights are rounded too, and the constant pays for what the checker makes of that.
        let excess = Examiner::new(problem).floor(domain, 1.0, &convex, &terms);
        if excess < -LARGEST_LOSS {
            return;
        }
        convex.constant = (Interval::point(convex.constant) + 2.0 * excess.min(0.0)).lo;
    }
    editor.apply(Edit::Objective(convex, terms));
}

fn convex_objective(problem: &Formulation, pivots: &[Pivot], stop: &StopSignal) -> Option<Quadratic> {
    pivots.iter().find(|pivot| pivot.is_some())?;
    let objective = &problem.objective;
    let forms: Vec<Affine> = pivots.iter().enumerate().map(|(j, &pivot)| form(problem, j, pivot)).collect();
    if objective.products.iter().map(|&(i, j, _)| forms[i].len() * forms[j].len()).sum::<usize>() > MOST_TERMS
    {
        return None;
    }
    let mut terms: FxHashMap<_, Interval> = FxHashMap::default();
    terms.insert((None, None), Interval::point(objective.constant));
    for &(j, c) in &objective.linear {
        forms[j].iter().for_each(|&(k, a)| *terms.entry((None, k)).or_default() += a * c);
    }
    for &(i, j, c) in &objective.products {
        (!stop.has_fired()).then_some(())?;
        for (&(k, a), &(l, b)) in
            forms[i].iter().flat_map(|first| forms[j].iter().map(move |second| (first, second)))
        {
            *terms.entry((k.min(l), k.max(l))).or_default() += a * b * c;
        }
    }
    let domain = problem.domain();
    rounded_down(terms, &domain).filter(|convex| Convexity::of(convex, 1.0, &domain).is_some())
}

/// An equality defines a variable if that is its only one that is a factor and in no other row.
fn pivots(problem: &Formulation) -> Vec<Pivot> {
    let (locks, count) = (Locks::of(problem), problem.variables.len());
    let (mut pivots, mut is_factor) = (vec![None; count], vec![false; count]);
    problem.objective.products.iter().for_each(|&(i, j, _)| (is_factor[i], is_factor[j]) = (true, true));
    for (index, row) in problem.rows.iter().enumerate().filter(|(_, row)| row.lower == row.upper) {
        let mut own =
            row.expression.linear.iter().filter(|&&(j, _)| locks.sole_row(j).is_some() && is_factor[j]);
        if let (Some(&(j, coefficient)), None) = (own.next(), own.next()) {
            pivots[j] = Some((index, coefficient));
        }
    }
    pivots
}

/// A variable as its equality defines it, or else as itself.
pub(super) fn form(problem: &Formulation, j: usize, pivot: Pivot) -> Affine {
    let Some((index, pivot)) = pivot else { return vec![(Some(j), Interval::point(1.0))] };
    let row = &problem.rows[index];
    let others = row.expression.linear.iter().filter(|term| term.0 != j);
    let others = others.map(|&(k, c)| (Some(k), Interval::point(-c) / pivot));
    others.chain([(None, Interval::point(row.upper) / pivot)]).collect()
}

/// The expression less what substitution makes of it. With `e = x - form`, a product loses `e x' + x e' - e e'`.
pub(super) fn difference(problem: &Formulation, expression: &Quadratic, pivots: &[Pivot]) -> Terms {
    let parts = |j: usize| {
        let excess =
            pivots[j].map(|(row, pivot)| (-1.0 / pivot, Factor(Quantity::Row(row), problem.rows[row].upper)));
        [(1.0, Factor(Quantity::Variable(j), 0.0))].into_iter().chain(excess)
    };
    let lost = |&(i, j, c): &(usize, usize, f64)| {
        let pairs = parts(i).flat_map(move |first| parts(j).map(move |second| (first, second)));
        pairs.skip(1).map(move |((a, first), (b, second))| (-c * a * b, Term::Product(first, second)))
    };
    let linear =
        |&(j, c): &(usize, f64)| parts(j).skip(1).map(move |(a, factor)| (-c * a, Term::Single(factor)));
    expression.products.iter().flat_map(lost).chain(expression.linear.iter().flat_map(linear)).collect()
}

/// Takes the middle of each coefficient, and charges the difference to the constant.
fn rounded_down(
    terms: FxHashMap<(Option<usize>, Option<usize>), Interval>,
    domain: &Domain,
) -> Option<Quadratic> {
    let (mut sum, mut loss) = (Quadratic::new(), Interval::ZERO);
    for (factors, coefficient) in terms {
        let (middle, range) =
            (coefficient.middle(), |j: Option<usize>| j.map_or(1.0.into(), |j| domain.interval(j)));
        loss += (coefficient - middle) * range(factors.0) * range(factors.1);
        sum = match factors {
            (Some(i), Some(j)) => sum.plus_product(middle, i, j),
            (_, Some(j)) => sum.plus(middle, j),
            _ => sum.plus_constant(middle),
        };
    }
    sum.constant = (loss + sum.constant).lo;
    (loss.magnitude() <= LARGEST_LOSS).then(|| sum.normalized())
}
