//! Numbers as model files spell them.

use std::fmt;
use std::iter::repeat_n;

use super::error::Quoted;
use crate::model::INFINITE_BOUND;

/// Any number but NaN. Fortran's `1D3` is one too.
#[inline]
pub(super) fn real(word: &str) -> Result<f64, String> {
    match word.parse::<f64>() {
        Ok(value) if !value.is_nan() => Ok(value),
        _ => unusual(word),
    }
}

#[cold]
fn unusual(word: &str) -> Result<f64, String> {
    let shown = Quoted(word);
    match word.replace(['d', 'D'], "e").parse::<f64>() {
        Ok(value) if value.is_nan() => Err(format!("{shown} is not a number: NaN is not allowed")),
        Ok(value) => Ok(value),
        Err(_) if word.replace([',', '.'], "").parse::<f64>().is_ok() && word.contains(',') => {
            Err(comma_in(word))
        }
        Err(_) => Err(format!("expected a number, found {shown}")),
    }
}

pub(super) fn comma_in(word: &str) -> String {
    format!("{} has a decimal comma or a thousands separator; write numbers like 1234.5", Quoted(word))
}

/// A finite number, as every coefficient must be.
#[inline]
pub(super) fn finite(word: &str) -> Result<f64, String> {
    let value = real(word)?;
    if value.is_finite() {
        Ok(value)
    } else {
        Err(format!("expected a finite number, found {}", Quoted(word)))
    }
}

pub(super) fn count(word: &str) -> Result<usize, String> {
    word.parse().map_err(|_| format!("expected a whole number, at least 0, found {}", Quoted(word)))
}

/// A bound or side: huge ones are infinite.
pub(super) fn widened(bound: f64) -> f64 {
    if bound.abs() >= INFINITE_BOUND { bound * f64::INFINITY } else { bound }
}

/// Prints the fewest digits that read back as the same number. Infinity is `1e30`, which every reader takes.
#[derive(Clone, Copy)]
pub(super) struct Exact(pub f64);

impl fmt::Display for Exact {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            value if value.is_infinite() => write!(formatter, "{:e}", 1e30_f64.copysign(value)),
            value if value.fract() == 0.0 && value.abs() < 1e15 => write!(formatter, "{}", value as i64),
            value => write!(formatter, "{value:?}"),
        }
    }
}

/// Entries that add up to twice `value`: one, or two if that one would overflow.
pub(super) fn doubled(value: f64) -> impl Iterator<Item = f64> {
    if (2.0 * value).is_finite() { repeat_n(2.0 * value, 1) } else { repeat_n(value, 2) }
}
