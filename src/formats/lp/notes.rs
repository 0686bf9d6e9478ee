//! What follows `End`: notes, or a part of the model that must not be lost.

use super::lexer::{Kind, Lexer, Token};
use super::parser::Parser;
use super::section;
use crate::formats::error::{Fault, Parsed, Quoted};

/// The words that stand beside a variable in a model.
const KEYWORDS: [&str; 15] = [
    "free", "inf", "infinity", "s1", "s2", "abs", "min", "max", "and", "or", "norm", "pwl", "pow", "poly",
    "nl",
];

impl Parser<'_> {
    /// The lexer is at `End`.
    pub(super) fn pass_notes(&mut self) -> Parsed<()> {
        let end = self.lexer.token;
        let notes = &self.lexer.rest()[end.text.len()..];
        let codes = notes.lines().map(|line| line.split('\\').next().unwrap_or(line).trim());
        let mut first = None;
        for (line, code) in (end.line..).zip(codes).filter(|(_, code)| !code.is_empty()) {
            self.builder.limits.step()?;
            if self.is_of_the_model(code) {
                let cause = "looks like a part of the model, which has nothing after `End`";
                let advice = "move it before `End`, or make it a comment with `\\`";
                return Err(Fault::at(line, format!("{} {cause}; {advice}", Quoted(code))));
            }
            first.get_or_insert(line);
        }
        if let Some(line) = first {
            self.warnings.at(line, "the text after `End` is taken for notes, and is ignored");
        }
        self.notes_length = notes.len();
        Ok(())
    }

    /// A heading, an inequality or a variable shows that, unless the line is prose: it has two words in a
    /// row, of which one means nothing to the model.
    fn is_of_the_model(&self, line: &str) -> bool {
        let Ok(mut lexer) = Lexer::new(line) else { return false };
        let heading = section::at(&lexer).ok().flatten();
        let is_known = |token: Token<'_>| self.builder.find(token.text).is_some();
        let is_strange = |token: Token<'_>| {
            token.text.starts_with(char::is_alphabetic)
                && !is_known(token)
                && !KEYWORDS.iter().any(|word| token.is_word(word))
        };
        let mut has_sign = heading.is_some();
        let mut goes_on = (0..heading.map_or(0, |it| it.1)).all(|_| lexer.advance().is_ok());
        goes_on &= lexer.label().is_ok();
        while goes_on && lexer.token.kind != Kind::EndOfFile {
            let token = lexer.token;
            goes_on = lexer.advance().is_ok();
            let next = lexer.token;
            if goes_on
                && [token.kind, next.kind] == [Kind::Name; 2]
                && (is_strange(token) || is_strange(next))
            {
                return false;
            }
            has_sign |= is_known(token) || matches!(token.text, "<=" | ">=" | "=<" | "=>");
        }
        has_sign
    }
}
