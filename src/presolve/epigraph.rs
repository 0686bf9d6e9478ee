//! Moves an objective that is written through a variable and a row back into the objective.

use std::collections::BTreeMap;

use super::defined::LARGEST_LOSS;
use super::editor::Editor;
use super::postsolve::Definition;
use super::stage::exactly;
use crate::analysis::Locks;
use crate::model::{Domain, Formulation, Interval, Quadratic, Row};
use crate::proof::format::{Edit, Factor, NewRow, Quantity, Term};

/// One variable may be defined through another, to this depth.
const MOST_PASSES: usize = 3;

/// The objective's terms by their variables; a linear term has no second one.
type TermMap = BTreeMap<(usize, Option<usize>), f64>;

fn keyed_terms(expression: &Quadratic) -> impl Iterator<Item = ((usize, Option<usize>), f64)> {
    let products = expression.products.iter().map(|&(i, j, c)| ((i, Some(j)), c));
    expression.linear.iter().map(|&(j, c)| ((j, None), c)).chain(products)
}

/// Removes each continuous variable that is linear in the objective and in its only row. The row
/// stays, to carry the variable's bounds.
pub(super) fn run(editor: &mut Editor) {
    let stop = editor.stop;
    for _ in 0..MOST_PASSES {
        let (problem, domain) = (editor.problem(), &editor.stage.domain);
        let (mut terms, mut constant) = (None, problem.objective.constant);
        let mut removed = Vec::new();
        for (variable, index) in candidates(problem, domain).into_iter().take_while(|_| !stop.has_fired()) {
            let definition = Definition::new(problem, domain, variable, index);
            let Some(definition) = definition.filter(|definition| is_usable(definition, domain)) else {
                continue;
            };
            let terms = terms.get_or_insert_with(|| keyed_terms(&problem.objective).collect());
            removed.extend(
                substitute(&definition, domain, terms, &mut constant).map(|ratio| (index, ratio, definition)),
            );
        }
        let Some(terms) = terms.filter(|_| !removed.is_empty()) else { break };
        editor.apply(Edit::BindSole(removed.iter().map(|(_, _, definition)| definition.variable).collect()));
        let reason = editor.reason(|problem| {
            removed.iter().map(|&(index, ratio, _)| Term::of_row(problem, ratio, index)).collect()
        });
        editor.apply(Edit::Objective(expression_of(terms, constant), reason));
        for (index, _, definition) in removed {
            editor.apply(Edit::Row(Box::new(row_for_bounds(editor, index, definition))));
        }
        editor.drop_rows(|editor, index| {
            let row = &editor.problem().rows[index];
            Interval::new(row.lower, row.upper) == Interval::WHOLE
        });
    }
}

/// The variable must reach the row before it reaches its own bound. A linear row that has to stay gains nothing.
fn is_usable(definition: &Definition, domain: &Domain) -> bool {
    let Definition { coefficient, rest, side, bounds, round_up, .. } = definition;
    let reach = || (Interval::point(*side) - rest.range(domain)) / *coefficient;
    let reaches =
        || round_up.is_none_or(|up| if up { reach().lo >= bounds.lo } else { reach().hi <= bounds.hi });
    *bounds == Interval::WHOLE || (!rest.is_linear() && reaches())
}

/// The row without the variable, with the sides that its bounds give.
fn row_for_bounds(editor: &Editor, index: usize, definition: Definition) -> NewRow {
    let Definition { variable, coefficient, rest, side, bounds, .. } = definition;
    let sides = Interval::point(side) - bounds * coefficient;
    let sides = [(sides.lo, 1.0), (sides.hi, -1.0)].map(|(side, sign)| {
        let bound = if sign * coefficient > 0.0 { bounds.hi } else { bounds.lo };
        let by_bound = (-sign * coefficient, Term::Single(Factor(Quantity::Variable(variable), bound)));
        let terms = |problem: &_| {
            if side.is_finite() { vec![Term::of_row(problem, sign, index), by_bound] } else { Vec::new() }
        };
        (side, editor.reason(terms))
    });
    NewRow {
        index,
        expression: if sides.iter().all(|side| side.0.is_infinite()) { Quadratic::new() } else { rest },
        sides,
    }
}

/// Variables with a cost that are in one row and in no product, each with its row. At most one a row.
fn candidates(problem: &Formulation, domain: &Domain) -> Vec<(usize, usize)> {
    if problem.is_box() {
        return Vec::new();
    }
    let locks = Locks::of(problem);
    let mut has_only_cost = vec![false; domain.len()];
    problem.objective.linear.iter().for_each(|&(j, _)| has_only_cost[j] = true);
    problem
        .objective
        .products
        .iter()
        .for_each(|&(i, j, _)| (has_only_cost[i], has_only_cost[j]) = (false, false));
    let fits = |&j: &usize| {
        locks.sole_row(j).is_some()
            && has_only_cost[j]
            && !problem.variables[j].integer
            && !domain.is_fixed(j)
    };
    let loosest = |row: &Row| {
        let variables = row.expression.linear.iter().map(|term| term.0);
        variables
            .filter(fits)
            .min_by_key(|&j| u8::from(domain.lower[j].is_finite()) + u8::from(domain.upper[j].is_finite()))
    };
    problem.rows.iter().enumerate().filter_map(|(index, row)| Some((loosest(row)?, index))).collect()
}

/// Puts the definition in place of its variable. Returns the multiple of the row that this takes from the
/// objective. Only a quadratic is worth rounding a coefficient for, which the constant then pays for.
fn substitute(
    definition: &Definition,
    domain: &Domain,
    terms: &mut TermMap,
    constant: &mut f64,
) -> Option<f64> {
    let (ratio, mut loss) =
        (exactly(Interval::point(definition.cost) / definition.coefficient)?, Interval::ZERO);
    let size = |j: Option<usize>| j.map_or(1.0, |j| domain.interval(j).magnitude());
    let updated = |(key, c): ((usize, Option<usize>), f64)| {
        let new = Interval::point(-ratio) * c + terms.get(&key).copied().unwrap_or(0.0);
        loss += (Interval::point(new.hi) - new.lo) * size(Some(key.0)) * size(key.1);
        (key, new.lo)
    };
    let updates: Vec<_> = keyed_terms(&definition.rest).map(updated).collect();
    (loss.hi <= if definition.rest.is_linear() { 0.0 } else { LARGEST_LOSS }).then_some(())?;
    let shifted = (Interval::point(ratio) * definition.side + *constant - loss).lo;
    *constant = shifted.is_finite().then_some(shifted)?;
    terms.remove(&(definition.variable, None));
    terms.extend(updates);
    Some(ratio)
}

fn expression_of(terms: TermMap, constant: f64) -> Quadratic {
    let add = |sum: Quadratic, (key, c)| match key {
        (i, Some(j)) => sum.plus_product(c, i, j),
        (j, None) => sum.plus(c, j),
    };
    terms.into_iter().fold(Quadratic::new().plus_constant(constant), add).normalized()
}
