//! The walk through a model's constructs and their expressions.

use super::builder::Builder;
use super::form::Form;
use crate::model::{Exponent, Expression, Kind, Node, Operator, Rule, Sense};
use crate::proof::format::{Choice, Definition, Fact, Hint, Owner};

impl Builder<'_> {
    pub fn translate(&mut self) {
        let written = self.written;
        for (i, row) in written.rows.iter().enumerate() {
            let Some(source) = &row.source else { continue };
            self.owner = Owner::Row(i);
            self.source_row(i, source);
        }
        for &j in &written.constructs.semicontinuous {
            self.owner = Owner::Variable(j);
            self.semicontinuous(j, written.variables[j].lower, written.variables[j].upper);
        }
        for (k, constraint) in written.constructs.constraints.iter().enumerate() {
            self.owner = Owner::Constraint(k);
            self.rule(k, &constraint.rule);
        }
        self.owner = Owner::Objective;
        let objective = match (&written.objective_source, &written.constructs.objective) {
            (Some(source), _) => self.rounded_objective(source).unwrap_or_else(|| {
                let form = self.form(source);
                self.flattened(form).quadratic()
            }),
            (_, Some(nonlinear)) => {
                let sum = self.form(nonlinear) + Form::from(&written.objective);
                self.flattened(sum).quadratic()
            }
            _ => return,
        };
        self.press(&objective, written.sense == Sense::Minimize, written.sense == Sense::Maximize);
        self.record.objective = Some(objective);
    }

    fn rule(&mut self, k: usize, rule: &Rule) {
        let (fact, slack) = (Fact::Constraint(k), self.slack.of_rule(rule));
        match rule {
            Rule::Sos(kind, members) => {
                self.sos(Choice::Set(k), *kind, members.iter().map(|member| Some(member.0)).collect());
            }
            Rule::Indicator { binary, value, lower, expression, upper } => {
                let (switch, row) =
                    (Form::variable(*binary), self.slack.loosened(*lower, expression, *upper));
                let switch = if *value { switch } else { Form::constant(1.0) - switch };
                self.row_if(fact, &switch, row.lower, (&row.expression).into(), row.upper);
            }
            Rule::Complementarity { body, lower, partner, upper } => {
                let body = self.form(body);
                self.owner = Owner::Partner(k);
                let partner = self.form(partner);
                self.complementarity(k, body, *lower, partner, *upper);
            }
            Rule::Function { result, function } => {
                let value = match function.as_piecewise() {
                    Some(_) => self.piecewise(Definition::Graph(k)),
                    None => self.form(&function.expression()),
                };
                self.row(fact, 0.0, Form::variable(*result) - value, 0.0).loosen(slack);
            }
            Rule::Nonlinear { lower, expression, upper } => {
                let form = self.form(expression);
                self.row(fact, *lower, form, *upper).loosen(slack);
            }
        }
    }

    /// Of the owner's expression.
    pub fn form(&mut self, expression: &Expression) -> Form {
        let expression = &*expression.lowered(&self.given);
        let form = self.forms(expression, &[expression.nodes.len() - 1]).swap_remove(0);
        self.keep_hints();
        form
    }

    /// Records the hints on the owner's expression.
    pub fn keep_hints(&mut self) {
        if !self.hints.is_empty() {
            self.hints.sort_by_key(|hint| hint.0);
            self.record.hints.push((self.owner, std::mem::take(&mut self.hints)));
        }
    }

    /// Of these nodes.
    pub fn forms(&mut self, expression: &Expression, wanted: &[usize]) -> Vec<Form> {
        let count = expression.nodes.len();
        let (mut uses, mut is_factor) = (vec![0_usize; count], vec![false; count]);
        wanted.iter().for_each(|&k| uses[k] += 1);
        for place in (0..count).rev() {
            let multiplies =
                expression.as_product(place).is_some() && expression.as_multiple(place).is_none();
            for &k in if uses[place] > 0 { expression.operands(place) } else { &[] } {
                (uses[k], is_factor[k]) = (uses[k] + 1, is_factor[k] || multiplies);
            }
        }
        let mut forms = vec![Form::default(); count];
        let take = |k: usize, uses: &mut [usize], forms: &mut [Form]| {
            uses[k] -= 1;
            if uses[k] == 0 { std::mem::take(&mut forms[k]) } else { forms[k].clone() }
        };
        for (place, node) in expression.nodes.iter().enumerate() {
            let mut form = match node {
                _ if uses[place] == 0 => continue,
                Node::Constant(value) => Form::constant(*value),
                Node::Variable(j) => Form::variable(*j),
                Node::Apply(operator, operands) => {
                    let are_leaves = operands.iter().all(|&k| expression.as_leaf(k).is_some());
                    let is_plain = are_leaves || expression.as_multiple(place).is_some();
                    let operands = operands.iter().map(|&k| take(k, &mut uses, &mut forms)).collect();
                    self.node = place;
                    self.apply(operator, operands, is_plain)
                }
            };
            if uses[place] > 1 {
                // Copies of copies must not double at each level.
                form = self.merged(form);
                // It would get a variable as a factor. Its other uses share that, and so its bounds.
                if is_factor[place] && form.0.len() > 1 && !form.is_linear() {
                    form = Form(vec![self.single(form)]);
                }
            }
            forms[place] = form;
        }
        wanted.iter().map(|&k| take(k, &mut uses, &mut forms)).collect()
    }

    /// The checker needs no hint on the operands of a node that `is_plain`: a multiple, or an operator on leaves.
    fn apply(&mut self, operator: &Operator, mut operands: Vec<Form>, is_plain: bool) -> Form {
        let mut last = || operands.pop().unwrap_or_default();
        let tell = |builder: &mut Self, operands: &[&Form]| {
            if !is_plain {
                builder.hint(Hint::Operands(operands.iter().map(|form| form.0.clone()).collect()));
            }
        };
        match operator {
            Operator::Sum => operands.into_iter().sum(),
            Operator::Negation => -last(),
            Operator::Product => {
                let (second, first) = (last(), last());
                let (first, second) = (self.merged(first), self.merged(second));
                if let Some(product) =
                    self.perspective(&first, &second).or_else(|| self.perspective(&second, &first))
                {
                    return product;
                }
                let [first, second] = self.with_shared_argument([first, second]);
                let (first, second) = self.factors(first, second);
                tell(self, &[&first, &second]);
                self.times(first, second)
            }
            Operator::Quotient => {
                let (denominator, numerator) = (last(), last());
                let (numerator, denominator) = (self.merged(numerator), self.merged(denominator));
                tell(self, &[&numerator, &denominator]);
                self.quotient(numerator, denominator)
            }
            &Operator::Power(Exponent { numerator, denominator: 1 }) => {
                let base = self.base(last(), numerator.unsigned_abs());
                tell(self, &[&base]);
                let power = self.whole_power(base, numerator.unsigned_abs());
                if numerator < 0 { self.quotient(Form::constant(1.0), power) } else { power }
            }
            Operator::Power(Exponent { numerator: 1, denominator: 2 }) => self.square_root(last()),
            &Operator::Power(exponent) => self.curve(Kind::Power.with_exponent(exponent), last()),
            &Operator::Curve(curve) => self.curve(curve, last()),
            Operator::Raise | Operator::If => unreachable!("the expression is lowered"),
            Operator::Abs | Operator::Max | Operator::Min => {
                let mut operands: Vec<Form> =
                    operands.into_iter().map(|operand| self.flattened(operand)).collect();
                tell(self, &Vec::from_iter(&operands));
                match operator {
                    Operator::Abs => operands.push(-operands[0].clone()),
                    Operator::Min => operands = operands.into_iter().map(|operand| -operand).collect(),
                    _ => {}
                }
                let greatest = self.max(operands);
                self.hint(Hint::Value(greatest.0.clone()));
                if *operator == Operator::Min { -greatest } else { greatest }
            }
            Operator::Piecewise(points) => {
                let argument = self.flattened(last()).quadratic();
                let value = self.piecewise(Definition::Piecewise(argument, points.clone()));
                self.hint(Hint::Value(value.0.clone()));
                value
            }
        }
    }
}
