//! The state of an LP file's reading, and how it tells a section's heading from a name.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::dialect::Dialect;
use super::lexer::{Kind, Lexer, Token};
use super::section::{self, Section};
use crate::formats::builder::Builder;
use crate::formats::error::{Fault, Parsed, Quoted, Warnings};
use crate::formats::general::Collected;
use crate::formats::limits::Limits;
use crate::formats::origin::Origin;
use crate::model::Quadratic;

pub(super) struct Parser<'a> {
    pub lexer: Lexer<'a>,
    pub origin: Origin,
    pub dialect: Dialect,
    pub builder: Builder<'a>,
    pub warnings: Warnings,
    /// The expression being read. Its buffers serve every row.
    pub terms: Quadratic,
    /// Negative upper bounds given while the lower bound was 0, with their lines.
    pub negative_uppers: Vec<(usize, usize)>,
    /// With their lines.
    pub binaries: Vec<(usize, usize)>,
    /// Those under the heading `Integers`, with their lines.
    pub integers: Vec<(usize, usize)>,
    /// Each with its line, and its threshold if that stands beside it.
    pub semicontinuous: Vec<(usize, usize, Option<f64>)>,
    /// The variables whose lower bound of 0 is spelled out.
    pub stated_zeros: Vec<usize>,
    /// Of the text after `End`, in bytes.
    pub notes_length: usize,
    /// The variables that first appear among the bounds or the integers, with their lines.
    pub first_declared: Vec<(usize, usize)>,
    /// The first mentions of names such as `exp(x)`.
    pub call_like: Vec<Token<'a>>,
    /// Those of them that stand among the bounds or the integers, as only a variable can.
    pub declared_call_like: FxHashSet<&'a str>,
    pub constructs: Collected,
    /// The variables that the objective gives a piecewise-linear cost, with their lines, until their points come.
    pub promised_costs: BTreeMap<&'a str, usize>,
    /// Whether some name touches a sign after it or a number before it.
    pub has_unspaced_terms: bool,
    /// Whether the objective's heading stands in the first column.
    headings_are_flush_left: bool,
}

pub(super) fn unknown_section(heading: &Token<'_>) -> Fault {
    heading.fault(format!("unknown section {}", Quoted(heading.text)))
}

impl<'a> Parser<'a> {
    pub fn new(lexer: Lexer<'a>, origin: Origin, dialect: Dialect, limits: &'a Limits) -> Self {
        Self {
            lexer,
            origin,
            dialect,
            builder: Builder::new(limits),
            warnings: Warnings::default(),
            terms: Quadratic::new(),
            negative_uppers: Vec::new(),
            binaries: Vec::new(),
            integers: Vec::new(),
            semicontinuous: Vec::new(),
            stated_zeros: Vec::new(),
            notes_length: 0,
            first_declared: Vec::new(),
            call_like: Vec::new(),
            declared_call_like: FxHashSet::default(),
            constructs: Collected::default(),
            promised_costs: BTreeMap::new(),
            has_unspaced_terms: false,
            headings_are_flush_left: lexer.token.flush_left,
        }
    }

    /// The section that starts here. An indented keyword starts none if it is a variable's name or a term.
    pub fn section(&self) -> Parsed<Option<(Section, usize)>> {
        let token = &self.lexer.token;
        let Some((section, length)) = section::at(&self.lexer)? else {
            return Ok(self.doubtful_list().map(|list| (list, 1)));
        };
        let is_term = || {
            let may_precede_a_sign = matches!(section, Section::Rows | Section::Bounds) || length > 1;
            let is_sign = |next: Token<'_>| matches!(next.kind, Kind::Plus | Kind::Minus);
            self.headings_are_flush_left && !may_precede_a_sign && self.lexer.peek().is_ok_and(is_sign)
        };
        let is_variable = !token.flush_left && (self.builder.find(token.text).is_some() || is_term());
        Ok((!is_variable).then_some((section, length)))
    }

    /// A word such as `bins` opens a list only if it is no variable, stands as a heading does, and a variable follows.
    fn doubtful_list(&self) -> Option<Section> {
        let token = &self.lexer.token;
        let stands_out = token.flush_left || token.starts_line && !self.headings_are_flush_left;
        let list = section::perhaps_opened_by(token.text).filter(|_| stands_out)?;
        let is_variable = |token: &Token<'_>| self.builder.find(token.text).is_some();
        (!is_variable(token) && is_variable(&self.lexer.peek().ok()?)).then_some(list)
    }

    pub fn section_is_over(&self) -> Parsed<bool> {
        Ok(self.lexer.token.kind == Kind::EndOfFile || self.section()?.is_some())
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
}
