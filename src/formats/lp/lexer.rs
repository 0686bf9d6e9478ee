//! Splits LP text into tokens that borrow from it.

use std::fmt;

use rustc_hash::FxHashSet;

use crate::formats::error::{Fault, Parsed, Quoted};
use crate::formats::number;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Name,
    Number,
    Plus,
    Minus,
    Times,
    Power,
    Slash,
    Colon,
    Open,
    Close,
    AtMost,
    AtLeast,
    Equal,
    /// The arrow of an indicator constraint.
    Implies,
    EndOfFile,
}

impl Kind {
    pub fn is_comparison(self) -> bool {
        matches!(self, Self::AtMost | Self::AtLeast | Self::Equal)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub line: usize,
    pub starts_line: bool,
    /// Whether it stands in the first column.
    pub flush_left: bool,
}

impl Token<'_> {
    pub fn is_word(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    pub fn is_infinity(&self) -> bool {
        self.is_word("inf") || self.is_word("infinity")
    }

    pub fn fault(&self, cause: impl fmt::Display) -> Fault {
        Fault::at(self.line, cause)
    }

    #[cold]
    pub fn unexpected(&self, expected: impl fmt::Display) -> Fault {
        match self.kind {
            Kind::EndOfFile => self.fault(format!("expected {expected}, but the file ends: is it cut off?")),
            _ => self.fault(format!("expected {expected}, found {}", Quoted(self.text))),
        }
    }
}

/// For each byte, whether it may continue a name.
const IN_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b'!' as usize;
    while byte < 256 {
        let is_operator = matches!(byte as u8, b'+' | b'-' | b'*' | b'^' | b'<' | b'>' | b'=');
        table[byte] = !is_operator && !matches!(byte as u8, b':' | b'[' | b']' | b'\\' | 0x7f);
        byte += 1;
    }
    table
};

/// What no solver puts inside a name. SCIP writes no space before `^`.
pub(super) fn ends_word(character: char) -> bool {
    character.is_ascii_whitespace() || matches!(character, '^' | '\\')
}

/// Cheap to copy, which is how the reader looks ahead.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    position: usize,
    /// Words that are names although they could be split.
    names: Option<&'a FxHashSet<&'a str>>,
    pub token: Token<'a>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Parsed<Self> {
        let token = Token { kind: Kind::EndOfFile, text: "", line: 1, starts_line: true, flush_left: true };
        let mut lexer = Self { text, position: 0, names: None, token };
        lexer.advance()?;
        Ok(lexer)
    }

    /// From the next token on, each of these words is one name.
    pub fn with_names(self, names: &'a FxHashSet<&'a str>) -> Self {
        Self { names: Some(names), ..self }
    }

    /// Whether the current token has a sign right after it, or a digit right before it.
    #[inline]
    pub fn touches_a_term(&self) -> bool {
        let start = self.position - self.token.text.len();
        matches!(self.byte(self.position), b'+' | b'-')
            || (start > 0 && self.byte(start - 1).is_ascii_digit())
    }

    /// The text from the current token on.
    pub fn rest(&self) -> &'a str {
        &self.text[self.position - self.token.text.len()..]
    }

    /// Goes on with the last `length` bytes of the text, which start in this line.
    pub fn resume(&mut self, length: usize, line: usize) -> Parsed<()> {
        (self.position, self.token.line) = (self.text.len() - length, line);
        self.advance()
    }

    /// The token after the current one.
    pub fn peek(&self) -> Parsed<Token<'a>> {
        let mut ahead = *self;
        ahead.advance()?;
        Ok(ahead.token)
    }

    /// Moves on if the current token is of this kind.
    #[inline]
    pub fn accept(&mut self, kind: Kind) -> Parsed<bool> {
        let found = self.token.kind == kind;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn advance(&mut self) -> Parsed<()> {
        let (start, line_breaks) = self.skip_blanks();
        if start == self.text.len() {
            self.token = Token { kind: Kind::EndOfFile, text: "", starts_line: true, ..self.token };
            self.position = start;
            return Ok(());
        }
        let line = self.token.line + line_breaks;
        let (kind, end) = self.token_at(start).map_err(|cause| Fault::at(line, cause))?;
        let starts_line = line_breaks > 0 || self.position == 0;
        let flush_left = starts_line && (start == 0 || self.byte(start - 1) == b'\n');
        self.token = Token { kind, text: &self.text[start..end], line, starts_line, flush_left };
        self.position = end;
        Ok(())
    }

    /// Zero past the end.
    #[inline]
    fn byte(&self, position: usize) -> u8 {
        self.text.as_bytes().get(position).copied().unwrap_or(0)
    }

    #[inline]
    fn skip_while(&self, mut position: usize, wanted: impl Fn(u8) -> bool) -> usize {
        while position < self.text.len() && wanted(self.byte(position)) {
            position += 1;
        }
        position
    }

    /// Where the next token starts, and how many lines on.
    #[inline]
    fn skip_blanks(&self) -> (usize, usize) {
        let (mut position, mut line_breaks) = (self.position, 0);
        loop {
            match self.byte(position) {
                b' ' | b'\t' | b'\r' | 0x0b | 0x0c => position += 1,
                b'\n' => (position, line_breaks) = (position + 1, line_breaks + 1),
                b'\\' => position = self.skip_while(position, |byte| byte != b'\n'),
                _ => return (position, line_breaks),
            }
        }
    }

    #[inline]
    fn token_at(&self, start: usize) -> Result<(Kind, usize), String> {
        if let Some(names) = self.names
            && self.text[..start].ends_with(ends_word)
            && let Some(word) = self.text[start..].split(ends_word).next().filter(|word| names.contains(word))
        {
            return Ok((Kind::Name, start + word.len()));
        }
        let (kind, length) = match (self.byte(start), self.byte(start + 1)) {
            (b'0'..=b'9', _) | (b'.', b'0'..=b'9') => return Ok((Kind::Number, self.number_end(start)?)),
            (b'+', _) => (Kind::Plus, 1),
            (b'-', b'>') => (Kind::Implies, 2),
            (b'-', _) => (Kind::Minus, 1),
            (b'*', b'*') => (Kind::Power, 2),
            (b'*', _) => (Kind::Times, 1),
            (b'^', _) => (Kind::Power, 1),
            (b'/', _) => (Kind::Slash, 1),
            (b':', _) => (Kind::Colon, 1),
            (b'[', _) => (Kind::Open, 1),
            (b']', _) => (Kind::Close, 1),
            (b'<', b'-') if self.byte(start + 2) == b'>' => (Kind::Implies, 3),
            (b'<', b'=') | (b'=', b'<') => (Kind::AtMost, 2),
            (b'>', b'=') | (b'=', b'>') => (Kind::AtLeast, 2),
            (b'=', b'=') => (Kind::Equal, 2),
            (b'<', _) => (Kind::AtMost, 1),
            (b'>', _) => (Kind::AtLeast, 1),
            (b'=', _) => (Kind::Equal, 1),
            (byte, _) if IN_NAME[usize::from(byte)] => return Ok((Kind::Name, self.name_end(start))),
            (byte, _) => return Err(format!("unexpected control character {byte:#04x}")),
        };
        Ok((kind, start + length))
    }

    #[inline]
    fn number_end(&self, start: usize) -> Result<usize, String> {
        let mut end = self.skip_while(start, |byte| byte.is_ascii_digit() || byte == b'.');
        if self.byte(end).eq_ignore_ascii_case(&b'e') {
            let digits = end + 1 + usize::from(matches!(self.byte(end + 1), b'+' | b'-'));
            if self.byte(digits).is_ascii_digit() {
                end = self.skip_while(digits, |byte| byte.is_ascii_digit());
            }
        }
        if matches!(self.byte(end), b',' | b'\'' | b'_') && self.byte(end + 1).is_ascii_digit() {
            let end = self.skip_while(end, |byte| byte.is_ascii_digit() || b",.'_".contains(&byte));
            // A label may be anything.
            if self.byte(end) != b':' {
                return Err(number::comma_in(&self.text[start..end]));
            }
        }
        Ok(end)
    }

    #[inline]
    fn name_end(&self, start: usize) -> usize {
        let mut end = start;
        loop {
            end = self.skip_while(end, |byte| IN_NAME[usize::from(byte)]);
            match self.subscript_end(end) {
                Some(after) => end = after,
                None => return end,
            }
        }
    }

    /// The end of `[0,1]` in `x[0,1]`. A bracket that holds a product opens a quadratic part.
    #[inline]
    fn subscript_end(&self, start: usize) -> Option<usize> {
        if self.byte(start) != b'[' {
            return None;
        }
        let mut depth = 0_usize;
        for (position, byte) in (start..).zip(&self.text.as_bytes()[start..]) {
            match byte {
                b'[' => depth += 1,
                b']' if depth == 1 => return Some(position + 1),
                b']' => depth -= 1,
                b'*' | b'^' | b'\\' | ..b' ' => return None,
                _ => {}
            }
        }
        None
    }

    /// Takes `label:` if it stands here. Unlike a variable, a label may start with a digit or hold a sign.
    pub fn label(&mut self) -> Parsed<Option<&'a str>> {
        let start = self.position - self.token.text.len();
        let end = match self.token.kind {
            Kind::Name | Kind::Number => self.skip_while(self.position, |byte| {
                IN_NAME[usize::from(byte)] || matches!(byte, b'-' | b'[' | b']')
            }),
            _ => return Ok(None),
        };
        let colon = self.skip_while(end, |byte| byte == b' ' || byte == b'\t');
        if self.byte(colon) != b':' {
            return Ok(None);
        }
        self.position = colon + 1;
        self.advance()?;
        Ok(Some(&self.text[start..end]))
    }
}
