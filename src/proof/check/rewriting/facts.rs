//! What each kind of fact says, taken from the model and the definitions alone.

use super::Knowledge;
use super::algebra::Polynomial;
use super::variables::Blend;
use crate::model::{Kind, Rule};
use crate::proof::check::number::{Exact, Number};
use crate::proof::check::range::{End, Range};
use crate::proof::check::{Checked, require};
use crate::proof::format::{Choice, Definition, Fact, Owner};

const INFINITY: f64 = f64::INFINITY;

/// At each feasible point the switch is 0 or 1. Where it is 1, the polynomial lies between the sides.
pub(super) struct Statement {
    pub switch: Polynomial,
    pub sides: Range,
    pub polynomial: Polynomial,
}

fn always(lower: f64, polynomial: Polynomial, upper: f64) -> Statement {
    Statement { switch: Polynomial::constant(1.0), sides: Range::between(lower, upper), polynomial }
}

fn no_such_fact<T>() -> Checked<T> {
    Err("a row names a fact that the model does not have".to_owned())
}

impl Statement {
    fn loosened(self, slack: f64) -> Self {
        Self { sides: self.sides + Range::between(-slack, slack), ..self }
    }
}

impl Knowledge<'_> {
    pub(super) fn statement(&self, fact: Fact) -> Checked<Statement> {
        let variable = Polynomial::variable;
        Ok(match fact {
            Fact::Source(i) => {
                let Some(source) = &self.problem.rows[i].source else { return no_such_fact() };
                always(source.lower, self.expression(Owner::Row(i)), source.upper)
                    .loosened(self.slack_of_source(i).unwrap_or_default())
            }
            Fact::Constraint(k) => self.constraint(k)?,
            Fact::Definition(j) => always(0.0, self.equation(j)?, 0.0),
            Fact::Operand(j, place) => always(0.0, self.lead(j, place)?, INFINITY),
            Fact::Floor(j, floor) => {
                let Definition::Max(operands) = self.definition(j)? else { return no_such_fact() };
                let operands: Vec<Polynomial> = operands.iter().map(Polynomial::from).collect();
                let holds = operands.iter().all(|operand| self.range(operand).lo >= End::of(floor));
                require!(holds, "an operand may lie below the floor")?;
                let above = |value: Polynomial| value - Polynomial::constant(floor);
                let total: Polynomial = operands.into_iter().map(above).sum();
                always(0.0, total - above(variable(j)), INFINITY)
            }
            Fact::Total(j) => {
                let is_point = |blend: &Blend, place| Exact::of(blend.is_point(place).into());
                always(1.0, self.blended(j, is_point)?, 1.0)
            }
            Fact::Argument(j) => {
                let blended = self.blended(j, |blend, place| blend.step(place)[0].clone())?;
                always(0.0, blended - self.blend(j)?.argument.as_ref().into(), 0.0)
            }
            Fact::Order(choice, k) => {
                always(0.0, self.binary(choice, k)? - self.binary(choice, k + 1)?, INFINITY)
            }
            Fact::Alternative(choice, place) => self.alternative(choice, place)?,
            Fact::Norm(j, first) => always(0.0, variable(j) - self.norm_terms(j, first)?, INFINITY),
            Fact::Shares(j, first) => always(1.0, self.shares(j, first)?, 1.0),
            Fact::Jump(j, is_on) => {
                let &Definition::Curve { curve, argument, .. } = self.definition(j)? else {
                    return no_such_fact();
                };
                let (x, off) = (variable(argument), Polynomial::constant(1.0) - variable(j));
                match (curve.kind, is_on) {
                    (Kind::Floor, _) => always(0.0, x - variable(j), 1.0),
                    // A positive whole number is at least 1.
                    (Kind::Step, true) => Statement {
                        switch: variable(j),
                        ..always(self.is_whole[argument].into(), x, INFINITY)
                    },
                    (Kind::Step, false) => Statement { switch: off, ..always(-INFINITY, x, 0.0) },
                    _ => return no_such_fact(),
                }
            }
        })
    }

    /// `None` if the row has a variable without bounds.
    pub(super) fn slack_of_source(&self, i: usize) -> Option<f64> {
        let source = self.problem.rows[i].source.as_ref()?;
        self.slack.of_expression(source.lower, &source.expression, source.upper)
    }

    fn expression(&self, owner: Owner) -> Polynomial {
        self.expressions[&owner].clone()
    }

    fn constraint(&self, k: usize) -> Checked<Statement> {
        let rule = &self.problem.constructs.constraints[k].rule;
        let statement = match rule {
            Rule::Sos(..) => return no_such_fact(),
            Rule::Indicator { binary, value, lower, expression, upper } => {
                let (switch, row) =
                    (Polynomial::variable(*binary), self.slack.loosened(*lower, expression, *upper));
                let switch = if *value { switch } else { Polynomial::constant(1.0) - switch };
                Statement { switch, ..always(row.lower, (&row.expression).into(), row.upper) }
            }
            Rule::Complementarity { lower, upper, .. } => {
                always(*lower, self.expression(Owner::Partner(k)), *upper)
            }
            Rule::Function { result, function } => {
                let value = match function.as_piecewise() {
                    Some(_) => {
                        self.graphs.get(&k).map_or_else(no_such_fact, |&j| Ok(Polynomial::variable(j)))?
                    }
                    None => self.expression(Owner::Constraint(k)),
                };
                always(0.0, Polynomial::variable(*result) - value, 0.0)
            }
            Rule::Nonlinear { lower, upper, .. } => {
                always(*lower, self.expression(Owner::Constraint(k)), *upper)
            }
        };
        Ok(statement.loosened(self.slack.of_rule(rule)))
    }

    /// What is zero by the variable's definition.
    pub(super) fn equation(&self, j: usize) -> Checked<Polynomial> {
        let variable = Polynomial::variable(j);
        match self.definition(j)? {
            Definition::Value(value) => Ok(variable - value.into()),
            Definition::Quotient(numerator, denominator) => {
                let denominator = Polynomial::from(denominator);
                let holds = self.nonzero.contains(&denominator)
                    || !self.range(&denominator).contains(&Range::of(0.0));
                require!(holds, "a denominator may be zero")?;
                Ok(variable.times(&denominator)? - numerator.into())
            }
            Definition::Root(base, degree) => {
                require!(self.nonnegative.contains(&base.into()), "a root's base may be negative")?;
                Ok(variable.raised((*degree).into())? - base.into())
            }
            Definition::Piecewise(..) | Definition::Graph(_) => {
                Ok(variable - self.blended(j, |blend, place| blend.step(place)[1].clone())?)
            }
            Definition::Max(_)
            | Definition::Weight(..)
            | Definition::After(..)
            | Definition::Curve { .. }
            | Definition::Perspective { .. } => no_such_fact(),
        }
    }

    /// The sum of a piecewise-linear variable's weights, each with the coefficient of its place.
    fn blended(&self, j: usize, coefficient: impl Fn(&Blend, usize) -> Exact) -> Checked<Polynomial> {
        let blend = self.blend(j)?;
        let weight = |place| self.weights.get(&(j, place)).copied().map(Polynomial::variable);
        let term = |place| Some(weight(place)?.scaled(&coefficient(&blend, place)));
        Ok((0..blend.points.len() + 2).filter_map(term).sum())
    }

    /// A maximum less one of its operands.
    fn lead(&self, j: usize, place: usize) -> Checked<Polynomial> {
        let Definition::Max(operands) = self.definition(j)? else { return no_such_fact() };
        operands.get(place).map_or_else(no_such_fact, |operand| Ok(Polynomial::variable(j) - operand.into()))
    }

    /// If the fact is that a maximum equals an operand: the most by which another can pass that.
    pub(super) fn most_lead(&self, fact: Fact) -> End<Exact> {
        let Fact::Alternative(Choice::Leader(j), place) = fact else { return End::Above };
        let Ok(Definition::Max(operands)) = self.definition(j) else { return End::Above };
        let lead = |other| (self.range(&Polynomial::from(other)) - self.range(&(&operands[place]).into())).hi;
        operands.iter().filter(|&other| *other != operands[place]).map(lead).fold(End::of(0.0), End::max)
    }

    fn binary(&self, choice: Choice, alternative: usize) -> Checked<Polynomial> {
        let binary = self.binaries.get(&(choice, alternative)).ok_or("a choice lacks a binary")?;
        Ok(Polynomial::variable(*binary))
    }

    /// 1 if the alternative that holds, of `count`, is one from `first` to `last`. Else 0.
    fn among(&self, choice: Choice, count: usize, first: usize, last: usize) -> Checked<Polynomial> {
        let is_from = |k: usize| match k {
            0 => Ok(Polynomial::constant(1.0)),
            _ if k >= count => Ok(Polynomial::default()),
            _ => self.binary(choice, k - 1),
        };
        Ok(is_from(first)? - is_from(last + 1)?)
    }

    fn alternative(&self, choice: Choice, place: usize) -> Checked<Statement> {
        let (variable, rule) =
            (Polynomial::variable, |k: usize| &self.problem.constructs.constraints[k].rule);
        let of_set = |width: usize, count: usize, member: Option<usize>| {
            let Some(member) = member.filter(|_| count > width) else { return no_such_fact() };
            let is_in = self.among(choice, count - width + 1, place.saturating_sub(width - 1), place)?;
            Ok(Statement { switch: Polynomial::constant(1.0) - is_in, ..always(0.0, variable(member), 0.0) })
        };
        let of_list = |list: Vec<Statement>| {
            let switch = self.among(choice, list.len(), place, place)?;
            let Some(statement) = list.into_iter().nth(place) else { return no_such_fact() };
            Ok(Statement { switch, ..statement })
        };
        match choice {
            Choice::Set(k) => {
                let Rule::Sos(kind, members) = rule(k) else { return no_such_fact() };
                of_set(kind.width(), members.len(), members.get(place).map(|member| member.0))
            }
            Choice::Weights(j) => {
                let Some(members) = self.members.get(&j) else { return no_such_fact() };
                of_set(2, members.len(), members.get(place).copied().flatten())
            }
            Choice::Semicontinuous(j) => {
                let own = &self.problem.variables[j];
                of_list(vec![always(0.0, variable(j), 0.0), always(own.lower, variable(j), own.upper)])
            }
            Choice::Complementarity(k, is_upper) => {
                let Rule::Complementarity { lower, upper, .. } = rule(k) else { return no_such_fact() };
                let [body, partner] =
                    [Owner::Constraint(k), Owner::Partner(k)].map(|owner| self.expression(owner));
                let (body, partner, side) =
                    if is_upper { (-body, -partner, -upper) } else { (body, partner, *lower) };
                let at_side = side.is_finite().then(|| always(-INFINITY, partner, side));
                of_list([always(-INFINITY, body, 0.0)].into_iter().chain(at_side).collect())
            }
            Choice::Leader(j) => {
                let Definition::Max(operands) = self.definition(j)? else { return no_such_fact() };
                let switch = self.among(choice, operands.len(), place, place)?;
                Ok(Statement { switch, ..always(-INFINITY, self.lead(j, place)?, 0.0) })
            }
            Choice::Sign(j) => {
                let Definition::Quotient(_, denominator) = self.definition(j)? else { return no_such_fact() };
                let denominator = Polynomial::from(denominator);
                of_list([denominator.clone(), -denominator].map(|it| always(-INFINITY, it, 0.0)).into())
            }
        }
    }
}
