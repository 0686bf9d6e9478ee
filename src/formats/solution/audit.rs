//! What a solution file's values make of the model, by name.

use std::fmt;

use crate::model::{Constraint, Problem, Rule};

#[derive(Clone, Copy)]
pub(crate) struct Violation<'a> {
    /// `bound`, `integer`, `row`, the kind of a construct, or `domain` for that of the objective.
    pub kind: &'static str,
    pub name: &'a str,
    /// Of the variable, or of the row's expression.
    pub value: f64,
    pub size: f64,
}

/// A point that lacks a value is not evaluated, unless the variable's bounds fix it.
pub(crate) struct Audit<'a> {
    pub missing: Vec<&'a str>,
    pub objective: Option<f64>,
    /// The largest violation, even if it is within the tolerance.
    pub worst: Option<Violation<'a>>,
    /// Those beyond the tolerance, largest first.
    pub violations: Vec<Violation<'a>>,
}

impl<'a> Audit<'a> {
    pub fn new(problem: &'a Problem, values: &[(usize, f64)], tolerance: f64) -> Self {
        // Solvers leave out the fixed variable that stands for a constant in an LP file.
        let mut given: Vec<_> =
            problem.variables.iter().map(|v| (v.lower == v.upper).then_some(v.lower)).collect();
        for &(j, value) in values {
            given[j] = Some(value);
        }
        let Some(point) = given.iter().copied().collect::<Option<Vec<f64>>>() else {
            let lacking = problem.variables.iter().zip(given).filter(|(_, value)| value.is_none());
            let missing = lacking.map(|(variable, _)| variable.name.as_str()).collect();
            return Self { missing, objective: None, worst: None, violations: Vec::new() };
        };
        let mut violations = all_violations(problem, &point);
        violations.sort_by(|a, b| b.size.total_cmp(&a.size));
        let worst = violations.first().copied();
        violations.retain(|violation| violation.size > tolerance);
        Self {
            missing: Vec::new(),
            objective: Some(problem.objective_value(&point) + 0.0),
            worst,
            violations,
        }
    }

    pub fn is_feasible(&self) -> bool {
        self.missing.is_empty() && self.violations.is_empty()
    }
}

fn all_violations<'a>(problem: &'a Problem, point: &[f64]) -> Vec<Violation<'a>> {
    let of_variables = problem.variables.iter().zip(point).enumerate().flat_map(|(j, (variable, &value))| {
        [("bound", problem.bound_excess(j, value)), ("integer", variable.fraction(value))]
            .map(|(kind, size)| Violation { kind, name: &variable.name, value, size })
    });
    let of_rows = problem.rows.iter().map(|row| {
        let miss = row.miss(point);
        Violation { kind: "row", name: &row.name, value: miss.value, size: miss.size }
    });
    let of_constructs = problem.constructs.constraints.iter().map(|Constraint { name, rule }| {
        let miss = rule.miss(point);
        let kind = if matches!(rule, Rule::Nonlinear { .. }) { "row" } else { rule.label() };
        Violation { kind, name, value: miss.value, size: miss.size }
    });
    let (value, size) = (problem.objective_value(point), problem.objective_excess(point));
    let of_objective = Violation { kind: "domain", name: "objective", value, size };
    of_variables
        .chain(of_rows)
        .chain(of_constructs)
        .chain([of_objective])
        .filter(|violation| violation.size > 0.0)
        .collect()
}

impl fmt::Display for Violation<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, name, value, size } = self;
        write!(formatter, "{kind} {name} is violated by {size:.3e} (value {value:?})")
    }
}
