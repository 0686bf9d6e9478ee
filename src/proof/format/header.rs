//! The start of a proof. It only names the model: no step is believed because of it.

use super::{Rewriting, mix};
use crate::model::{
    Constraint, Expression, Formulation, Node, Operator, Problem, Quadratic, Row, Rule, Sense, Variable,
};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Header {
    /// Versions 1 and 2, with the fingerprint of a formulation that the frozen rules make.
    Frozen(u64),
    Recorded {
        /// The fingerprint of the model as it was written.
        model: u64,
        /// It tells the proofs of two runs apart, where a checkpoint may be used to go on with one. Else zero.
        run: u64,
        rewriting: Rewriting,
    },
}

#[derive(Default)]
struct Fingerprint(u64);

impl Fingerprint {
    fn add(&mut self, numbers: &[f64]) {
        // Adding zero turns -0 into 0.
        numbers.iter().for_each(|number| self.0 = mix(self.0 ^ (number + 0.0).to_bits()));
    }

    fn add_terms(&mut self, Quadratic { linear, products, .. }: &Quadratic) {
        self.add(&[linear.len() as f64, products.len() as f64]);
        linear.iter().for_each(|&(j, c)| self.add(&[j as f64, c]));
        products.iter().for_each(|&(i, j, c)| self.add(&[i as f64, j as f64, c]));
    }

    fn add_quadratic_part(
        &mut self,
        sense: Sense,
        variables: &[Variable],
        rows: &[Row],
        objective: &Quadratic,
    ) {
        self.add(&[f64::from(sense == Sense::Maximize), objective.constant]);
        variables.iter().for_each(|v| self.add(&[v.lower, v.upper, f64::from(v.integer)]));
        rows.iter().for_each(|row| self.add(&[row.lower, row.upper]));
        rows.iter().map(|row| &row.expression).chain([objective]).for_each(|terms| self.add_terms(terms));
    }

    fn add_expression(&mut self, expression: &Expression) {
        self.add(&[expression.nodes.len() as f64]);
        for node in &expression.nodes {
            let (operator, operands) = match node {
                Node::Constant(value) => (&[1.0, *value][..], &[][..]),
                Node::Variable(j) => (&[2.0, *j as f64][..], &[][..]),
                Node::Apply(operator, operands) => (&code(operator)[..], &operands[..]),
            };
            self.add(operator);
            operands.iter().for_each(|&k| self.add(&[k as f64]));
        }
    }

    fn add_rule(&mut self, rule: &Rule) {
        match rule {
            Rule::Sos(kind, members) => {
                self.add(&[1.0, kind.width() as f64]);
                members.iter().for_each(|member| self.add(&[member.0 as f64]));
            }
            Rule::Indicator { binary, value, lower, expression, upper } => {
                self.add(&[2.0, *binary as f64, f64::from(*value), *lower, *upper]);
                self.add_terms(expression);
            }
            Rule::Complementarity { body, lower, partner, upper } => {
                self.add(&[3.0, *lower, *upper]);
                [body, partner].into_iter().for_each(|expression| self.add_expression(expression));
            }
            Rule::Function { result, function } => {
                self.add(&[4.0, *result as f64, f64::from(function.as_piecewise().is_some_and(|it| it.2))]);
                self.add_expression(&function.expression());
            }
            Rule::Nonlinear { lower, expression, upper } => {
                self.add(&[5.0, *lower, *upper]);
                self.add_expression(expression);
            }
        }
    }
}

fn code(operator: &Operator) -> Vec<f64> {
    match operator {
        Operator::Sum => vec![3.0],
        Operator::Negation => vec![4.0],
        Operator::Product => vec![5.0],
        Operator::Quotient => vec![6.0],
        Operator::Power(exponent) => vec![7.0, exponent.numerator.into(), exponent.denominator.into()],
        Operator::Abs => vec![8.0],
        Operator::Min => vec![9.0],
        Operator::Max => vec![10.0],
        Operator::Piecewise(points) => {
            [11.0].into_iter().chain(points.iter().flat_map(|&(x, y)| [x, y])).collect()
        }
        Operator::Curve(curve) => {
            vec![12.0, (curve.kind as u8).into(), curve.numerator, curve.denominator.into()]
        }
        Operator::Raise => vec![13.0],
        Operator::If => vec![14.0],
    }
}

/// The name of a formulation in versions 1 and 2.
pub(crate) fn frozen_fingerprint(Formulation { sense, variables, rows, objective, .. }: &Formulation) -> u64 {
    let mut fingerprint = Fingerprint::default();
    fingerprint.add_quadratic_part(*sense, variables, rows, objective);
    fingerprint.0
}

/// The name of a model: all its numbers, and none of its names.
pub(crate) fn fingerprint(problem: &Problem) -> u64 {
    let Problem { name: _, sense, variables, objective, rows, objective_source, frozen: _, constructs } =
        problem;
    let mut fingerprint = Fingerprint::default();
    fingerprint.add_quadratic_part(*sense, variables, rows, objective);
    for (i, source) in rows.iter().enumerate().filter_map(|(i, row)| Some((i, row.source.as_ref()?))) {
        fingerprint.add(&[i as f64, source.lower, source.upper]);
        fingerprint.add_expression(&source.expression);
    }
    let objectives = objective_source.as_deref().into_iter().chain(&constructs.objective);
    objectives.for_each(|it| fingerprint.add_expression(it));
    constructs.semicontinuous.iter().for_each(|&j| fingerprint.add(&[-1.0, j as f64]));
    constructs.constraints.iter().for_each(|Constraint { rule, .. }| fingerprint.add_rule(rule));
    fingerprint.0
}
