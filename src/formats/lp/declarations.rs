//! The sections about single variables: bounds, integers and binaries.

use std::fmt::Display;

use super::lexer::{Kind, Token};
use super::reader::Reader;
use crate::formats::error::{Parsed, Quoted};
use crate::formats::number;

impl Reader<'_> {
    /// A signed number or infinity.
    pub(super) fn bound_value(&mut self, expected: impl Display) -> Parsed<f64> {
        let sign = self.signs()?.unwrap_or(1.0);
        let token = self.lexer.token;
        if !(token.kind == Kind::Number || token.is_infinity() || token.is_word("nan")) {
            return Err(token.unexpected(expected));
        }
        let value = number::real(token.text).map_err(|cause| token.fault(cause))?;
        self.lexer.advance()?;
        Ok(number::widened(sign * value) + 0.0)
    }

    /// One of `l <= x <= u`, `l <= x`, `x <= u`, `x = v` and `x free`, with comparisons either way round.
    pub(super) fn bound(&mut self) -> Parsed<()> {
        let first = self.lexer.token;
        if first.kind != Kind::Name || first.is_infinity() {
            return self.bound_that_starts_with_a_value();
        }
        let next = self.lexer.peek()?;
        if !(next.kind.is_comparison() || next.is_word("free")) {
            let is_heading = next.starts_line && self.builder.find(first.text).is_none();
            let expected = format!("a comparison or `free` after {}", Quoted(first.text));
            return Err(if is_heading { self.stray(&expected) } else { next.unexpected(expected) });
        }
        let j = self.declared_variable()?;
        if next.kind.is_comparison() {
            return self.bound_after(j);
        }
        let variable = &mut self.builder.problem.variables[j];
        (variable.lower, variable.upper) = (f64::NEG_INFINITY, f64::INFINITY);
        self.lexer.advance()
    }

    fn bound_that_starts_with_a_value(&mut self) -> Parsed<()> {
        let value = self.bound_value("a bound such as `0 <= x <= 1`")?;
        let comparison = self.lexer.token;
        let mirrored = match comparison.kind {
            Kind::AtMost => Kind::AtLeast,
            Kind::AtLeast => Kind::AtMost,
            Kind::Equal => Kind::Equal,
            _ => return Err(comparison.unexpected("a comparison such as `<=`")),
        };
        self.lexer.advance()?;
        let j = self.declared_variable()?;
        self.set_bound(j, Token { kind: mirrored, ..comparison }, value);
        let second = self.lexer.token;
        if !second.kind.is_comparison() {
            return Ok(());
        }
        if second.kind != comparison.kind || second.kind == Kind::Equal {
            return Err(second.fault("the two comparisons of a bound must both be `<=` or both be `>=`"));
        }
        self.bound_after(j)
    }

    fn bound_after(&mut self, j: usize) -> Parsed<()> {
        let comparison = self.lexer.token;
        self.lexer.advance()?;
        let value = self.bound_value("a number as the bound")?;
        self.set_bound(j, comparison, value);
        Ok(())
    }

    fn set_bound(&mut self, j: usize, comparison: Token<'_>, value: f64) {
        let variable = &mut self.builder.problem.variables[j];
        if comparison.kind != Kind::AtMost {
            variable.lower = value;
        }
        if comparison.kind != Kind::AtLeast {
            variable.upper = value;
        }
        if variable.lower == 0.0 && variable.upper < 0.0 {
            self.negative_uppers.push((j, comparison.line));
        }
    }

    pub(super) fn integer(&mut self, is_binary: bool) -> Parsed<()> {
        self.refuse_unknown_section()?;
        let j = self.declared_variable()?;
        self.builder.problem.variables[j].integer = true;
        if is_binary {
            self.binaries.push(j);
        }
        Ok(())
    }

    /// A variable that first appears here is often a misspelling.
    fn declared_variable(&mut self) -> Parsed<usize> {
        let (token, known) = (self.lexer.token, self.builder.problem.variables.len());
        let j = self.variable()?;
        if j == known {
            let name = Quoted(token.text);
            self.warnings.at(token.line, format_args!("{name} is not in the objective or in any row"));
        }
        Ok(j)
    }

    /// What depends on all the sections together, whatever their order.
    pub(super) fn settle_bounds(&mut self) {
        let variables = &mut self.builder.problem.variables;
        for &j in &self.binaries {
            let variable = &mut variables[j];
            (variable.lower, variable.upper) = (variable.lower.max(0.0), variable.upper.min(1.0));
        }
        for &(j, line) in &self.negative_uppers {
            if variables[j].lower == 0.0 && variables[j].upper < 0.0 {
                let name = Quoted(&variables[j].name);
                let effect = "its lower bound is 0 (the default), so the model is infeasible";
                self.warnings.at(line, format_args!("{name} has a negative upper bound and {effect}"));
            }
        }
    }
}
