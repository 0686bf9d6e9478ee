//! The lines of a QPLIB file: one item each, and then any comment.

use std::fmt::Display;
use std::str::Lines;

use crate::formats::error::{Fault, Parsed, Quoted};
use crate::formats::limits::Limits;
use crate::formats::number;

pub(super) struct Items<'a> {
    lines: Lines<'a>,
    limits: &'a Limits,
    pub line: usize,
    /// How many indices have been read.
    pub indices: usize,
}

/// A default and its exceptions. It stays sparse until the whole file has been read.
#[derive(Default)]
pub(super) struct Vector {
    pub default: f64,
    pub exceptions: Vec<(usize, f64)>,
}

impl Vector {
    pub fn constant(default: f64) -> Self {
        Self { default, exceptions: Vec::new() }
    }

    pub fn dense(&self, length: usize) -> Vec<f64> {
        let mut values = vec![self.default; length];
        for &(k, value) in &self.exceptions {
            values[k] = value;
        }
        values
    }
}

pub(super) type NumberReader = fn(&str) -> Result<f64, String>;

impl<'a> Items<'a> {
    pub fn new(text: &'a str, limits: &'a Limits) -> Self {
        Self { lines: text.lines(), limits, line: 0, indices: 0 }
    }

    pub fn next_line(&mut self) -> Option<&'a str> {
        loop {
            let line = self.lines.next()?.trim_start();
            self.line += 1;
            if !line.is_empty() && !line.starts_with(['!', '%', '#']) {
                return Some(line);
            }
        }
    }

    pub fn is_at_end(&self) -> bool {
        Self { lines: self.lines.clone(), ..*self }.next_line().is_none()
    }

    pub fn fault(&self, what: &str, cause: impl Display) -> Fault {
        Fault::at(self.line.max(1), format!("{what}: {cause}"))
    }

    pub fn unexpected(&self, what: &str, expected: impl Display, found: &str) -> Fault {
        self.fault(what, format!("expected {expected}, found {}", Quoted(found)))
    }

    pub fn fields<const N: usize>(&mut self, what: &str) -> Parsed<[&'a str; N]> {
        self.limits.step()?;
        let line = self.next_line().ok_or_else(|| self.fault(what, "the file ends here; is it cut off?"))?;
        let mut words = line.split_ascii_whitespace();
        let fields: [&str; N] = std::array::from_fn(|_| words.next().unwrap_or(""));
        if fields.contains(&"") {
            return Err(self.unexpected(what, format!("{N} fields"), line));
        }
        Ok(fields)
    }

    /// A line of numbers. One more number is no comment, but the sign of a wrong count further up.
    fn numbers<const N: usize>(&mut self, what: &str) -> Parsed<[&'a str; N]> {
        self.limits.step()?;
        let line = self.next_line().ok_or_else(|| self.fault(what, "the file ends here; is it cut off?"))?;
        let mut words = line.split(['#', '!', '%']).next().unwrap_or(line).split_ascii_whitespace();
        let fields: [&str; N] = std::array::from_fn(|_| words.next().unwrap_or(""));
        let has_extra = words.clone().next().is_some() && words.all(|word| word.parse::<f64>().is_ok());
        if fields.contains(&"") || has_extra {
            let cause = format!("expected {N} number(s), found {}; is a count wrong?", Quoted(line));
            return Err(self.fault(what, cause));
        }
        Ok(fields)
    }

    pub fn value(&mut self, what: &str, read: NumberReader) -> Parsed<f64> {
        let [word] = self.numbers(what)?;
        read(word).map_err(|cause| self.fault(what, cause))
    }

    pub fn count(&mut self, what: &str) -> Parsed<usize> {
        let [word] = self.numbers(what)?;
        number::count(word).map_err(|cause| self.fault(what, cause))
    }

    pub fn size(&mut self, items: &str) -> Parsed<usize> {
        let count = self.count(&format!("the number of {items}"))?;
        self.limits.check_count(count, items).map_err(|cause| Fault::at(self.line, cause))
    }

    fn index(&mut self, what: &str, word: &str, size: usize) -> Parsed<usize> {
        self.indices += 1;
        match word.parse::<usize>() {
            Ok(index) if (1..=size).contains(&index) => Ok(index - 1),
            _ => Err(self.unexpected(what, format!("an index from 1 to {size}"), word)),
        }
    }

    /// A count, and that many lines of `N - 1` indices below `sizes` and a value.
    pub fn entries<const N: usize>(
        &mut self,
        what: &str,
        sizes: &[usize],
        read: NumberReader,
        mut take: impl FnMut(&[usize; N], f64),
    ) -> Parsed<()> {
        for _ in 0..self.count(what)? {
            let fields: [&str; N] = self.numbers(what)?;
            let mut indices = [0; N];
            for (k, &size) in sizes.iter().enumerate() {
                indices[k] = self.index(what, fields[k], size)?;
            }
            take(&indices, read(fields[N - 1]).map_err(|cause| self.fault(what, cause))?);
        }
        Ok(())
    }

    pub fn vector(&mut self, what: &str, length: usize, read: NumberReader) -> Parsed<Vector> {
        let mut vector = Vector::constant(self.value(what, read)?);
        self.entries(what, &[length], read, |&[k, _], value| vector.exceptions.push((k, value)))?;
        Ok(vector)
    }

    pub fn names(&mut self, what: &str, length: usize) -> Parsed<Vec<(usize, &'a str)>> {
        let count = self.count(what)?;
        let name =
            |_| self.fields(what).and_then(|[index, name]| Ok((self.index(what, index, length)?, name)));
        (0..count).map(name).collect()
    }
}
