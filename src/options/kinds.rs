//! The kinds of value that options take: their ranges, and their form as text.

use std::ffi::OsStr;
use std::fmt::Display;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::output::Role;
use crate::strategy::Strategy;

/// What a caller needs to know to pass a value. Each text stands for the value in the command's help.
pub(crate) enum Form {
    Whole,
    Real(&'static str),
    Switch,
    Choice(&'static str, Vec<PossibleValue>),
    File(Role),
}

pub(super) trait Kind {
    type Value;

    fn form(&self) -> Form;

    fn parse(&self, text: &OsStr) -> Result<Self::Value, String>;

    /// A text that parses to the very same value, or `None` for an option that is not set.
    fn show(&self, value: &Self::Value) -> Option<String>;

    /// Refuses a value that no solve can run with, however it was set.
    fn check(&self, _value: &Self::Value) -> Result<(), String> {
        Ok(())
    }

    fn describe_default(&self, value: &Self::Value) -> Option<String> {
        self.show(value)
    }

    fn path<'a>(&self, _value: &'a Self::Value) -> Option<&'a Path> {
        None
    }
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

pub(super) struct Optional<K>(pub K);

impl<K: Kind> Kind for Optional<K> {
    type Value = Option<K::Value>;

    fn form(&self) -> Form {
        self.0.form()
    }

    fn parse(&self, text: &OsStr) -> Result<Self::Value, String> {
        self.0.parse(text).map(Some)
    }

    fn show(&self, value: &Self::Value) -> Option<String> {
        self.0.show(value.as_ref()?)
    }

    fn check(&self, value: &Self::Value) -> Result<(), String> {
        value.iter().try_for_each(|value| self.0.check(value))
    }

    fn path<'a>(&self, value: &'a Self::Value) -> Option<&'a Path> {
        self.0.path(value.as_ref()?)
    }
}

pub(super) struct Seconds;

impl Kind for Seconds {
    type Value = Duration;

    fn form(&self) -> Form {
        Form::Real("SECONDS")
    }

    fn parse(&self, text: &OsStr) -> Result<Duration, String> {
        seconds(text)
    }

    fn show(&self, value: &Duration) -> Option<String> {
        Some(value.as_secs_f64().to_string())
    }
}

/// Held in bytes.
pub(super) struct Megabytes;

impl Megabytes {
    const BYTES: f64 = (1 << 20) as f64;
}

impl Kind for Megabytes {
    type Value = usize;

    fn form(&self) -> Form {
        Form::Real("MB")
    }

    fn parse(&self, text: &OsStr) -> Result<usize, String> {
        match real(text) {
            Some(megabytes @ 0.0..) => Ok((megabytes * Self::BYTES).ceil() as usize),
            _ => Err("expected a number of megabytes, above 0".to_owned()),
        }
    }

    fn show(&self, value: &usize) -> Option<String> {
        Some((*value as f64 / Self::BYTES).to_string())
    }
}

/// A finite number from 0 up, with its name in messages.
pub(super) struct Tolerance(pub &'static str);

impl Kind for Tolerance {
    type Value = f64;

    fn form(&self) -> Form {
        Form::Real("T")
    }

    fn parse(&self, text: &OsStr) -> Result<f64, String> {
        real(text).ok_or_else(|| "expected a number".to_owned())
    }

    fn show(&self, value: &f64) -> Option<String> {
        Some(format!("{value:e}"))
    }

    fn check(&self, value: &f64) -> Result<(), String> {
        if value.is_finite() && *value >= 0.0 {
            return Ok(());
        }
        Err(format!("the {} must be finite and at least 0, not {value}", self.0))
    }
}

/// A whole number from the given one up.
pub(super) struct AtLeast<T>(pub T);

impl<T: FromStr + Display + Ord> Kind for AtLeast<T> {
    type Value = T;

    fn form(&self) -> Form {
        Form::Whole
    }

    fn parse(&self, text: &OsStr) -> Result<T, String> {
        let value = whole(text).ok().filter(|value| *value >= self.0);
        value.ok_or_else(|| format!("expected a whole number, at least {}", self.0))
    }

    fn show(&self, value: &T) -> Option<String> {
        Some(value.to_string())
    }
}

/// A thread count up to the given one.
pub(super) struct Threads(pub usize);

impl Kind for Threads {
    type Value = usize;

    fn form(&self) -> Form {
        Form::Whole
    }

    fn parse(&self, text: &OsStr) -> Result<usize, String> {
        whole(text)
    }

    fn show(&self, value: &usize) -> Option<String> {
        Some(value.to_string())
    }

    fn check(&self, value: &usize) -> Result<(), String> {
        if (1..=self.0).contains(value) {
            return Ok(());
        }
        Err(format!("the thread count must be from 1 to {}, not {value}", self.0))
    }

    fn describe_default(&self, _value: &usize) -> Option<String> {
        Some("all cores".to_owned())
    }
}

/// A switch that turns off a field that is true by default.
pub(super) struct TurnsOff;

impl Kind for TurnsOff {
    type Value = bool;

    fn form(&self) -> Form {
        Form::Switch
    }

    fn parse(&self, text: &OsStr) -> Result<bool, String> {
        switch(text).map(|is_given| !is_given)
    }

    fn show(&self, value: &bool) -> Option<String> {
        Some(u8::from(!value).to_string())
    }

    fn describe_default(&self, _value: &bool) -> Option<String> {
        None
    }
}

pub(super) struct OneOf<T>(&'static str, PhantomData<T>);

/// A variant of an enum, with the word that stands for it in the help.
pub(super) fn one_of<T>(placeholder: &'static str) -> OneOf<T> {
    OneOf(placeholder, PhantomData)
}

impl<T: ValueEnum> OneOf<T> {
    fn choices() -> Vec<PossibleValue> {
        T::value_variants().iter().filter_map(T::to_possible_value).collect()
    }
}

impl<T: ValueEnum> Kind for OneOf<T> {
    type Value = T;

    fn form(&self) -> Form {
        Form::Choice(self.0, Self::choices())
    }

    fn parse(&self, text: &OsStr) -> Result<T, String> {
        T::from_str(&text.to_string_lossy(), false).map_err(|_| {
            let names: Vec<_> = Self::choices().iter().map(|choice| choice.get_name().to_owned()).collect();
            format!("expected one of {}", names.join(", "))
        })
    }

    fn show(&self, value: &T) -> Option<String> {
        Some(value.to_possible_value()?.get_name().to_owned())
    }
}

pub(super) struct StrategyName;

impl Kind for StrategyName {
    type Value = Strategy;

    fn form(&self) -> Form {
        Form::Choice("NAME", Strategy::all().map(|strategy| strategy.name().into()).collect())
    }

    fn parse(&self, text: &OsStr) -> Result<Strategy, String> {
        text.to_string_lossy().parse().map_err(|error| format!("{error}"))
    }

    fn show(&self, value: &Strategy) -> Option<String> {
        Some(value.name().to_owned())
    }
}

pub(super) struct File(pub Role);

impl Kind for File {
    type Value = PathBuf;

    fn form(&self) -> Form {
        Form::File(self.0)
    }

    fn parse(&self, text: &OsStr) -> Result<PathBuf, String> {
        if text.is_empty() { Err("expected a file's name".to_owned()) } else { Ok(text.into()) }
    }

    fn show(&self, value: &PathBuf) -> Option<String> {
        Some(value.display().to_string())
    }

    fn path<'a>(&self, value: &'a PathBuf) -> Option<&'a Path> {
        Some(value)
    }
}
