//! The text of general constraints. Their parentheses and commas are punctuation, which names elsewhere may hold.

use super::lexer::Lexer;
use crate::formats::error::{Fault, Parsed, Quoted};
use crate::formats::general::Point;
use crate::formats::number;

#[derive(Clone, Copy)]
pub(super) struct Words<'a> {
    /// It starts with a word, or is empty.
    rest: &'a str,
    /// That of the last word taken, and that of the next.
    lines: [usize; 2],
    /// The length of the text after the last word taken.
    after: usize,
}

impl<'a> Words<'a> {
    /// From the lexer's token on.
    pub fn at(lexer: &Lexer<'a>) -> Self {
        Self { rest: lexer.rest(), lines: [lexer.token.line; 2], after: lexer.rest().len() }
    }

    /// Moves the lexer past all that has been taken.
    pub fn hand_back(self, lexer: &mut Lexer<'a>) -> Parsed<()> {
        lexer.resume(self.after, self.lines[0])
    }

    /// That of the last word taken.
    pub fn line(&self) -> usize {
        self.lines[0]
    }

    pub fn fault(&self, cause: impl std::fmt::Display) -> Fault {
        Fault::at(self.line(), cause)
    }

    pub fn unexpected(&self, expected: &str) -> Fault {
        match self.whole_word() {
            "" => self.fault(format!("expected {expected}, but the file ends: is it cut off?")),
            word => Fault::at(self.lines[1], format!("expected {expected}, found {}", Quoted(word))),
        }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (word, mut rest) = self.rest.split_at(length);
        (self.after, self.lines[0]) = (rest.len(), self.lines[1]);
        loop {
            let text = rest.trim_ascii_start();
            self.lines[1] += rest[..rest.len() - text.len()].matches('\n').count();
            if !text.starts_with('\\') {
                self.rest = text;
                return word;
            }
            rest = text.trim_start_matches(|c| c != '\n');
        }
    }

    fn whole_word(&self) -> &'a str {
        self.rest.split(|c: char| c.is_ascii_whitespace() || c == '\\').next().unwrap_or_default()
    }

    pub fn accept(&mut self, mark: &str) -> bool {
        self.rest.starts_with(mark) && !self.take(mark.len()).is_empty()
    }

    pub fn expect(&mut self, mark: &str) -> Parsed<()> {
        if self.accept(mark) { Ok(()) } else { Err(self.unexpected(&format!("`{mark}`"))) }
    }

    /// Up to the next blank or punctuation.
    pub fn plain(&mut self, expected: &str) -> Parsed<&'a str> {
        match self.whole_word().split(['(', ')', ',', ':', '^']).next() {
            None | Some("") => Err(self.unexpected(expected)),
            Some(word) => Ok(self.take(word.len())),
        }
    }

    /// Up to the next blank if that `is_known`, and else up to punctuation outside its own brackets.
    pub fn name(&mut self, is_known: impl Fn(&str) -> bool) -> Parsed<&'a str> {
        let (word, mut depth) = (self.whole_word(), 0);
        let end = word.find(|c| {
            depth += i64::from(matches!(c, '(' | '[')) - i64::from(matches!(c, ')' | ']'));
            depth < 0 || depth == 0 && matches!(c, ',' | '=' | '^')
        });
        match end.filter(|_| !is_known(word)).unwrap_or(word.len()) {
            0 => Err(self.unexpected("a variable")),
            length => Ok(self.take(length)),
        }
    }

    /// The next word, if it is a number.
    pub fn try_number(&mut self) -> Option<f64> {
        let mut ahead = *self;
        let value = number::real(ahead.plain("").ok()?).ok()?;
        *self = ahead;
        Some(value)
    }

    pub fn number(&mut self) -> Parsed<f64> {
        let word = self.plain("a number")?;
        number::finite(word).map_err(|cause| self.fault(cause))
    }

    /// Passes `( FuncPieces=-1 FuncPieceError=0.01 )`, which says how Gurobi should approximate a function.
    pub fn skip_options(&mut self) {
        let mut ahead = *self;
        if !ahead.accept("(") {
            return;
        }
        while ahead.plain("").is_ok_and(|word| word.starts_with("Func") && word.contains('=')) {
            if ahead.accept(")") {
                *self = ahead;
                return;
            }
        }
    }

    /// A list such as `(0, 1) (2, 5)`.
    pub fn points(&mut self) -> Parsed<Vec<Point>> {
        let mut points = Vec::new();
        while self.accept("(") {
            let x = self.number()?;
            self.expect(",")?;
            points.push((x, self.number()?));
            self.expect(")")?;
        }
        Ok(points)
    }
}
