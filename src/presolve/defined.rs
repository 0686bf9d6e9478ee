//! Convexity that is hidden behind defined variables, as in `x'y` with `y = Cx`.

use rustc_hash::FxHashMap;

use super::convexity::{Convexity, may_be_convex};
use crate::model::{Domain, Interval, Problem, Quadratic};

/// The most terms that the substitution may form.
const MOST_TERMS: usize = 500_000;
/// The most that rounding in the new coefficients may cost the bound.
const LARGEST_LOSS: f64 = 1e-9;

/// A sum of terms. The constant is the term of no variable.
type Affine = Vec<(Option<usize>, Interval)>;

/// A convex objective that stands for a nonconvex one: on every feasible point it is no greater, and
/// less only by rounding error. It comes from substituting variables that one equality defines.
pub(crate) fn convex_objective(problem: &Problem) -> Option<Quadratic> {
    let objective = &problem.objective;
    let is_candidate = problem.rows.iter().any(|row| row.lower == row.upper)
        && problem.rows.iter().all(|row| row.expression.is_linear());
    if !is_candidate || may_be_convex(objective, 1.0) {
        return None;
    }
    let forms = forms(problem)?;
    if objective.products.iter().map(|&(i, j, _)| forms[i].len() * forms[j].len()).sum::<usize>() > MOST_TERMS
    {
        return None;
    }
    let mut terms: FxHashMap<_, Interval> = FxHashMap::default();
    terms.insert((None, None), Interval::point(objective.constant));
    for &(j, c) in &objective.linear {
        *terms.entry((None, Some(j))).or_default() += c;
    }
    for &(i, j, c) in &objective.products {
        for (&(k, a), &(l, b)) in
            forms[i].iter().flat_map(|first| forms[j].iter().map(move |second| (first, second)))
        {
            *terms.entry((k.min(l), k.max(l))).or_default() += a * b * c;
        }
    }
    let domain = problem.domain();
    rounded_down(terms, &domain).filter(|convex| Convexity::of(convex, 1.0, &domain).is_some())
}

/// Each variable as itself, or as its equality defines it if it is a factor and in no other row.
/// `None` if no variable is defined.
fn forms(problem: &Problem) -> Option<Vec<Affine>> {
    let count = problem.variables.len();
    let (mut uses, mut is_factor) = (vec![0_usize; count], vec![false; count]);
    problem.rows.iter().flat_map(|row| row.expression.variables()).for_each(|j| uses[j] += 1);
    problem.objective.products.iter().for_each(|&(i, j, _)| (is_factor[i], is_factor[j]) = (true, true));
    let mut forms: Vec<Affine> = (0..count).map(|j| vec![(Some(j), Interval::point(1.0))]).collect();
    let mut defined = false;
    for row in problem.rows.iter().filter(|row| row.lower == row.upper) {
        let terms = &row.expression.linear;
        let mut own = terms.iter().filter(|&&(j, _)| uses[j] == 1 && is_factor[j]);
        let (Some(&(j, pivot)), None) = (own.next(), own.next()) else { continue };
        let others =
            terms.iter().filter(|term| term.0 != j).map(|&(k, c)| (Some(k), Interval::point(-c) / pivot));
        forms[j] = others.chain([(None, Interval::point(row.upper) / pivot)]).collect();
        defined = true;
    }
    defined.then_some(forms)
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
