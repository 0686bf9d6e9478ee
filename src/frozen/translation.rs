//! The walk through a model's constructs and their expressions.

use super::builder::Builder;
use super::form::Form;
use crate::model::{
    Constraint, Curve, Exponent, Expression, Function, Kind, Node, Operator, Problem, Rule, Sense,
};

impl Builder {
    pub fn translate(&mut self, written: &Problem) {
        for &j in &written.constructs.semicontinuous {
            let variable = &written.variables[j];
            self.owner = Some(variable.name.clone());
            self.semicontinuous(j, variable.lower, variable.upper);
        }
        for Constraint { name, rule } in &written.constructs.constraints {
            self.owner = Some(name.clone());
            self.rule(rule);
        }
        self.owner = None;
        if let Some(nonlinear) = &written.constructs.objective {
            let sum = self.form(nonlinear) + Form::from(&written.objective);
            let objective = self.flattened(sum).quadratic();
            self.press(&objective, written.sense == Sense::Minimize, written.sense == Sense::Maximize);
            self.problem.objective = objective;
        }
    }

    fn rule(&mut self, rule: &Rule) {
        match rule {
            Rule::Sos(kind, members) => self.sos(*kind, members.iter().map(|member| member.0).collect()),
            Rule::Indicator { binary, value, lower, expression, upper } => {
                let switch = Form::variable(*binary);
                let switch = if *value { switch } else { Form::constant(1.0) - switch };
                self.row_if(&switch, *lower, expression.into(), *upper);
            }
            Rule::Complementarity { body, lower, partner, upper } => {
                let (body, partner) = (self.form(body), self.form(partner));
                self.complementarity(body, *lower, partner, *upper);
            }
            Rule::Function { result, function } => {
                let value = match function {
                    Function::PiecewiseLinear(x, points) | Function::PiecewiseLinearWithGaps(x, points) => {
                        self.piecewise(Form::variable(*x), points, Some(*result))
                    }
                    _ => self.form(&function.expression()),
                };
                self.row(0.0, Form::variable(*result) - value, 0.0);
            }
            Rule::Nonlinear { lower, expression, upper } => {
                let form = self.form(expression);
                self.row(*lower, form, *upper);
            }
        }
    }

    fn form(&mut self, expression: &Expression) -> Form {
        let mut uses = vec![0_usize; expression.nodes.len()];
        expression.operators().flat_map(|it| it.1).for_each(|&k| uses[k] += 1);
        let mut forms: Vec<Form> = Vec::with_capacity(uses.len());
        for (place, node) in expression.nodes.iter().enumerate() {
            let form = match node {
                Node::Constant(value) => Form::constant(*value),
                Node::Variable(j) => Form::variable(*j),
                Node::Apply(operator, operands) => {
                    let operand = |&k: &usize| {
                        uses[k] -= 1;
                        if uses[k] == 0 { std::mem::take(&mut forms[k]) } else { forms[k].clone() }
                    };
                    let operands = operands.iter().map(operand).collect();
                    self.apply(operator, operands)
                }
            };
            // Copies of copies must not double at each level.
            forms.push(if uses[place] > 1 { self.merged(form) } else { form });
        }
        forms.pop().unwrap_or_default()
    }

    fn apply(&mut self, operator: &Operator, mut operands: Vec<Form>) -> Form {
        let mut last = || operands.pop().unwrap_or_default();
        match operator {
            Operator::Negation => -last(),
            Operator::Product => {
                let (second, first) = (last(), last());
                self.times(first, second)
            }
            Operator::Quotient => {
                let (denominator, numerator) = (last(), last());
                self.quotient(numerator, denominator)
            }
            Operator::Power(exponent) => self.power(last(), *exponent),
            Operator::Abs => {
                let operand = self.flattened(last());
                self.max(vec![operand.clone(), -operand])
            }
            Operator::Piecewise(points) => self.piecewise(last(), points, None),
            Operator::Sum => operands.into_iter().sum(),
            Operator::Max => self.max(operands),
            Operator::Min => -self.max(operands.into_iter().map(|operand| -operand).collect()),
            later => {
                let exponent = signed_exponent(later).expect("no model with a later operator has a reading");
                let base = self.merged(last());
                let [above, below] = [base.clone(), -base].map(|part| {
                    let part = self.max(vec![part, Form::constant(0.0)]);
                    self.power(part, exponent)
                });
                above - below
            }
        }
    }
}

/// Those releases read a signed power as the difference of two powers, if its exponent was a fraction.
fn signed_exponent(operator: &Operator) -> Option<Exponent> {
    let Operator::Curve(curve @ Curve { kind: Kind::SignedPower, .. }) = operator else { return None };
    Exponent::of(curve.parameter())
}

/// Whether those releases could read the model.
pub(super) fn is_known(problem: &Problem) -> bool {
    let is_later = |operator: &Operator| {
        matches!(operator, Operator::Curve(_) | Operator::Raise | Operator::If)
            && signed_exponent(operator).is_none()
    };
    !problem.constructs.expressions().any(|expression| expression.operators().any(|it| is_later(it.0)))
}
