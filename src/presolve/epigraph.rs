//! Moves an objective that is written through a variable and a row back into the objective.

use std::collections::BTreeMap;

use super::exactly;
use crate::model::{Domain, Interval, Problem, Quadratic, Row};

/// One variable may be defined through another, to this depth.
const MOST_PASSES: usize = 3;

/// A variable that was removed: at an optimum, `coefficient * x[variable] + rest = side`.
pub(super) struct Definition {
    variable: usize,
    coefficient: f64,
    rest: Quadratic,
    side: f64,
    bounds: Interval,
    /// Whether rounding up keeps the row satisfied. `None` for an equality.
    round_up: Option<bool>,
}

impl Definition {
    pub fn complete(&self, point: &mut [f64]) {
        let range = (Interval::point(self.side) - self.rest.enclose(point)) / self.coefficient;
        let value = self.round_up.map_or(range.middle(), |up| if up { range.hi } else { range.lo });
        point[self.variable] = value.max(self.bounds.lo).min(self.bounds.hi) + 0.0;
    }

    /// The definition of a variable with this cost, if the objective presses it against `row`.
    fn new(variable: usize, cost: f64, row: &Row, domain: &Domain) -> Option<Self> {
        let coefficient = row.expression.linear.iter().find(|term| term.0 == variable)?.1;
        let side = if (cost > 0.0) == (coefficient > 0.0) { row.lower } else { row.upper };
        let bounds = domain.interval(variable);
        let is_free = bounds == Interval::WHOLE;
        if !(side.is_finite() && row.lower <= row.upper && (is_free || !row.expression.is_linear())) {
            return None;
        }
        let mut rest = row.expression.clone();
        rest.linear.retain(|term| term.0 != variable);
        let round_up = (row.lower < row.upper).then_some(cost > 0.0);
        // The variable must reach the row before it reaches its own bound.
        let reach = || (Interval::point(side) - rest.range(domain)) / coefficient;
        let reaches = is_free
            || round_up.is_none_or(|up| if up { reach().lo >= bounds.lo } else { reach().hi <= bounds.hi });
        reaches.then_some(Self { variable, coefficient, rest, side, bounds, round_up })
    }
}

/// The objective's terms by their variables; a linear term has no second one.
type TermMap = BTreeMap<(usize, Option<usize>), f64>;

fn keyed_terms(expression: &Quadratic) -> impl Iterator<Item = ((usize, Option<usize>), f64)> {
    let products = expression.products.iter().map(|&(i, j, c)| ((i, Some(j)), c));
    expression.linear.iter().map(|&(j, c)| ((j, None), c)).chain(products)
}

/// Removes each continuous variable that is linear in the objective and in its only row. The row
/// stays, to carry the variable's bounds.
pub(super) fn eliminate(problem: &mut Problem, domain: &mut Domain) -> Vec<Definition> {
    let mut definitions = Vec::new();
    for _ in 0..MOST_PASSES {
        let known = definitions.len();
        let mut terms: Option<TermMap> = None;
        for (variable, index) in candidates(problem, domain) {
            let objective = &mut problem.objective;
            let Ok(position) = objective.linear.binary_search_by_key(&variable, |term| term.0) else {
                continue;
            };
            let (cost, row) = (objective.linear[position].1, &mut problem.rows[index]);
            let Some(definition) = Definition::new(variable, cost, row, domain) else { continue };
            let terms = terms.get_or_insert_with(|| keyed_terms(objective).collect());
            if substitute(&definition, cost, terms, &mut objective.constant).is_some() {
                let sides = Interval::point(definition.side) - definition.bounds * definition.coefficient;
                (row.expression, row.lower, row.upper) = (definition.rest.clone(), sides.lo, sides.hi);
                (domain.lower[variable], domain.upper[variable]) = (0.0, 0.0);
                definitions.push(definition);
            }
        }
        let Some(terms) = terms.filter(|_| definitions.len() > known) else { break };
        problem.objective = expression_of(terms, problem.objective.constant);
        problem.rows.retain(|row| row.lower != f64::NEG_INFINITY || row.upper != f64::INFINITY);
    }
    definitions
}

/// Variables with a cost that are in one row and in no product, each with its row. At most one a row.
fn candidates(problem: &Problem, domain: &Domain) -> Vec<(usize, usize)> {
    let mut uses = vec![0_usize; domain.len()];
    for expression in problem.rows.iter().map(|row| &row.expression) {
        expression.linear.iter().for_each(|&(j, _)| uses[j] += 1);
    }
    for expression in problem.rows.iter().map(|row| &row.expression).chain([&problem.objective]) {
        expression.products.iter().for_each(|&(i, j, _)| (uses[i], uses[j]) = (0, 0));
    }
    let has_cost = |j: usize| problem.objective.linear.binary_search_by_key(&j, |term| term.0).is_ok();
    let fits =
        |&j: &usize| uses[j] == 1 && has_cost(j) && !problem.variables[j].integer && !domain.is_fixed(j);
    let loosest = |row: &Row| {
        let variables = row.expression.linear.iter().map(|term| term.0);
        variables
            .filter(fits)
            .min_by_key(|&j| u8::from(domain.lower[j].is_finite()) + u8::from(domain.upper[j].is_finite()))
    };
    problem.rows.iter().enumerate().filter_map(|(index, row)| Some((loosest(row)?, index))).collect()
}

/// Puts the definition in place of its variable, unless a coefficient would need rounding.
fn substitute(definition: &Definition, cost: f64, terms: &mut TermMap, constant: &mut f64) -> Option<()> {
    let ratio = exactly(Interval::point(cost) / definition.coefficient)?;
    let updated = |(key, c)| {
        let old = terms.get(&key).copied().unwrap_or(0.0);
        Some((key, exactly(Interval::point(-ratio) * c + old)?))
    };
    let updates: Vec<_> = keyed_terms(&definition.rest).map(updated).collect::<Option<_>>()?;
    let shifted = (Interval::point(ratio) * definition.side + *constant).lo;
    *constant = shifted.is_finite().then_some(shifted)?;
    terms.remove(&(definition.variable, None));
    terms.extend(updates);
    Some(())
}

fn expression_of(terms: TermMap, constant: f64) -> Quadratic {
    let add = |sum: Quadratic, (key, c)| match key {
        (i, Some(j)) => sum.plus_product(c, i, j),
        (j, None) => sum.plus(c, j),
    };
    terms.into_iter().fold(Quadratic::new().plus_constant(constant), add).normalized()
}
