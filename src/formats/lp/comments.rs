//! What the opening comments of our own LP files say beyond the format.

use crate::model::Problem;

pub(super) const NAME: &str = "Problem name:";
/// Gurobi takes a bare number for a variable's name, so the objective's constant is written as the cost of
/// one more variable, fixed at 1. This comment names that variable.
pub(super) const CONSTANT: &str = "Objective constant:";

pub(super) fn apply(text: &str, problem: &mut Problem) {
    let value_of = |key: &str| {
        let mut comments = text.lines().map_while(|line| line.strip_prefix('\\'));
        comments.find_map(|comment| comment.trim().strip_prefix(key)).map(str::trim)
    };
    value_of(NAME).unwrap_or_default().clone_into(&mut problem.name);
    if let Some(name) = value_of(CONSTANT) {
        fold_constant(problem, name);
    }
}

/// Leaves the variable alone if an edit has made it more than a constant.
fn fold_constant(problem: &mut Problem, name: &str) {
    let Some(&(j, cost)) = problem.objective.linear.last() else { return };
    let variable = &problem.variables[j];
    let is_constant = j + 1 == problem.variables.len()
        && (variable.name.as_str(), variable.lower, variable.upper) == (name, 1.0, 1.0)
        && problem.objective.constant == 0.0
        && problem.objective.products.iter().all(|term| term.1 != j)
        && !problem.is_semicontinuous(j)
        && problem.constructs.variables().all(|k| k != j)
        && problem.rows.iter().all(|row| row.expression.variables().all(|k| k != j));
    if is_constant {
        problem.variables.pop();
        problem.objective.linear.pop();
        problem.objective.constant = cost;
    }
}
