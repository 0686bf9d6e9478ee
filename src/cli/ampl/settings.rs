//! Options as AMPL and Pyomo pass them: `key=value` or `key value`.

use std::str::FromStr;

use crate::Options;
use crate::cli::console;

#[derive(Default)]
pub(super) struct Settings {
    pub options: Options,
    pub quiet: bool,
}

type Setter = fn(&mut Settings, &str) -> Result<(), String>;

const KEYS: [(&str, &str, Setter); 10] = [
    ("time_limit", "seconds of wall-clock time", |settings, text| {
        console::parse_seconds(text).map(|limit| settings.options.time_limit = Some(limit))
    }),
    ("node_limit", "the most nodes", |settings, text| {
        whole(text).map(|limit| settings.options.node_limit = Some(limit))
    }),
    ("memory_limit", "megabytes", |settings, text| {
        whole(text).map(|limit: usize| settings.options.memory_limit = Some(limit.saturating_mul(1 << 20)))
    }),
    ("gap", "the relative gap at which to stop", |settings, text| {
        real(text).map(|gap| settings.options.gap = gap)
    }),
    ("abs_gap", "the absolute gap at which to stop", |settings, text| {
        real(text).map(|gap| settings.options.abs_gap = gap)
    }),
    ("feasibility_tolerance", "the absolute violation allowed", |settings, text| {
        real(text).map(|tolerance| settings.options.feasibility_tolerance = tolerance)
    }),
    ("threads", "worker threads", |settings, text| whole(text).map(|count| settings.options.threads = count)),
    ("bound", "the node bound: auto, or a strategy", |settings, text| {
        text.parse().map(|strategy| settings.options.strategy = strategy).map_err(|error| format!("{error}"))
    }),
    ("seed", "the random seed", |settings, text| whole(text).map(|seed| settings.options.seed = seed)),
    ("quiet", "1 for no progress log", |settings, text| switch(text).map(|quiet| settings.quiet = quiet)),
];

/// What other solvers call the same options.
const ALIASES: [(&str, &str); 4] = [
    ("mipgap", "gap"),
    ("mipgapabs", "abs_gap"),
    ("feastol", "feasibility_tolerance"),
    ("timelim", "time_limit"),
];

pub(super) fn listing() -> String {
    KEYS.map(|(key, meaning, _)| format!("{key:22} {meaning}")).join("\n")
}

impl Settings {
    /// `inherited` is the environment variable's text. The command line's `words` come later, and win.
    pub fn new(inherited: &str, words: impl Iterator<Item = String>) -> Result<Self, String> {
        let mut settings = Self::default();
        settings.apply(split(inherited).into_iter())?;
        settings.apply(words.flat_map(|word| split(&word)))?;
        settings.options.validate().map_err(|error| error.to_string())?;
        Ok(settings)
    }

    fn apply(&mut self, mut words: impl Iterator<Item = String>) -> Result<(), String> {
        while let Some(key) = words.next() {
            let set = setter(&key)?;
            let value = words.next().ok_or_else(|| format!("the option `{key}` needs a value"))?;
            set(self, &value).map_err(|cause| format!("invalid value `{value}` for `{key}`: {cause}"))?;
        }
        Ok(())
    }
}

/// Splits at white space and `=`, except inside double quotes.
fn split(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    for (k, piece) in text.split('"').enumerate() {
        if k % 2 == 1 {
            words.push(piece.to_owned());
        } else {
            let parts = piece.split(|c: char| c.is_whitespace() || c == '=');
            words.extend(parts.filter(|part| !part.is_empty()).map(str::to_owned));
        }
    }
    words
}

/// Letter case, `-` and `_` make no difference in a key.
fn setter(key: &str) -> Result<Setter, String> {
    let letters = |name: &str| name.to_lowercase().replace(['-', '_'], "");
    let given = letters(key);
    let given = ALIASES.iter().find(|alias| alias.0 == given).map_or(given, |alias| letters(alias.1));
    let distances =
        KEYS.iter().map(|&(name, _, set)| (strsim::damerau_levenshtein(&given, &letters(name)), name, set));
    match distances.min_by_key(|entry| entry.0) {
        Some((0, _, set)) => Ok(set),
        Some((1..=3, name, _)) => Err(format!("`{key}` is not an option. Did you mean `{name}`?")),
        _ => {
            Err(format!("`{key}` is not an option. The options are {}", KEYS.map(|entry| entry.0).join(", ")))
        }
    }
}

fn real(text: &str) -> Result<f64, String> {
    text.parse().map_err(|_| "expected a number".to_owned())
}

/// Python prints `1e3` as `1000.0`, which is whole too.
fn whole<T: FromStr>(text: &str) -> Result<T, String> {
    let as_real = || text.parse::<f64>().ok()?.to_string().parse().ok();
    text.parse().ok().or_else(as_real).ok_or_else(|| "expected a whole number, at least 0".to_owned())
}

fn switch(text: &str) -> Result<bool, String> {
    match text.to_lowercase().as_str() {
        "1" | "true" | "yes" => Ok(true),
        "0" | "false" | "no" => Ok(false),
        _ => Err("expected 0 or 1".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Strategy;

    #[test]
    fn both_spellings_are_read_and_the_command_line_wins() {
        let words = ["gap=0.5", "bound=\"b-mc\"", "NodeLimit=1e3"].map(str::to_owned);
        let options = Settings::new("gap 0.1 seed = 7 timelim=2", words.into_iter()).unwrap().options;
        assert_eq!((options.gap, options.seed, options.strategy), (0.5, 7, Strategy::BMc));
        assert_eq!((options.node_limit, options.time_limit.unwrap().as_secs()), (Some(1000), 2));
    }

    #[test]
    fn slips_are_named() {
        for (text, cause) in [
            ("treads=2", "Did you mean `threads`?"),
            ("bound=spd", "Did you mean `sdp`?"),
            ("gap", "needs a value"),
            ("gap=-1", "at least 0"),
            ("seed=1.5", "whole number"),
        ] {
            let error = Settings::new(text, std::iter::empty()).err().unwrap();
            assert!(error.contains(cause), "{error}");
        }
    }
}
