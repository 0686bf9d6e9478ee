//! The sections of an LP file that hold sets, functions and nonlinear expressions.

use super::lexer::{Kind, Lexer, Token};
use super::parser::Parser;
use super::words::Words;
use crate::formats::error::{Fault, Parsed, Quoted};
use crate::formats::general::{self, Tree};
use crate::formats::number;
use crate::formats::origin::Origin;
use crate::model::{Expression, Function, Rule, SosKind};

fn kind_named(word: &str) -> Option<SosKind> {
    match word {
        "S1" | "s1" => Some(SosKind::One),
        "S2" | "s2" => Some(SosKind::Two),
        _ => None,
    }
}

/// The kind of the set whose `S1 ::` or `S2 ::` the lexer is at.
fn set_kind(lexer: &Lexer<'_>) -> Option<SosKind> {
    let kind = kind_named(lexer.token.text)?;
    let mut ahead = *lexer;
    (0..2).all(|_| ahead.advance().is_ok() && ahead.token.kind == Kind::Colon).then_some(kind)
}

impl<'a> Parser<'a> {
    /// Passes the start of a set, with its label, if the lexer is at one.
    fn set_heading(lexer: &mut Lexer<'a>) -> Parsed<Option<(Option<&'a str>, SosKind)>> {
        let label = if set_kind(lexer).is_some() { None } else { lexer.label()? };
        let Some(kind) = set_kind(lexer) else { return Ok(None) };
        (0..3).try_for_each(|_| lexer.advance())?;
        Ok(Some((label, kind)))
    }

    pub(super) fn set(&mut self) -> Parsed<()> {
        let first = self.lexer.token;
        let (label, kind) = Self::set_heading(&mut self.lexer)?
            .ok_or_else(|| first.unexpected("a set such as `s: S1 :: x:1 y:2`"))?;
        let mut members = Vec::new();
        while !self.section_is_over()? && Self::set_heading(&mut { self.lexer })?.is_none() {
            self.builder.limits.step()?;
            let j = self.variable()?;
            if !self.lexer.accept(Kind::Colon)? {
                return Err(self.lexer.token.unexpected("`:` and the member's weight"));
            }
            let sign = self.signs()?.unwrap_or(1.0);
            let weight =
                self.coefficient()?.ok_or_else(|| self.lexer.token.unexpected("the member's weight"))?;
            members.push((j, sign * weight));
        }
        self.constructs.add(first.line, label, Rule::Sos(kind, members));
        Ok(())
    }

    /// Xpress's `s: x + 2 y = S1`, whose coefficients are the weights. Tells whether the terms just read are one.
    pub(super) fn set_as_row(&mut self, line: usize, label: Option<&str>) -> Parsed<bool> {
        if self.lexer.token.kind != Kind::Equal {
            return Ok(false);
        }
        // If a variable has that name, it was put on the wrong side of a row.
        let next = self.lexer.peek()?;
        let is_meant = |_: &SosKind| self.origin == Origin::Xpress || self.builder.find(next.text).is_none();
        let Some(kind) = kind_named(next.text).filter(is_meant) else { return Ok(false) };
        if !self.terms.is_linear() || self.terms.constant != 0.0 {
            return Err(next.fault("a set holds only weights and variables, as in `x + 2 y = S1`"));
        }
        self.constructs.add(line, label, Rule::Sos(kind, self.terms.linear.clone()));
        (0..2).try_for_each(|_| self.lexer.advance())?;
        if !(self.lexer.token.starts_line || self.section_is_over()? || { self.lexer }.label()?.is_some()) {
            return Err(self.lexer.token.unexpected("the end of the set"));
        }
        Ok(true)
    }

    pub(super) fn general_constraint(&mut self) -> Parsed<()> {
        let line = self.lexer.token.line;
        self.defined_by(|parser, words, owner| {
            let keyword = words.plain("a function such as `MAX`")?;
            if keyword.eq_ignore_ascii_case("NL") {
                words.expect(":")?;
                return parser.tree(words, owner).map(Function::Expression);
            }
            let spelled = keyword.to_ascii_uppercase();
            // Gurobi makes the base a part of the keyword, as in `LOG_10`.
            let base = spelled.strip_prefix("LOG_").and_then(|base| number::real(base).ok());
            let keyword = if base.is_some() { "LOGA" } else { &spelled };
            let (variables, mut numbers) = parser.operands(keyword, words)?;
            numbers.extend(base);
            general::function(keyword, variables, &numbers, parser.origin, line, &mut parser.warnings)
                .map_err(|cause| words.fault(format!("in {owner}: {cause}")))
        })
    }

    /// CPLEX's `y = x 0.5 (0, 0) (1, 1) 2`, with the slopes at either end.
    pub(super) fn piecewise_constraint(&mut self) -> Parsed<()> {
        self.defined_by(|parser, words, _| {
            let x = parser.named(words)?;
            Ok(Function::PiecewiseLinear(
                x,
                general::with_slopes(words.number()?, words.points()?, words.number()?),
            ))
        })
    }

    /// Reads `label: result =`, and leaves the rest to `function`.
    fn defined_by(
        &mut self,
        function: impl FnOnce(&mut Self, &mut Words<'a>, &str) -> Parsed<Function>,
    ) -> Parsed<()> {
        let (line, label) = (self.lexer.token.line, self.lexer.label()?);
        let mut words = Words::at(&self.lexer);
        words.skip_options();
        let result = self.named(&mut words)?;
        words.expect("=")?;
        let function = function(self, &mut words, &owner(label))?;
        self.constructs.add(line, label, Rule::Function { result, function });
        words.hand_back(&mut self.lexer)
    }

    pub(super) fn nonlinear_row(&mut self) -> Parsed<()> {
        let (line, label) = (self.lexer.token.line, self.lexer.label()?);
        let expression = self.whole_tree(&owner(label))?;
        let (lower, upper) = self.sides()?;
        self.constructs.add(line, label, Rule::Nonlinear { lower, expression, upper });
        Ok(())
    }

    pub(super) fn nonlinear_objective(&mut self) -> Parsed<()> {
        let (line, expression) = (self.lexer.token.line, self.whole_tree("the objective")?);
        self.constructs.add_to_objective(line, expression);
        Ok(())
    }

    /// Gurobi's `x: (0, 0) (1, 1)`.
    pub(super) fn piecewise_cost(&mut self) -> Parsed<()> {
        let (line, j) = (self.lexer.token.line, self.variable()?);
        let mut words = Words::at(&self.lexer);
        words.expect(":")?;
        self.constructs.add_cost(line, j, words.points()?);
        self.promised_costs.remove(self.builder.problem.variables[j].name.as_str());
        words.hand_back(&mut self.lexer)
    }

    fn named(&mut self, words: &mut Words<'a>) -> Parsed<usize> {
        self.builder.limits.step()?;
        let (before, name) = (*words, words.name(|word| self.builder.find(word).is_some())?);
        if let Some(j) = self.builder.find(name) {
            return Ok(j);
        }
        let token = Lexer::new(name)
            .map(|lexer| lexer.token)
            .ok()
            .filter(|it| it.kind == Kind::Name && it.text == name);
        let line = words.line();
        self.new_variable(Token { line, ..token.ok_or_else(|| before.unexpected("a variable"))? })
    }

    /// What [`general::function`] takes.
    fn operands(&mut self, keyword: &str, words: &mut Words<'a>) -> Parsed<(Vec<usize>, Vec<f64>)> {
        let (mut variables, mut numbers) = (Vec::new(), Vec::new());
        if !general::KEYWORDS.contains(&keyword) {
            return Ok((variables, numbers));
        }
        words.expect("(")?;
        if keyword == "NORM" {
            numbers.push(words.try_number().ok_or_else(|| words.unexpected("the norm's order"))?);
            [")", "("].into_iter().try_for_each(|mark| words.expect(mark))?;
        }
        if keyword == "EXPA" {
            numbers.push(words.number()?);
            words.expect("^")?;
        }
        while !words.accept(")") {
            if keyword == "POLY" {
                let sign = if !words.accept("+") && words.accept("-") { -1.0 } else { 1.0 };
                let coefficient = sign * words.try_number().unwrap_or(1.0);
                let is_constant = ["+", "-", ")"].iter().any(|mark| { *words }.accept(mark));
                variables.extend((!is_constant).then(|| self.named(words)).transpose()?);
                variables.dedup();
                numbers.extend([
                    if words.accept("^") { words.number()? } else { f64::from(!is_constant) },
                    coefficient,
                ]);
                continue;
            }
            match words.try_number() {
                Some(constant) => numbers.push(number::widened(constant)),
                None => variables.push(self.named(words)?),
            }
            if keyword == "POW" && words.accept("^") {
                numbers.push(words.number()?);
            }
            if !words.accept(",") && !{ *words }.accept(")") {
                return Err(words.unexpected("`,` or `)`"));
            }
        }
        if keyword == "PWL" {
            words.expect(":")?;
            numbers.extend(words.points()?.into_iter().flat_map(<[f64; 2]>::from));
        }
        Ok((variables, numbers))
    }

    fn whole_tree(&mut self, owner: &str) -> Parsed<Expression> {
        let mut words = Words::at(&self.lexer);
        let expression = self.tree(&mut words, owner)?;
        words.hand_back(&mut self.lexer).map(|()| expression)
    }

    /// Entries such as `( VARIABLE , x , 0 )`.
    fn tree(&mut self, words: &mut Words<'a>, owner: &str) -> Parsed<Expression> {
        let (mut tree, fault) =
            (Tree::default(), |at: &Words<'_>, cause| at.fault(format!("in {owner}: {cause}")));
        words.expect("(")?;
        loop {
            self.builder.limits.step()?;
            let operator = words.plain("an operator")?;
            words.expect(",")?;
            let is_variable = operator.eq_ignore_ascii_case("VARIABLE");
            let (j, datum) =
                if is_variable { (self.named(words)?, "") } else { (0, words.plain("a number")?) };
            words.expect(",")?;
            tree.add([operator, datum, words.plain("the parent's place")?], || Ok(j))
                .map_err(|cause| fault(words, cause))?;
            words.expect(")")?;
            if !words.accept("(") {
                return tree.finish(&mut self.warnings).map_err(|cause| fault(words, cause));
            }
        }
    }

    /// Hands the constructs to the problem, once its variables are settled.
    pub(super) fn settle_constructs(&mut self) -> Parsed<()> {
        if let Some((name, &line)) = self.promised_costs.first_key_value() {
            return Err(Fault::at(line, format!("{} has no points in a section `PWLObj`", Quoted(name))));
        }
        std::mem::take(&mut self.constructs).move_into(
            &mut self.builder.problem,
            self.origin,
            &mut self.warnings,
        )
    }
}

fn owner(label: Option<&str>) -> String {
    label.map_or("a constraint".to_owned(), |label| format!("constraint {}", Quoted(label)))
}
