//! Which format a file is in.

use std::fmt;
use std::path::Path;

use super::compression::without_compression_extension;
use super::{lp, mps, nl, qplib};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Lp,
    Mps,
    Qplib,
    Nl,
    BoxQp,
}

impl Format {
    /// From the extension, in any letter case, with or without that of a compression after it.
    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = without_compression_extension(path).extension()?.to_ascii_lowercase();
        match extension.to_str()? {
            "lp" => Some(Self::Lp),
            "mps" | "qps" => Some(Self::Mps),
            "qplib" => Some(Self::Qplib),
            "nl" => Some(Self::Nl),
            "in" => Some(Self::BoxQp),
            _ => None,
        }
    }

    /// The format that [`of_path`](Self::of_path) gives, if it is one that can be written.
    pub fn for_writing(path: &Path) -> Result<Self, &'static str> {
        let is_writable = |format: &Self| *format != Self::BoxQp;
        Self::of_path(path).filter(is_writable).ok_or(WRITABLE)
    }

    /// From the first lines.
    pub(super) fn of_text(text: &str) -> Option<Self> {
        let mut first_words = text.lines().filter_map(|line| line.split_ascii_whitespace().next());
        if qplib::recognises(text) {
            Some(Self::Qplib)
        } else if lp::recognises(text) {
            Some(Self::Lp)
        } else if mps::recognises(text) {
            Some(Self::Mps)
        } else if nl::recognises(text.as_bytes()).is_some() {
            Some(Self::Nl)
        } else {
            let first = first_words.find(|word| !word.starts_with('#'))?;
            first.parse::<usize>().is_ok().then_some(Self::BoxQp)
        }
    }
}

pub(super) const WRITABLE: &str =
    "the name must end with .lp, .mps, .qps, .qplib or .nl, and may add .gz, .bz2 or .xz";

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Lp => "LP",
            Self::Mps => "MPS",
            Self::Qplib => "QPLIB",
            Self::Nl => "AMPL .nl",
            Self::BoxQp => "BoxQP",
        })
    }
}
