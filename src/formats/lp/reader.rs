//! The sections of an LP file, its objective and its rows.

use super::comments;
use super::dialect::Dialect;
use super::lexer::{Kind, Lexer, Token};
use super::parser::{Parser, unknown_section};
use super::section::{self, Section};
use super::unspaced::Unspaced;
use crate::formats::builder::{self, STRICT_INDICATOR};
use crate::formats::error::{Fault, Parsed, Quoted, Warnings};
use crate::formats::general::disguise;
use crate::formats::limits::Limits;
use crate::formats::origin::Origin;
use crate::formats::sides::Comparison;
use crate::model::{Problem, Rule, Sense};

/// Reads `a-b` as a difference, and once more as a name if the file shows that it is one.
pub(in crate::formats) fn read(text: &str, limits: &Limits, warnings: &mut Warnings) -> Parsed<Problem> {
    let origin = Origin::of_lp(text);
    let dialect = Dialect::of(origin, text);
    let mut parser = Parser::new(Lexer::new(text)?, origin, dialect, limits);
    let mut first = parser.file(text);
    if first.as_ref().map_or_else(|fault| !fault.is_stop(), |_| parser.has_unspaced_terms) {
        let unspaced = Unspaced::find(&text[..text.len() - parser.notes_length], dialect, limits)?;
        if let Some(names) = unspaced.as_names(first.is_ok()) {
            let mut again = Parser::new(Lexer::new(text)?.with_names(&names), origin, dialect, limits);
            match again.file(text) {
                Ok(problem) => {
                    unspaced.warn_of_names(warnings);
                    warnings.append(again.warnings);
                    return Ok(problem);
                }
                // The reading that gets further has the fault that the user must mend.
                Err(fault) if fault.is_stop() || first.as_ref().is_err_and(|f| f.line() < fault.line()) => {
                    first = Err(fault);
                }
                Err(_) => {}
            }
        }
        unspaced.warn_of_formulas(warnings);
    }
    warnings.append(parser.warnings);
    first
}

impl Parser<'_> {
    fn file(&mut self, text: &str) -> Parsed<Problem> {
        self.objective()?;
        if !self.sections()? {
            let line = self.lexer.token.line;
            if !text.ends_with('\n') {
                return Err(Fault::at(line, "the file stops within a line and has no `End`: is it cut off?"));
            }
            self.warnings.at(line, "the file has no `End`, so it may be cut off (truncated)");
        }
        self.settle_declarations()?;
        let mut problem = std::mem::take(&mut self.builder.problem);
        builder::join_ranges(&mut problem);
        comments::apply(text, &mut problem);
        if self.origin == Origin::Saddlebound {
            disguise::remove(text, '\\', &mut problem);
        }
        Ok(problem)
    }

    /// Reads all that follows the objective, and tells whether `End` closed it.
    fn sections(&mut self) -> Parsed<bool> {
        // Xpress takes these alone too. Anywhere else they are names.
        let is_split = self.lexer.peek().is_ok_and(|next| next.is_word("to") || next.is_word("that"));
        let mut short = ["subject", "such"]
            .iter()
            .any(|it| self.lexer.token.is_word(it) && !is_split)
            .then_some((Section::Rows, 1));
        while self.lexer.token.kind != Kind::EndOfFile {
            let heading = self.lexer.token;
            let Some((section, length)) = self.section()?.or(short.take()) else {
                return Err(self.stray("`+`, `-` or a section such as `Subject To`"));
            };
            if section == Section::End {
                return self.pass_notes().map(|()| true);
            }
            self.pass_heading(heading, length)?;
            while !self.section_is_over()? {
                self.builder.limits.step()?;
                match section {
                    Section::Rows => self.row_or_unknown_section()?,
                    Section::Bounds => self.bound()?,
                    Section::Generals | Section::Integers | Section::Binaries => self.integer(section)?,
                    Section::Semicontinuous | Section::SemiIntegers => self.semicontinuous(section)?,
                    Section::PartialIntegers => {
                        return Err(heading.fault("partial integers are not supported"));
                    }
                    Section::Sets => self.set()?,
                    Section::GeneralConstraints => self.general_constraint()?,
                    Section::NonlinearRows => self.nonlinear_row()?,
                    Section::NonlinearObjective => self.nonlinear_objective()?,
                    Section::Piecewise => self.piecewise_constraint()?,
                    Section::PiecewiseObjective => self.piecewise_cost()?,
                    _ => return Err(heading.fault("a second objective: only one is supported")),
                }
            }
        }
        Ok(false)
    }

    fn pass_heading(&mut self, heading: Token<'_>, length: usize) -> Parsed<()> {
        self.builder.limits.step()?;
        for _ in 0..length {
            self.lexer.advance()?;
        }
        // Gurobi adds the level of its lazy rows.
        let next = self.lexer.token;
        if heading.is_word("lazy")
            && next.kind == Kind::Number
            && !next.starts_line
            && self.lexer.peek()?.starts_line
        {
            self.lexer.advance()?;
        }
        // Where lists are not indented, a variable in one looks just like a heading.
        if length == 1 && next.flush_left && self.builder.find(heading.text).is_some() {
            let word = Quoted(heading.text);
            self.warnings.at(
                heading.line,
                format_args!("{word} is read as a heading, though a variable has that name"),
            );
        }
        self.lexer.accept(Kind::Colon).map(drop)
    }

    fn objective(&mut self) -> Parsed<()> {
        let heading = self.lexer.token;
        let sense: Sense = match section::opened_by(heading.text, "") {
            Some((Section::Objective(sense), _)) => sense,
            _ => return Err(heading.unexpected("`Minimize` or `Maximize`")),
        };
        self.lexer.advance()?;
        self.lexer.accept(Kind::Colon)?;
        if self.lexer.token.is_word("multi") && self.lexer.peek()?.kind == Kind::Minus {
            return Err(heading.fault("multi-objective models are not supported"));
        }
        if !self.section_is_over()? {
            self.lexer.label()?;
        }
        if !self.section_is_over()? {
            self.expression(true)?;
        }
        let objective = std::mem::take(&mut self.terms);
        builder::set_objective(&mut self.builder.problem, sense, objective)
            .map_err(|cause| heading.fault(cause))
    }

    /// A new word alone on its line may start a row. If no row follows, it was meant as a heading.
    fn row_or_unknown_section(&mut self) -> Parsed<()> {
        let (start, first) = (self.lexer, self.lexer.token);
        let is_new = first.kind == Kind::Name && first.flush_left && self.builder.find(first.text).is_none();
        self.row().map_err(|fault| match start.peek() {
            Ok(next) if is_new && !fault.is_stop() && next.starts_line && next.kind != Kind::EndOfFile => {
                unknown_section(&first)
            }
            _ => fault,
        })
    }

    fn row(&mut self) -> Parsed<()> {
        let first = self.lexer.token;
        let label = self.lexer.label()?;
        self.expression(false)?;
        if self.set_as_row(first.line, label)? {
            return Ok(());
        }
        let mut sides = self.sides()?;
        let condition =
            (self.lexer.token.kind == Kind::Implies).then(|| self.condition(sides)).transpose()?;
        if condition.is_some() {
            self.expression(false)?;
            sides = self.sides()?;
        }
        let problem = &mut self.builder.problem;
        self.builder
            .limits
            .check_count(problem.rows.len() + 1, "rows")
            .map_err(|cause| first.fault(cause))?;
        let name = label.map_or_else(|| format!("R{}", problem.rows.len() + 1), str::to_owned);
        if self.terms.constant != 0.0 {
            let name = Quoted(&name);
            self.warnings
                .at(first.line, format_args!("the constant in row {name} is moved to the right side"));
        }
        builder::add_row(problem, name, sides, self.terms.clone()).map_err(|cause| first.fault(cause))?;
        if let Some((binary, value)) = condition
            && let Some(row) = problem.rows.pop()
        {
            self.constructs.add(first.line, label, Rule::indicator(binary, value, row));
        }
        Ok(())
    }

    /// Passes an indicator's arrow. The row before it must give a variable the value 0 or 1.
    fn condition(&mut self, sides: (f64, f64)) -> Parsed<(usize, bool)> {
        let (arrow, terms) = (self.lexer.token, &self.terms);
        match (&terms.linear[..], sides) {
            _ if arrow.text != "->" => Err(arrow.fault(STRICT_INDICATOR)),
            (&[(j, 1.0)], (0.0, 0.0) | (1.0, 1.0)) if terms.is_linear() && terms.constant == 0.0 => {
                self.lexer.advance().map(|()| (j, sides.0 == 1.0))
            }
            _ => Err(arrow.fault("an indicator constraint starts like `b = 1 ->` or `b = 0 ->`")),
        }
    }

    /// Reads a comparison and its number.
    pub(super) fn sides(&mut self) -> Parsed<(f64, f64)> {
        const ADVICE: &str =
            "a row has its variables on the left, one comparison, and one number on the right";
        let comparison = match self.lexer.token.kind {
            Kind::AtMost => Comparison::AtMost,
            Kind::AtLeast => Comparison::AtLeast,
            Kind::Equal => Comparison::Equal,
            _ => return Err(self.stray("`+`, `-` or a comparison such as `<=`")),
        };
        self.lexer.advance()?;
        let side = self.bound_value(format_args!("a number ({ADVICE})"))?;
        // More on this line would be taken for the start of the next row.
        let (mut ahead, next) = (self.lexer, self.lexer.token);
        if next.starts_line
            || next.kind == Kind::Implies
            || self.section_is_over()?
            || ahead.label()?.is_some()
        {
            Ok(comparison.sides(side))
        } else if self.lexer.rest().starts_with("<- ") {
            Err(next.fault(STRICT_INDICATOR))
        } else {
            Err(next.unexpected(format_args!("the end of the row ({ADVICE})")))
        }
    }
}
