//! From bytes to the edits of presolve.

use std::io::Read;

use super::{Decoded, Decoder, malformed};
use crate::model::Quadratic;
use crate::proof::format::{CaseRow, Cases, Edit, NewRow, Ordering};

impl<R: Read> Decoder<R> {
    pub(super) fn edit(&mut self) -> Decoded<Edit> {
        Ok(match self.byte()? {
            0 => Edit::Restart,
            1 => Edit::Narrow(self.terms()?, self.list(Self::limit)?),
            2 => Edit::Widen(self.list(Self::limit)?),
            3 => Edit::Fix(self.list(Self::flagged_variable)?),
            4 => Edit::Drop(self.rising(Self::row)?),
            5 => Edit::Press(self.list(Self::variable)?),
            6 => Edit::Row(Box::new(self.new_row()?)),
            7 => Edit::Objective(self.quadratic()?, self.terms()?),
            8 => Edit::Exchange(self.list(|it| Ok((it.variable()?, it.rising(Self::variable)?)))?),
            9 => self.scale()?,
            10 => Edit::Split(self.list(|it| it.rising(Self::variable))?),
            11 => Edit::Cases(Box::new(self.cases()?)),
            12 => Edit::Define(self.list(|it| Ok((it.variable()?, it.row()?)))?),
            13 => Edit::Order(self.list(|it| {
                Ok(Ordering {
                    leader: it.variable()?,
                    symmetry: it.list(|it| Ok((it.variable()?, it.variable()?)))?,
                })
            })?),
            14 => Edit::Mirror(self.list(Self::variable)?),
            15 => Edit::Eliminate(self.list(Self::variable)?),
            16 => Edit::Lean(self.list(|it| Ok((it.variable()?, it.row()?)))?),
            17 => Edit::Introduce(self.row_expression()?),
            other => return malformed(format!("there is no edit of kind {other}")),
        })
    }

    fn new_row(&mut self) -> Decoded<NewRow> {
        let (index, expression) = (self.row()?, self.row_expression()?);
        let sides = [(self.extended()?, self.terms()?), (self.extended()?, self.terms()?)];
        Ok(NewRow { index, expression, sides })
    }

    pub(super) fn row_expression(&mut self) -> Decoded<Quadratic> {
        let expression = self.quadratic()?;
        if expression.constant == 0.0 { Ok(expression) } else { malformed("a row has a constant") }
    }

    fn cases(&mut self) -> Decoded<Cases> {
        let steps = |it: &mut Self| it.list(|it| Ok((it.terms()?, it.optional(Self::limit)?)));
        let row = |it: &mut Self| {
            Ok(CaseRow {
                expression: it.row_expression()?,
                upper: it.number()?,
                terms: [it.terms()?, it.terms()?],
            })
        };
        Ok(Cases {
            variable: self.variable()?,
            steps: [steps(self)?, steps(self)?],
            limits: self.list(Self::limit)?,
            rows: self.list(row)?,
        })
    }

    fn scale(&mut self) -> Decoded<Edit> {
        let (units, factors) = (self.list(Self::number)?, self.list(Self::number)?);
        if !units.iter().chain(&factors).all(|&number| number > 0.0) {
            return malformed("a number of a scaling is not positive");
        }
        Ok(Edit::Scale { units, factors })
    }
}
