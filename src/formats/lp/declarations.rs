//! The sections about single variables: bounds, integers, binaries and semicontinuous ones.

use std::fmt::Display;

use rustc_hash::FxHashSet;

use super::dialect::Dialect;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::section::Section;
use super::spelling;
use crate::formats::error::{Parsed, Quoted};
use crate::formats::number;
use crate::formats::origin::{Origin, set_default_threshold};
use crate::model::Problem;

impl Parser<'_> {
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
        if variable.upper < f64::INFINITY {
            let name = Quoted(first.text);
            self.warnings.at(
                first.line,
                format_args!("`free` lifts the upper bound of {name}; Gurobi and SCIP would keep it"),
            );
        }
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
            self.stated_zeros.extend((value == 0.0).then_some(j));
        }
        if comparison.kind != Kind::AtLeast {
            variable.upper = value;
        }
        if variable.lower == 0.0 && variable.upper < 0.0 {
            self.negative_uppers.push((j, comparison.line));
        }
    }

    pub(super) fn integer(&mut self, section: Section) -> Parsed<()> {
        self.refuse_unknown_section()?;
        let line = self.lexer.token.line;
        let j = self.declared_variable()?;
        self.builder.problem.variables[j].integer = true;
        match section {
            Section::Binaries => self.binaries.push((j, line)),
            Section::Integers => self.integers.push((j, line)),
            _ => {}
        }
        Ok(())
    }

    /// A name, to which Xpress adds the threshold: `x >= 2`.
    pub(super) fn semicontinuous(&mut self, section: Section) -> Parsed<()> {
        self.refuse_unknown_section()?;
        let (line, j) = (self.lexer.token.line, self.declared_variable()?);
        let has_threshold = self.lexer.accept(Kind::AtLeast)?;
        let threshold = has_threshold.then(|| self.bound_value("a number as the threshold")).transpose()?;
        self.builder.problem.variables[j].integer |= section == Section::SemiIntegers;
        self.semicontinuous.push((j, line, threshold));
        Ok(())
    }

    fn declared_variable(&mut self) -> Parsed<usize> {
        let (token, known) = (self.lexer.token, self.builder.problem.variables.len());
        let j = self.variable()?;
        if j == known {
            self.first_declared.push((j, token.line));
        }
        if !self.call_like.is_empty() && spelling::as_call(token.text).is_some() {
            self.declared_call_like.insert(token.text);
        }
        Ok(j)
    }

    /// What depends on all the sections together, whatever their order.
    pub(super) fn settle_declarations(&mut self) -> Parsed<()> {
        self.judge_call_like_names()?;
        self.stated_zeros.sort_unstable();
        self.settle_integers();
        self.settle_thresholds();
        self.settle_bounds();
        self.settle_constructs()?;
        self.warn_of_unused();
        Ok(())
    }

    /// Rows have no functions, so `pow(gen1)` is a name. But `exp(x)` beside a variable `x` is a slip.
    fn judge_call_like_names(&mut self) -> Parsed<()> {
        let is_from_solver = self.dialect != Dialect::Unknown;
        for token in self.call_like.iter().filter(|token| !self.declared_call_like.contains(token.text)) {
            let Some((function, argument)) = spelling::as_call(token.text) else { continue };
            let has_variable = argument.split([',', '/']).any(|word| self.builder.find(word).is_some());
            let name = Quoted(token.text);
            if has_variable && !is_from_solver {
                let advice = "if that is a variable's name, give it a line in `Bounds`";
                return Err(token
                    .fault(format!("the function `{function}` may stand only in a general or nonlinear constraint (found {name}); {advice}")));
            }
            if has_variable || !is_from_solver {
                self.warnings.at(token.line, format_args!("{name} is read as a name, not as a function"));
            }
        }
        Ok(())
    }

    /// A variable that is only declared is often a misspelling.
    fn warn_of_unused(&mut self) {
        if self.first_declared.is_empty() {
            return;
        }
        let Problem { variables, rows, constructs, .. } = &self.builder.problem;
        let used: FxHashSet<usize> =
            rows.iter().flat_map(|row| row.expression.variables()).chain(constructs.variables()).collect();
        for &(j, line) in self.first_declared.iter().filter(|(j, _)| !used.contains(j)) {
            let name = Quoted(&variables[j].name);
            self.warnings.at(line, format_args!("{name} is not in the objective or in any row"));
        }
    }

    fn lacks_lower_bound(&self, j: usize) -> bool {
        self.builder.problem.variables[j].lower == 0.0 && self.stated_zeros.binary_search(&j).is_err()
    }

    fn settle_integers(&mut self) {
        for (j, line) in std::mem::take(&mut self.integers) {
            let lacks_lower_bound = self.lacks_lower_bound(j);
            let variable = &mut self.builder.problem.variables[j];
            match self.origin {
                _ if !lacks_lower_bound || variable.upper < f64::INFINITY => {}
                Origin::Cplex | Origin::Xpress => variable.upper = 1.0,
                Origin::Unknown => {
                    let name = Quoted(&variable.name);
                    let others = "under this heading, CPLEX and Xpress would make it binary";
                    self.warnings.at(line, format_args!("the integer {name} has no upper bound; {others}"));
                }
                _ => {}
            }
        }
    }

    fn settle_thresholds(&mut self) {
        // CPLEX and SCIP take 1 only in an MPS file.
        let default = (self.origin != Origin::Unknown).then_some(f64::from(self.origin == Origin::Xpress));
        for (j, line, threshold) in std::mem::take(&mut self.semicontinuous) {
            let lacks_lower_bound = self.lacks_lower_bound(j);
            let variable = &mut self.builder.problem.variables[j];
            match threshold {
                // Beside a threshold, Xpress takes a positive lower bound to rule out zero.
                Some(threshold) if variable.lower > 0.0 => {
                    variable.lower = variable.lower.max(threshold);
                    continue;
                }
                Some(threshold) => variable.lower = threshold.max(0.0),
                None if lacks_lower_bound => {
                    set_default_threshold(variable, default, line, &mut self.warnings)
                }
                None => {}
            }
            self.builder.problem.set_semicontinuous(j);
        }
    }

    fn settle_bounds(&mut self) {
        let Problem { variables, constructs, .. } = &mut self.builder.problem;
        for &(j, line) in &self.binaries {
            let variable = &mut variables[j];
            if variable.lower < 0.0 || (1.0 < variable.upper && variable.upper < f64::INFINITY) {
                let name = Quoted(&variable.name);
                self.warnings.at(
                    line,
                    format_args!(
                        "the bounds of the binary {name} are cut to 0 and 1; CPLEX and HiGHS would keep them"
                    ),
                );
            }
            (variable.lower, variable.upper) = (variable.lower.max(0.0), variable.upper.min(1.0));
        }
        for &(j, line) in &self.negative_uppers {
            if variables[j].lower == 0.0
                && variables[j].upper < 0.0
                && !constructs.semicontinuous.contains(&j)
            {
                let name = Quoted(&variables[j].name);
                let effect = "its lower bound is 0 (the default), so the model is infeasible";
                self.warnings.at(line, format_args!("{name} has a negative upper bound and {effect}"));
            }
        }
    }
}
