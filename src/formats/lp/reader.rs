//! The sections of an LP file, its objective and its rows.

use super::comments;
use super::lexer::{Kind, Lexer, Token};
use super::section::{self, Section};
use crate::formats::builder::{self, Builder};
use crate::formats::error::{Fault, Parsed, Quoted, Warnings};
use crate::formats::limits::Limits;
use crate::model::{Problem, Quadratic, Sense};

pub(super) struct Reader<'a> {
    pub lexer: Lexer<'a>,
    pub builder: Builder<'a>,
    pub warnings: &'a mut Warnings,
    /// The expression being read. Its buffers serve every row.
    pub terms: Quadratic,
    /// Negative upper bounds given while the lower bound was 0, with their lines.
    pub negative_uppers: Vec<(usize, usize)>,
    pub binaries: Vec<usize>,
}

pub(in crate::formats) fn read(text: &str, limits: &Limits, warnings: &mut Warnings) -> Parsed<Problem> {
    let mut reader = Reader {
        lexer: Lexer::new(text)?,
        builder: Builder::new(limits),
        warnings,
        terms: Quadratic::new(),
        negative_uppers: Vec::new(),
        binaries: Vec::new(),
    };
    reader.objective()?;
    if !reader.sections()? {
        let line = reader.lexer.token.line;
        if !text.ends_with('\n') {
            return Err(Fault::at(line, "the file stops within a line and has no `End`: is it cut off?"));
        }
        reader.warnings.at(line, "the file has no `End`, so it may be cut off (truncated)");
    }
    reader.settle_bounds();
    let mut problem = reader.builder.problem;
    builder::join_ranges(&mut problem);
    comments::apply(text, &mut problem);
    Ok(problem)
}

fn unknown_section(heading: &Token<'_>) -> Fault {
    heading.fault(format!("unknown section {}", Quoted(heading.text)))
}

impl Reader<'_> {
    /// The section that starts here. An indented word that is a variable's name starts none.
    fn section(&self) -> Parsed<Option<(Section, usize)>> {
        let token = &self.lexer.token;
        let is_variable = || !token.flush_left && self.builder.find(token.text).is_some();
        Ok(section::at(&self.lexer)?.filter(|_| !is_variable()))
    }

    pub fn section_is_over(&self) -> Parsed<bool> {
        Ok(self.lexer.token.kind == Kind::EndOfFile || self.section()?.is_some())
    }

    /// Reads all that follows the objective, and tells whether `End` closed it.
    fn sections(&mut self) -> Parsed<bool> {
        while self.lexer.token.kind != Kind::EndOfFile {
            let heading = self.lexer.token;
            let Some((section, length)) = self.section()? else {
                return Err(self.stray("`+`, `-` or a section such as `Subject To`"));
            };
            if section == Section::End {
                return self.nothing_after_end().map(|()| true);
            }
            for _ in 0..length {
                self.lexer.advance()?;
            }
            self.lexer.accept(Kind::Colon)?;
            self.builder.limits.step()?;
            while !self.section_is_over()? {
                self.builder.limits.step()?;
                match section {
                    Section::Rows => self.row_or_unknown_section()?,
                    Section::Bounds => self.bound()?,
                    Section::Generals | Section::Binaries => self.integer(section == Section::Binaries)?,
                    Section::Unsupported(what) => {
                        let first = Quoted(self.lexer.token.text);
                        return Err(self
                            .lexer
                            .token
                            .fault(format!("{what} are not supported (found {first})")));
                    }
                    _ => return Err(heading.fault("a second objective: only one is supported")),
                }
            }
        }
        Ok(false)
    }

    fn nothing_after_end(&mut self) -> Parsed<()> {
        let next = self.lexer.peek()?;
        if next.kind == Kind::EndOfFile { Ok(()) } else { Err(next.unexpected("nothing after `End`")) }
    }

    /// The error for a token that fits nowhere.
    #[cold]
    pub fn stray(&self, expected: &str) -> Fault {
        let token = self.lexer.token;
        let ends_line = self.lexer.peek().is_ok_and(|next| next.starts_line);
        if token.kind == Kind::Name
            && token.starts_line
            && ends_line
            && self.builder.find(token.text).is_none()
        {
            return unknown_section(&token);
        }
        token.unexpected(expected)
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
            Ok(next) if is_new && !fault.is_stop() && next.starts_line && next.kind != Kind::EndOfFile => unknown_section(&first),
            _ => fault,
        })
    }

    fn row(&mut self) -> Parsed<()> {
        let first = self.lexer.token;
        let label = self.lexer.label()?;
        self.expression(false)?;
        let comparison = self.lexer.token;
        if !comparison.kind.is_comparison() {
            return Err(self.stray("`+`, `-` or a comparison such as `<=`"));
        }
        self.lexer.advance()?;
        let side = self.right_side()?;
        let sides = match comparison.kind {
            Kind::AtMost => (f64::NEG_INFINITY, side),
            Kind::AtLeast => (side, f64::INFINITY),
            _ => (side, side),
        };
        let problem = &mut self.builder.problem;
        self.builder.limits.check_count(problem.rows.len() + 1, "rows").map_err(|cause| first.fault(cause))?;
        let name = label.map_or_else(|| format!("R{}", problem.rows.len() + 1), str::to_owned);
        if self.terms.constant != 0.0 {
            let name = Quoted(&name);
            self.warnings
                .at(first.line, format_args!("the constant in row {name} is moved to the right side"));
        }
        builder::add_row(problem, name, sides, self.terms.clone()).map_err(|cause| first.fault(cause))
    }

    /// Refuses a new word that looks like a heading: alone on an unindented line, above an indented one.
    pub fn refuse_unknown_section(&self) -> Parsed<()> {
        let token = &self.lexer.token;
        if token.kind == Kind::Name && token.flush_left && self.builder.find(token.text).is_none() {
            let next = self.lexer.peek()?;
            if next.starts_line && !next.flush_left && matches!(next.kind, Kind::Name | Kind::Number) {
                return Err(unknown_section(token));
            }
        }
        Ok(())
    }

    fn right_side(&mut self) -> Parsed<f64> {
        const ADVICE: &str =
            "a row has its variables on the left, one comparison, and one number on the right";
        let side = self.bound_value(format_args!("a number ({ADVICE})"))?;
        // More on this line would be taken for the start of the next row.
        let mut ahead = self.lexer;
        if !(ahead.token.starts_line || self.section_is_over()? || ahead.label()?.is_some()) {
            return Err(self.lexer.token.unexpected(format_args!("the end of the row ({ADVICE})")));
        }
        Ok(side)
    }
}
