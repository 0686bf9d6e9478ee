//! The letters, integers and reals of a `.nl` file, whichever way they are encoded.

use std::fmt::Display;

use crate::formats::error::{Fault, Parsed, Quoted};
use crate::formats::limits::Limits;
use crate::formats::number;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

#[derive(Clone)]
pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    pub limits: &'a Limits,
    position: usize,
    line: usize,
    pub encoding: Encoding,
}

impl<'a> Scanner<'a> {
    /// Every file starts as text.
    pub fn new(bytes: &'a [u8], limits: &'a Limits) -> Self {
        Self { bytes, limits, position: 0, line: 1, encoding: Encoding::Text }
    }

    pub fn fault(&self, cause: impl Display) -> Fault {
        if self.encoding == Encoding::Text {
            let is_past_last_line = self.position == self.bytes.len() && self.bytes.ends_with(b"\n");
            Fault::at(self.line - usize::from(is_past_last_line), cause)
        } else {
            Fault::of_file(format!("byte {}: {cause}", self.position))
        }
    }

    pub fn cut_off(&self) -> Fault {
        self.fault("the file ends too early: is it cut off?")
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.position..];
        let length = rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    /// Whether only a comment is left on this line of text.
    pub fn line_is_over(&mut self) -> bool {
        self.skip_while(|byte| matches!(byte, b' ' | b'\t' | b'\r'));
        matches!(self.bytes.get(self.position), None | Some(b'\n' | b'#'))
    }

    pub fn skip_line(&mut self) {
        self.skip_while(|byte| byte != b'\n');
        if self.position < self.bytes.len() {
            (self.position, self.line) = (self.position + 1, self.line + 1);
        }
    }

    /// Moves to the next record, which in text starts a line. False at the end of the file.
    pub fn next_record(&mut self) -> Parsed<bool> {
        self.limits.step()?;
        if self.encoding == Encoding::Text {
            let starts_line = self.position == 0 || self.bytes[self.position - 1] == b'\n';
            if !starts_line && !self.line_is_over() {
                let word = self.word()?;
                return Err(self.fault(format!("expected the end of the line, found {}", Quoted(word))));
            }
            while self.line_is_over() && self.position < self.bytes.len() {
                self.limits.step()?;
                self.skip_line();
            }
        }
        Ok(self.position < self.bytes.len())
    }

    pub fn record(&mut self) -> Parsed<()> {
        if self.next_record()? { Ok(()) } else { Err(self.cut_off()) }
    }

    /// What `read` makes of each of the next `count` records.
    pub fn records<T>(&mut self, count: usize, read: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        (0..count).map(|_| self.record().and_then(|()| read(self))).collect()
    }

    /// The character that starts the next record.
    pub fn letter(&mut self) -> Parsed<u8> {
        self.record()?;
        self.byte()
    }

    pub fn byte(&mut self) -> Parsed<u8> {
        self.take().map(|[byte]| byte)
    }

    pub fn word(&mut self) -> Parsed<&'a str> {
        if self.line_is_over() {
            let is_last = self.position == self.bytes.len();
            return Err(if is_last {
                self.cut_off()
            } else {
                self.fault("a number is missing on this line")
            });
        }
        let word = self.skip_while(|byte| !byte.is_ascii_whitespace() && byte != b'#');
        std::str::from_utf8(word).map_err(|_| self.fault("expected text, found binary data"))
    }

    /// The next bytes, least significant first.
    fn take<const N: usize>(&mut self) -> Parsed<[u8; N]> {
        let mut bytes = *self.bytes[self.position..].first_chunk().ok_or_else(|| self.cut_off())?;
        self.position += N;
        if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub fn count(&mut self) -> Parsed<usize> {
        if self.encoding == Encoding::Text {
            return number::count(self.word()?).map_err(|cause| self.fault(cause));
        }
        let value = i32::from_le_bytes(self.take()?);
        usize::try_from(value).map_err(|_| self.fault(format!("expected a count or index, found {value}")))
    }

    pub fn index(&mut self, what: &str, size: usize) -> Parsed<usize> {
        let index = self.count()?;
        if index < size {
            return Ok(index);
        }
        Err(self.fault(format!("there is no {what} {index}: the header declares {size}")))
    }

    /// A number in the form that `letter` names: `n` real, `l` integer, `s` short integer.
    pub fn number(&mut self, letter: u8) -> Parsed<f64> {
        let value = match (self.encoding, letter) {
            (Encoding::Text, _) => number::real(self.word()?).map_err(|cause| self.fault(cause))?,
            (_, b's') => i16::from_le_bytes(self.take()?).into(),
            (_, b'l') => i32::from_le_bytes(self.take()?).into(),
            _ => f64::from_le_bytes(self.take()?),
        };
        if value.is_nan() { Err(self.fault("NaN is not allowed")) } else { Ok(value) }
    }

    pub fn real(&mut self) -> Parsed<f64> {
        self.number(b'n')
    }

    /// A real where NaN is allowed. AMPL spells it `NaN`, Pyomo `nan`, and C may add a sign.
    pub fn real_or_nan(&mut self) -> Parsed<f64> {
        if self.encoding != Encoding::Text {
            return self.take().map(f64::from_le_bytes);
        }
        let word = self.word()?;
        word.parse().or_else(|_| number::real(word)).map_err(|cause| self.fault(cause))
    }

    pub fn finite(&mut self, letter: u8) -> Parsed<f64> {
        let value = self.number(letter)?;
        if value.is_finite() {
            Ok(value)
        } else {
            Err(self.fault(format!("expected a finite number, found {value}")))
        }
    }

    pub fn name(&mut self) -> Parsed<String> {
        if self.encoding == Encoding::Text {
            return self.word().map(str::to_owned);
        }
        let length = self.count()?;
        let name = self.bytes[self.position..].get(..length).ok_or_else(|| self.cut_off())?;
        self.position += length;
        Ok(String::from_utf8_lossy(name).into_owned())
    }
}
