//! From bytes to a rewriting. A definition names only variables before its own.

use std::io::Read;

use super::{Decoded, Decoder, index, malformed};
use crate::model::{Exponent, Problem};
use crate::proof::format::{
    Auxiliary, Choice, Definition, DerivedRow, Fact, Hint, Owner, Polynomial, Rewriting, RowForm,
};

impl<R: Read> Decoder<R> {
    pub fn rewriting(&mut self, problem: &Problem) -> Decoded<Rewriting> {
        (self.variables, self.rows) = (problem.variables.len(), problem.rows.len());
        let most_slack = self.extended()?;
        if most_slack < 0.0 {
            return malformed("the most slack is negative");
        }
        Ok(Rewriting {
            most_slack,
            narrowings: self.list(|it| Ok((it.row()?, it.list(Self::limit)?)))?,
            auxiliaries: self.list(|it| it.auxiliary(problem).inspect(|_| it.variables += 1))?,
            hints: self.list(|it| Ok((it.owner(problem)?, it.list(|it| Ok((it.count()?, it.hint()?)))?)))?,
            rows: self.list(|it| it.derived_row(problem))?,
            objective: self.optional(Self::quadratic)?,
        })
    }

    fn constraint(&mut self, problem: &Problem) -> Decoded<usize> {
        index(self.count()?, problem.constructs.constraints.len(), "constraint")
    }

    fn own_variable(&mut self, problem: &Problem) -> Decoded<usize> {
        index(self.count()?, problem.variables.len(), "variable")
    }

    fn owner(&mut self, problem: &Problem) -> Decoded<Owner> {
        Ok(match self.byte()? {
            0 => Owner::Objective,
            1 => Owner::Row(self.row()?),
            2 => Owner::Constraint(self.constraint(problem)?),
            3 => Owner::Partner(self.constraint(problem)?),
            4 => Owner::Variable(self.own_variable(problem)?),
            other => return malformed(format!("there is no owner of kind {other}")),
        })
    }

    fn auxiliary(&mut self, problem: &Problem) -> Decoded<Auxiliary> {
        let (owner, lower, upper, integer) =
            (self.owner(problem)?, self.extended()?, self.extended()?, self.flag()?);
        let definition = match self.byte()? {
            0 => Definition::Value(self.quadratic()?),
            1 => Definition::Quotient(self.quadratic()?, self.quadratic()?),
            2 => Definition::Root(
                self.quadratic()?,
                index(self.count()?, Exponent::LARGEST as usize + 1, "root of degree")? as u32,
            ),
            3 => Definition::Max(self.list(Self::quadratic)?),
            4 => Definition::Piecewise(self.quadratic()?, self.list(|it| Ok((it.number()?, it.number()?)))?),
            5 => Definition::Graph(self.constraint(problem)?),
            6 => Definition::Weight(self.variable()?, self.count()?),
            7 => Definition::After(self.choice(problem)?, self.count()?),
            other => return malformed(format!("there is no definition of kind {other}")),
        };
        Ok(Auxiliary { owner, lower, upper, integer, definition })
    }

    fn choice(&mut self, problem: &Problem) -> Decoded<Choice> {
        Ok(match self.byte()? {
            0 => Choice::Set(self.constraint(problem)?),
            1 => Choice::Weights(self.variable()?),
            2 => Choice::Semicontinuous(self.own_variable(problem)?),
            3 => Choice::Complementarity(self.constraint(problem)?, self.flag()?),
            4 => Choice::Leader(self.variable()?),
            5 => Choice::Sign(self.variable()?),
            other => return malformed(format!("there is no choice of kind {other}")),
        })
    }

    fn polynomial(&mut self) -> Decoded<Polynomial> {
        self.list(|it| Ok((it.list(|it| Ok((it.variable()?, it.count()? as u32)))?, it.number()?)))
    }

    fn hint(&mut self) -> Decoded<Hint> {
        Ok(match self.byte()? {
            0 => Hint::Operands(self.list(Self::polynomial)?),
            1 => Hint::Root(self.variable()?),
            2 => {
                Hint::Division { whole: self.number()?, factor: self.polynomial()?, ratio: self.variable()? }
            }
            3 => Hint::Value(self.polynomial()?),
            other => return malformed(format!("there is no hint of kind {other}")),
        })
    }

    fn derived_row(&mut self, problem: &Problem) -> Decoded<DerivedRow> {
        let owner = self.owner(problem)?;
        let fact = match self.byte()? {
            0 => Fact::Source(self.row()?),
            1 => Fact::Constraint(self.constraint(problem)?),
            2 => Fact::Definition(self.variable()?),
            3 => Fact::Operand(self.variable()?, self.count()?),
            4 => Fact::Floor(self.variable()?, self.number()?),
            5 => Fact::Total(self.variable()?),
            6 => Fact::Argument(self.variable()?),
            7 => Fact::Order(self.choice(problem)?, self.count()?),
            8 => Fact::Alternative(self.choice(problem)?, self.count()?),
            other => return malformed(format!("there is no fact of kind {other}")),
        };
        let form = match self.byte()? {
            0 => RowForm::Exact,
            1 => RowForm::Rounded,
            2 => RowForm::Switched {
                is_upper: self.flag()?,
                excess: self.quadratic()?,
                reach: self.extended()?,
            },
            other => return malformed(format!("there is no form of a row of kind {other}")),
        };
        let (lower, expression, upper) = (self.extended()?, self.row_expression()?, self.extended()?);
        Ok(DerivedRow { owner, fact, form, lower, expression, upper, is_loosened_equality: self.flag()? })
    }
}
