//! Sums of terms, and the quadratic part in brackets.

use super::dialect::Dialect;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::spelling;
use crate::formats::error::{Parsed, Quoted};
use crate::formats::number;

impl<'a> Parser<'a> {
    /// Reads terms into `self.terms` for as long as a sign joins them.
    pub(super) fn expression(&mut self, in_objective: bool) -> Parsed<()> {
        self.terms.constant = 0.0;
        self.terms.linear.clear();
        self.terms.products.clear();
        if self.lexer.token.kind.is_comparison() {
            return Ok(());
        }
        let mut sign = self.signs()?.unwrap_or(1.0);
        loop {
            if self.lexer.token.kind == Kind::Open {
                self.bracket(sign, in_objective)?;
            } else {
                self.linear_term(sign)?;
            }
            match self.signs()? {
                Some(next) => sign = next,
                None => return Ok(()),
            }
        }
    }

    /// The product of the signs here, if there are any.
    #[inline]
    pub(super) fn signs(&mut self) -> Parsed<Option<f64>> {
        let mut sign = None;
        loop {
            match self.lexer.token.kind {
                Kind::Plus => sign = Some(sign.unwrap_or(1.0)),
                Kind::Minus => sign = Some(-sign.unwrap_or(1.0)),
                _ => return Ok(sign),
            }
            self.builder.limits.step()?;
            self.lexer.advance()?;
        }
    }

    #[inline]
    pub(super) fn coefficient(&mut self) -> Parsed<Option<f64>> {
        let token = &self.lexer.token;
        if token.kind != Kind::Number {
            return Ok(None);
        }
        let value = number::finite(token.text).map_err(|cause| token.fault(cause))?;
        self.lexer.advance()?;
        Ok(Some(value))
    }

    #[inline]
    fn linear_term(&mut self, sign: f64) -> Parsed<()> {
        let coefficient = self.coefficient()?;
        if let Some(value) = coefficient {
            let has_variable = match self.lexer.token.kind {
                Kind::Name if !self.lexer.token.starts_line => true,
                Kind::Name if self.section_is_over()? => false,
                Kind::Name => self.refuse_unknown_section().map(|()| true)?,
                _ => self.lexer.accept(Kind::Times)?,
            };
            if !has_variable {
                self.terms.constant += sign * value;
                return Ok(());
            }
        }
        if let Some(name) =
            self.lexer.token.text.strip_prefix("__pwl(").and_then(|rest| rest.strip_suffix(')'))
            && (sign, coefficient) == (1.0, None)
        {
            self.promised_costs.insert(name, self.lexer.token.line);
            return self.lexer.advance();
        }
        let j = self.variable()?;
        self.terms.linear.push((j, sign * coefficient.unwrap_or(1.0)));
        if matches!(self.lexer.token.kind, Kind::Times | Kind::Power) {
            let at = self.lexer.token;
            self.second_factor(j)?;
            return Err(at.fault("a product or square must stand inside `[ ]`"));
        }
        Ok(())
    }

    fn bracket(&mut self, outer_sign: f64, in_objective: bool) -> Parsed<()> {
        let first = self.terms.products.len();
        let scale = if in_objective { outer_sign / 2.0 } else { outer_sign };
        self.lexer.advance()?;
        let mut sign = self.signs()?.or((self.lexer.token.kind != Kind::Close).then_some(1.0));
        while let Some(factor) = sign {
            let coefficient = self.coefficient()?;
            if coefficient.is_some() {
                self.lexer.accept(Kind::Times)?;
            }
            let i = self.variable()?;
            let j = self.second_factor(i)?;
            self.terms.products.push((i, j, scale * factor * coefficient.unwrap_or(1.0)));
            sign = self.signs()?;
        }
        let close = self.lexer.token;
        if !self.lexer.accept(Kind::Close)? {
            return Err(close.unexpected("`+`, `-` or `]`"));
        }
        match (in_objective, self.lexer.accept(Kind::Slash)?) {
            (true, true) => self.two("`2` after `] /`"),
            (false, false) => Ok(()),
            (true, false) => Err(close.fault(
                "the objective's `[ ]` must be followed by `/ 2`; solvers disagree on its meaning without it",
            )),
            (false, true) if self.dialect == Dialect::Mosek => {
                self.terms.products[first..].iter_mut().for_each(|term| term.2 /= 2.0);
                self.two("`2` after `] /`")
            }
            (false, true) => Err(close.fault("only the objective's `[ ]` is divided by 2, not a row's")),
        }
    }

    fn two(&mut self, expected: &str) -> Parsed<()> {
        let token = self.lexer.token;
        if self.coefficient()? == Some(2.0) { Ok(()) } else { Err(token.unexpected(expected)) }
    }

    /// Reads `^ 2` or `* y` after the variable `first`.
    fn second_factor(&mut self, first: usize) -> Parsed<usize> {
        let at = self.lexer.token;
        let too_high = |reader: &Self, what: &str| {
            let name = Quoted(&reader.builder.problem.variables[first].name);
            at.fault(format!("the term in {name} {what}; `[ ]` holds only squares and products of two"))
        };
        let second = if self.lexer.accept(Kind::Times)? {
            self.variable()?
        } else if self.lexer.accept(Kind::Power)? {
            let exponent = self.lexer.token;
            match self.coefficient()? {
                Some(2.0) => first,
                Some(3.0) => return Err(too_high(self, "is cubic (degree 3)")),
                Some(power) => return Err(too_high(self, &format!("has degree {power}"))),
                None => return Err(exponent.unexpected("the exponent 2")),
            }
        } else {
            return Err(at.unexpected("`^ 2` or `*` (a term inside `[ ]` is a square or a product)"));
        };
        if matches!(self.lexer.token.kind, Kind::Times | Kind::Power) {
            return Err(too_high(self, "is cubic or higher (degree above 2)"));
        }
        Ok(second)
    }

    /// Takes a variable's name. The first mention creates the variable.
    #[inline]
    pub(super) fn variable(&mut self) -> Parsed<usize> {
        if self.lexer.token.kind != Kind::Name {
            return Err(self.lexer.token.unexpected("a variable"));
        }
        let j = match self.builder.find(self.lexer.token.text) {
            Some(j) => j,
            None => self.new_variable(self.lexer.token)?,
        };
        self.has_unspaced_terms |= self.lexer.touches_a_term();
        self.lexer.advance()?;
        Ok(j)
    }

    /// Names may hold nearly anything, so a slip in a formula can pass for one. The likely slips stop here.
    pub(super) fn new_variable(&mut self, token: Token<'a>) -> Parsed<usize> {
        let (name, shown) = (token.text, Quoted(token.text));
        if let Some(cause) = spelling::objection_to(name) {
            return Err(token.fault(format!("{shown} {cause}")));
        }
        if spelling::is_function(name) {
            let next = self.lexer.peek()?;
            if next.text.starts_with('(') && !next.starts_line {
                return Err(token.fault(format!(
                    "the function {shown} may stand only in a general or nonlinear constraint"
                )));
            }
        } else if spelling::as_call(name).is_some() {
            self.call_like.push(token);
        }
        if name.rsplit_once('/').is_some_and(|(_, divisor)| divisor.parse::<f64>().is_ok()) {
            self.warnings.at(token.line, format_args!("{shown} is read as a name, not as a division"));
        }
        self.builder.create(name, token.line)
    }
}
