//! What the log and the report page say of a model before its solve, and of the solve once it is over.

use std::collections::BTreeMap;

use super::escaping::printable;
use crate::model::{Problem, Quadratic};
use crate::outcome::{Outcome, counted};

/// With coefficients this far apart, the small ones are near the rounding error of the tolerances.
const WIDE_RANGE: f64 = 1e9;

pub(super) fn size(problem: &Problem) -> String {
    let Problem { variables, objective, rows, constructs, .. } = problem;
    let integers = variables.iter().filter(|variable| variable.integer).count();
    let quadratic = rows.iter().filter(|row| !row.expression.is_linear()).count();
    let (mut nonlinear, mut others) = (0, BTreeMap::new());
    for constraint in &constructs.constraints {
        match constraint.rule.label() {
            "nonlinear" => nonlinear += 1,
            label => *others.entry(label).or_insert(0) += 1,
        }
    }
    let kinds = if nonlinear > 0 { format!(", {nonlinear} nonlinear") } else { String::new() };
    let mut parts = vec![
        format!("{} ({integers} integer)", counted(variables.len(), "variable")),
        format!("{} ({quadratic} quadratic{kinds})", counted(rows.len() + nonlinear, "row")),
    ];
    parts.extend(others.iter().map(|(label, count)| format!("{count} {label}")));
    parts.push(match objective.products.len() {
        _ if constructs.objective.is_some() => "a nonlinear objective".to_owned(),
        0 => "a linear objective".to_owned(),
        count => format!("{} in the objective", counted(count, "product")),
    });
    parts.join(", ")
}

/// The least and the greatest size of a coefficient, with their places, if they are far apart.
fn wide_range<'a>(expressions: impl Iterator<Item = &'a Quadratic>) -> Option<[(f64, usize); 2]> {
    let (mut least, mut most) = ((f64::INFINITY, 0), (0.0, 0));
    for (place, Quadratic { linear, products, .. }) in expressions.enumerate() {
        for size in linear.iter().map(|term| term.1.abs()).chain(products.iter().map(|term| term.2.abs())) {
            least = if 0.0 < size && size < least.0 { (size, place) } else { least };
            most = if size > most.0 { (size, place) } else { most };
        }
    }
    (most.0 > WIDE_RANGE * least.0).then_some([least, most])
}

pub(super) fn warnings(problem: &Problem) -> impl Iterator<Item = String> {
    let of_rows = wide_range(problem.rows.iter().map(|row| &row.expression)).map(|ends| {
        let [least, most] =
            ends.map(|(size, row)| format!("{size:.1e} in `{}`", printable(&problem.rows[row].name)));
        format!("the rows' coefficients range from {least} to {most}")
    });
    let of_objective = wide_range([&problem.objective].into_iter()).map(|[least, most]| {
        format!("the objective's coefficients range from {:.1e} to {:.1e}", least.0, most.0)
    });
    of_rows
        .into_iter()
        .chain(of_objective)
        .map(|range| range + ": so wide a range may slow the solve, and other units would help")
}

/// Labels and texts.
pub(super) fn closing_facts(outcome: &Outcome) -> impl Iterator<Item = (&'static str, String)> {
    let names: Vec<_> = outcome.course.gap_variables.iter().map(|name| printable(name)).collect();
    let facts = [("Gap held open by", names.join(", ")), ("Time", outcome.course.times.clone())];
    facts.into_iter().filter(|fact| !fact.1.is_empty())
}
