//! The model's expressions as polynomials in the formulation's variables. Hints show the way, and each is tested.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::iter::Peekable;

use super::Knowledge;
use super::algebra::Polynomial;
use crate::model::{Exponent, Expression, Kind, Node, Operator, Problem, Rule};
use crate::proof::check::number::{Exact, Number};
use crate::proof::check::{Checked, require};
use crate::proof::format::{Definition, Hint, Owner};

/// Each must have a value at a feasible point: it divides by no zero, and leaves the domain of no function.
pub(super) fn all(problem: &Problem) -> Vec<(Owner, Cow<'_, Expression>)> {
    let mut all = Vec::new();
    for (i, row) in problem.rows.iter().enumerate() {
        all.extend(row.source.as_ref().map(|source| (Owner::Row(i), Cow::Borrowed(&*source.expression))));
    }
    for (k, constraint) in problem.constructs.constraints.iter().enumerate() {
        let owner = Owner::Constraint(k);
        match &constraint.rule {
            Rule::Nonlinear { expression, .. } => all.push((owner, Cow::Borrowed(expression))),
            Rule::Complementarity { body, partner, .. } => {
                all.extend([(owner, Cow::Borrowed(body)), (Owner::Partner(k), Cow::Borrowed(partner))]);
            }
            Rule::Function { function, .. } if function.as_piecewise().is_none() => {
                all.push((owner, Cow::Owned(function.expression())));
            }
            Rule::Function { .. } | Rule::Sos(..) | Rule::Indicator { .. } => {}
        }
    }
    let objective = problem.objective_source.as_deref().or(problem.constructs.objective.as_ref());
    all.extend(objective.map(|objective| (Owner::Objective, Cow::Borrowed(objective))));
    let domain = problem.domain();
    for (_, expression) in &mut all {
        if let Cow::Owned(lowered) = expression.lowered(&domain) {
            *expression = Cow::Owned(lowered);
        }
    }
    all
}

/// Those of one node that have not been used yet.
type Hints<'a, 'b> = Peekable<&'b mut dyn Iterator<Item = &'a Hint>>;

impl<'a> Knowledge<'a> {
    pub(super) fn value(&mut self, owner: Owner, expression: &Expression) -> Checked<Polynomial> {
        let mut uses = vec![0_usize; expression.nodes.len()];
        expression.operators().flat_map(|it| it.1).for_each(|&k| uses[k] += 1);
        let mut hints = self.hints.get(&owner).copied().unwrap_or_default().iter().peekable();
        let mut values: Vec<Polynomial> = Vec::with_capacity(uses.len());
        for (place, node) in expression.nodes.iter().enumerate() {
            let value = match node {
                Node::Constant(value) => Polynomial::constant(*value),
                Node::Variable(j) => Polynomial::variable(*j),
                Node::Apply(operator, operands) => {
                    let operand = |&k: &usize| {
                        uses[k] -= 1;
                        if uses[k] == 0 { std::mem::take(&mut values[k]) } else { values[k].clone() }
                    };
                    let own: &mut dyn Iterator<Item = _> =
                        &mut std::iter::from_fn(|| hints.next_if(|hint| hint.0 == place).map(|hint| &hint.1));
                    self.apply(operator, operands.iter().map(operand).collect(), &mut own.peekable())?
                }
            };
            values.push(value);
        }
        Ok(values.pop().unwrap_or_default())
    }

    fn apply(
        &mut self,
        operator: &Operator,
        mut operands: Vec<Polynomial>,
        hints: &mut Hints,
    ) -> Checked<Polynomial> {
        if let Some(Hint::Operands(stated)) = hints.next_if(|hint| matches!(hint, Hint::Operands(_))) {
            for (operand, stated) in operands.iter_mut().zip(stated) {
                let old = std::mem::replace(operand, stated.into());
                require!(self.are_equal(old, operand.clone())?, "an operand is not what it is said to be")?;
            }
        }
        let mut last = || operands.pop().unwrap_or_default();
        match operator {
            Operator::Sum => Ok(operands.into_iter().sum()),
            Operator::Negation => Ok(-last()),
            Operator::Product => {
                let product = last().times(&last())?;
                let Some(Hint::Reduced { factor, value, multiples }) = hints.next() else {
                    return Ok(product);
                };
                let [value, zero] = [value.into(), self.zero(multiples)?]
                    .map(|it: Polynomial| it.scaled(&Exact::of(*factor)));
                require!(
                    self.are_equal(product, value.clone() + zero)?,
                    "a product is not what it is said to be"
                )?;
                Ok(value)
            }
            &Operator::Curve(curve) => self.curve(curve, last(), stated_value(hints.next())?),
            &Operator::Power(exponent) if exponent.denominator > 1 && exponent != Exponent::new(1, 2) => {
                self.curve(Kind::Power.with_exponent(exponent), last(), stated_value(hints.next())?)
            }
            Operator::Power(Exponent { denominator: 2, .. }) => self.root(last(), 2, hints.next()),
            Operator::Raise | Operator::If => unreachable!("the expression is lowered"),
            Operator::Quotient => {
                let denominator = last();
                self.quotient(last(), denominator, hints.next())
            }
            &Operator::Power(Exponent { numerator, .. }) => {
                let power = last().raised(numerator.unsigned_abs().into())?;
                if numerator < 0 {
                    self.quotient(Polynomial::constant(1.0), power, hints.next())
                } else {
                    Ok(power)
                }
            }
            Operator::Abs => {
                let operand = last();
                self.max(vec![operand.clone(), -operand], hints.next())
            }
            Operator::Max => self.max(operands, hints.next()),
            Operator::Min => Ok(-self.max(operands.into_iter().map(|it| -it).collect(), hints.next())?),
            Operator::Piecewise(points) => {
                let value = stated_value(hints.next())?;
                let holds = match value.as_variable().map(|j| self.definition(j)).transpose()? {
                    Some(Definition::Piecewise(argument, own)) => {
                        own == points && self.are_equal(argument.into(), last())?
                    }
                    _ => false,
                };
                require!(holds, "a variable is not the piecewise-linear function").map(|()| value)
            }
        }
    }

    fn quotient(
        &mut self,
        numerator: Polynomial,
        denominator: Polynomial,
        hint: Option<&Hint>,
    ) -> Checked<Polynomial> {
        let Some(Hint::Division { whole, factor, ratio }) = hint else {
            let divisor = denominator.as_constant().filter(|divisor| *divisor != Exact::default());
            return Ok(numerator.scaled(&divisor.ok_or("a quotient lacks its variable")?.recip()));
        };
        let Definition::Quotient(above, below) = self.definition(*ratio)? else {
            return Err("a variable is not a quotient".to_owned());
        };
        let (factor, below) = (Polynomial::from(factor), Polynomial::from(below));
        let rest = numerator - denominator.clone().scaled(&Exact::of(*whole));
        let (multiple, mut holds) = (factor.times(&above.into())?, false);
        for sign in [1.0, -1.0].map(Exact::of) {
            holds = holds
                || self.are_equal(denominator.clone().scaled(&sign), below.clone())?
                    && self.are_equal(rest.clone().scaled(&sign), multiple.clone())?;
        }
        require!(holds, "a variable is not the quotient")?;
        self.nonzero.insert(below);
        Ok(Polynomial::constant(*whole) + factor.times(&Polynomial::variable(*ratio))?)
    }

    fn root(&mut self, base: Polynomial, degree: u32, hint: Option<&Hint>) -> Checked<Polynomial> {
        if let Some(&Hint::Root(j)) = hint
            && let Definition::Root(own, own_degree) = self.definition(j)?
            && *own_degree == degree
            && self.are_equal(own.into(), base)?
        {
            self.nonnegative.insert(own.into());
            return Ok(Polynomial::variable(j));
        }
        Err("a variable is not the root".to_owned())
    }

    /// The value is one of the operands, or the maximum of some. None of the others can be greater.
    fn max(&self, operands: Vec<Polynomial>, hint: Option<&Hint>) -> Checked<Polynomial> {
        let (value, operands) = (stated_value(hint)?, BTreeSet::from_iter(operands));
        let suffice = |kept: BTreeSet<Polynomial>| {
            let floor = kept.iter().map(|it| self.range(it).lo).max();
            kept.is_subset(&operands) && operands.difference(&kept).all(|it| Some(self.range(it).hi) <= floor)
        };
        let holds = suffice(BTreeSet::from([value.clone()]))
            || matches!(value.as_variable().map(|j| self.definition(j)), Some(Ok(Definition::Max(kept)))
                if suffice(kept.iter().map(Polynomial::from).collect()));
        require!(holds, "a maximum is not what it is said to be").map(|()| value)
    }
}

fn stated_value(hint: Option<&Hint>) -> Checked<Polynomial> {
    let Some(Hint::Value(value)) = hint else { return Err("a function lacks its value".to_owned()) };
    Ok(value.into())
}
