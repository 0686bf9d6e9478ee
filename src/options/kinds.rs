//! The kinds of value that options take: their ranges, and their form as text.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::output::Role;
use crate::strategy::Strategy;

/// What a caller needs to know to pass a value. Each text stands for the value in the command's help.
#[derive(Clone, Copy)]
pub(crate) enum Form {
    Whole,
    Real(&'static str),
    /// A number of either sign.
    Signed,
    Switch,
    Choice(&'static str, fn() -> Vec<PossibleValue>),
    File(Role),
}

/// It serves a field of the type `T` or `Option<T>`.
pub(super) struct Kind<T> {
    pub form: Form,
    pub parse: fn(&OsStr) -> Result<T, String>,
    /// A text that parses to the very same value.
    pub show: fn(&T) -> String,
    /// Refuses a value that no solve can run with, however it was set.
    pub check: fn(&T) -> Result<(), String>,
    pub path: fn(&T) -> Option<&Path>,
}

impl<T> Kind<T> {
    const fn new(form: Form, parse: fn(&OsStr) -> Result<T, String>, show: fn(&T) -> String) -> Self {
        Self { form, parse, show, check: |_| Ok(()), path: |_| None }
    }

    /// The value of such a field, if it is set.
    pub fn value<'a>(&self, field: impl Into<Option<&'a T>>) -> Option<&'a T> {
        field.into()
    }
}

const MEGABYTE: f64 = (1 << 20) as f64;
const MOST_THREADS: usize = 4096;

pub(super) const SECONDS: Kind<Duration> =
    Kind::new(Form::Real("SECONDS"), seconds, |time| time.as_secs_f64().to_string());
/// Held in bytes.
pub(super) const MEGABYTES: Kind<usize> =
    Kind::new(Form::Real("MB"), megabytes, |&bytes| (bytes as f64 / MEGABYTE).to_string());
pub(super) const WHOLE: Kind<u64> = Kind::new(Form::Whole, whole, u64::to_string);
pub(super) const COUNT: Kind<usize> = Kind::new(Form::Whole, whole, usize::to_string);
pub(super) const POSITIVE_COUNT: Kind<usize> = Kind { parse: positive_count, ..COUNT };
pub(super) const THREADS: Kind<usize> = Kind { check: thread_count, ..COUNT };
pub(super) const TURNS_ON: Kind<bool> = Kind::new(Form::Switch, switch, |&is_on| u8::from(is_on).to_string());
/// A switch that turns off a field that is true by default.
pub(super) const TURNS_OFF: Kind<bool> =
    Kind::new(Form::Switch, |text| Ok(!switch(text)?), |is_on| u8::from(!is_on).to_string());
pub(super) const STRATEGY: Kind<Strategy> = Kind::new(
    Form::Choice("NAME", || Strategy::all().map(|strategy| strategy.name().into()).collect()),
    |text| text.to_string_lossy().parse().map_err(|error| format!("{error}")),
    Strategy::to_string,
);

const REAL: Kind<f64> = Kind::new(
    Form::Real("T"),
    |text| real(text).ok_or_else(|| "expected a number".to_owned()),
    |value| format!("{value:e}"),
);
pub(super) const OBJECTIVE_VALUE: Kind<f64> = Kind {
    form: Form::Signed,
    check: |value| {
        if value.is_nan() { Err("the cutoff must be a number, not NaN".to_owned()) } else { Ok(()) }
    },
    ..REAL
};
pub(super) const GAP: Kind<f64> = Kind { check: |&value| tolerance("gap", value), ..REAL };
pub(super) const ABS_GAP: Kind<f64> = Kind { check: |&value| tolerance("absolute gap", value), ..REAL };
pub(super) const FEASIBILITY: Kind<f64> =
    Kind { check: |&value| tolerance("feasibility tolerance", value), ..REAL };

pub(super) const fn file(role: Role) -> Kind<PathBuf> {
    Kind {
        path: |path| Some(path),
        ..Kind::new(Form::File(role), file_name, |path| path.display().to_string())
    }
}

/// A variant of an enum, with the word that stands for it in the help.
pub(super) const fn one_of<T: ValueEnum>(placeholder: &'static str) -> Kind<T> {
    Kind::new(Form::Choice(placeholder, choices::<T>), choice, name_of)
}

fn real(text: &OsStr) -> Option<f64> {
    text.to_str()?.parse().ok()
}

/// Python prints `1e3` as `1000.0`, which is whole too.
pub(crate) fn whole<T: FromStr>(text: &OsStr) -> Result<T, String> {
    let exact = text.to_str().and_then(|text| text.parse().ok());
    let as_real = || real(text)?.to_string().parse().ok();
    exact.or_else(as_real).ok_or_else(|| "expected a whole number, at least 0".to_owned())
}

pub(crate) fn switch(text: &OsStr) -> Result<bool, String> {
    match text.to_string_lossy().to_lowercase().as_str() {
        "1" | "true" | "yes" => Ok(true),
        "0" | "false" | "no" => Ok(false),
        _ => Err("expected 0 or 1".to_owned()),
    }
}

/// A huge or infinite number of seconds never runs out.
pub(crate) fn seconds(text: &OsStr) -> Result<Duration, String> {
    match real(text) {
        Some(seconds @ 0.0..) => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds, at least 0".to_owned()),
    }
}

fn megabytes(text: &OsStr) -> Result<usize, String> {
    match real(text) {
        Some(megabytes @ 0.0..) => Ok((megabytes * MEGABYTE).ceil() as usize),
        _ => Err("expected a number of megabytes, above 0".to_owned()),
    }
}

fn positive_count(text: &OsStr) -> Result<usize, String> {
    whole(text)
        .ok()
        .filter(|&count| count > 0)
        .ok_or_else(|| "expected a whole number, at least 1".to_owned())
}

fn file_name(text: &OsStr) -> Result<PathBuf, String> {
    if text.is_empty() { Err("expected a file's name".to_owned()) } else { Ok(text.into()) }
}

fn choices<T: ValueEnum>() -> Vec<PossibleValue> {
    T::value_variants().iter().filter_map(T::to_possible_value).collect()
}

fn name_of<T: ValueEnum>(value: &T) -> String {
    value.to_possible_value().map(|choice| choice.get_name().to_owned()).unwrap_or_default()
}

fn choice<T: ValueEnum>(text: &OsStr) -> Result<T, String> {
    let names: Vec<_> = T::value_variants().iter().map(name_of).collect();
    T::from_str(&text.to_string_lossy(), false).map_err(|_| format!("expected one of {}", names.join(", ")))
}

fn tolerance(name: &str, value: f64) -> Result<(), String> {
    if value.is_finite() && value >= 0.0 {
        return Ok(());
    }
    Err(format!("the {name} must be finite and at least 0, not {value}"))
}

fn thread_count(count: &usize) -> Result<(), String> {
    if (1..=MOST_THREADS).contains(count) {
        return Ok(());
    }
    Err(format!("the thread count must be from 1 to {MOST_THREADS}, not {count}"))
}
