//! The class of a model that is linear or quadratic but for `abs`, `min`, `max` and broken lines.

use crate::model::{Expression, Node, Operator, Problem, Quadratic, Rule};

/// `LP`, `QP` or `QCQP`, by the degrees of its pieces. `None` if there is a curve or a higher degree.
pub(super) fn kind(problem: &Problem) -> Option<&'static str> {
    let of_terms = |terms: &Quadratic| if terms.is_linear() { 1 } else { 2 };
    let mut of_rows = problem.rows.iter().map(|row| of_terms(&row.expression)).max().unwrap_or(1);
    for constraint in &problem.constructs.constraints {
        of_rows = of_rows.max(match &constraint.rule {
            Rule::Nonlinear { expression, .. } => degree(expression)?,
            Rule::Function { function, .. } => degree(&function.expression())?,
            Rule::Indicator { expression, .. } => of_terms(expression),
            Rule::Complementarity { body, partner, .. } => degree(body)?.max(degree(partner)?),
            Rule::Sos(..) => 1,
        });
    }
    let of_objective = problem.constructs.objective.as_ref().map_or(Some(1), degree)?;
    Some(match (of_rows, of_objective.max(of_terms(&problem.objective))) {
        (2, _) => "QCQP",
        (_, 2) => "QP",
        _ => "LP",
    })
}

/// That of its pieces, if it is at most 2.
fn degree(expression: &Expression) -> Option<usize> {
    let mut degrees = Vec::with_capacity(expression.nodes.len());
    for node in &expression.nodes {
        let degree = match node {
            Node::Constant(_) => 0,
            Node::Variable(_) => 1,
            Node::Apply(operator, operands) => {
                let all = || operands.iter().map(|&k| degrees[k]);
                let most: usize = all().max().unwrap_or(0);
                match operator {
                    _ if most == 0 => 0,
                    Operator::Product => all().sum(),
                    Operator::Quotient if degrees[operands[1]] == 0 => most,
                    Operator::Power(exponent) if [0.0, 1.0, 2.0].contains(&exponent.value()) => {
                        most * exponent.value() as usize
                    }
                    Operator::Sum
                    | Operator::Negation
                    | Operator::Abs
                    | Operator::Min
                    | Operator::Max
                    | Operator::Piecewise(_)
                    | Operator::If => most,
                    _ => return None,
                }
            }
        };
        degrees.push(Some(degree).filter(|&degree| degree <= 2)?);
    }
    degrees.pop()
}
