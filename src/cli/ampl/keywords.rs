//! The options as AMPL and Pyomo pass them: those of the table, and those that every AMPL solver has.

use std::ffi::OsStr;

use super::job::{BANNER, Driver};
use super::phrases;
use crate::options::{Form, Options, Setting, TABLE, kinds};

/// An option that concerns the exchange with AMPL, and not the solve.
struct DriverKeyword {
    name: &'static str,
    help: &'static str,
    set: fn(&mut Driver, &OsStr) -> Result<(), String>,
    get: fn(&Driver) -> String,
}

static DRIVER_KEYWORDS: [DriverKeyword; 7] = [
    DriverKeyword {
        name: "objno",
        help: "The objective to use, counted from 1; 0 for none [default: 1]",
        set: |driver, text| kinds::whole(text).map(|number| driver.objective = Some(number)),
        get: |driver| driver.objective.unwrap_or(1).to_string(),
    },
    DriverKeyword {
        name: "outlev",
        help: "0 for no progress log [default: 1]",
        set: |driver, text| kinds::whole(text).map(|level: u32| driver.quiet = level == 0),
        get: |driver| u8::from(!driver.quiet).to_string(),
    },
    DriverKeyword {
        name: "quiet",
        help: "1 for no progress log",
        set: |driver, text| kinds::switch(text).map(|quiet| driver.quiet = quiet),
        get: |driver| u8::from(driver.quiet).to_string(),
    },
    DriverKeyword {
        name: "rc",
        help: "1 adds the reduced costs to the .sol file, as the suffix rc",
        set: |driver, text| kinds::switch(text).map(|wanted| driver.wants_reduced_costs = wanted),
        get: |driver| u8::from(driver.wants_reduced_costs).to_string(),
    },
    DriverKeyword {
        name: "timing",
        help: "Report the times: 1 on standard output, 2 on standard error, 3 on both",
        set: |driver, text| sum_of_bits(text, 3).map(|bits| driver.timing = bits),
        get: |driver| driver.timing.to_string(),
    },
    DriverKeyword {
        name: "wantsol",
        help: "Without -AMPL, a sum: 1 writes the .sol file, 2 prints the values, 4 the duals, 8 no message",
        set: |driver, text| sum_of_bits(text, 15).map(|bits| driver.wantsol = bits),
        get: |driver| driver.wantsol.to_string(),
    },
    DriverKeyword {
        name: VERSION,
        help: "Print the version before the solve; it takes no value",
        set: |driver, text| kinds::whole(text).map(|level: u32| driver.shows_version = level > 0),
        get: |_| env!("CARGO_PKG_VERSION").to_owned(),
    },
];

/// It stands alone, or with 0 or 1.
const VERSION: &str = "version";

fn sum_of_bits(text: &OsStr, most: u8) -> Result<u8, String> {
    let bits = kinds::whole(text).ok().filter(|bits| *bits <= most);
    bits.ok_or_else(|| format!("expected a whole number from 0 to {most}"))
}

#[derive(Clone, Copy)]
enum Keyword {
    Solver(&'static Setting),
    Driver(&'static DriverKeyword),
}

impl Keyword {
    fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(Self::Solver).chain(DRIVER_KEYWORDS.iter().map(Self::Driver))
    }

    fn name(self) -> String {
        match self {
            Self::Solver(setting) => setting.keyword(),
            Self::Driver(keyword) => keyword.name.to_owned(),
        }
    }

    /// Letter case, `-`, `_` and `:` make no difference, nor does the group `tech:` of AMPL's newer drivers.
    fn find(key: &str) -> Result<Self, String> {
        let letters =
            |name: &str| name.to_lowercase().trim_start_matches("tech:").replace(['-', '_', ':'], "");
        let given = letters(key);
        let distance = |keyword: Self| match keyword {
            Self::Solver(setting) if setting.aliases.iter().any(|alias| letters(alias) == given) => 0,
            _ => strsim::damerau_levenshtein(&given, &letters(&keyword.name())),
        };
        match Self::all().map(|keyword| (distance(keyword), keyword)).min_by_key(|entry| entry.0) {
            Some((0, keyword)) => Ok(keyword),
            Some((1..=3, near)) => Err(format!("`{key}` is not an option. Did you mean `{}`?", near.name())),
            _ => {
                let names: Vec<_> = Self::all().map(Self::name).collect();
                Err(format!("`{key}` is not an option. The options are {}", names.join(", ")))
            }
        }
    }
}

pub(super) fn listing() -> String {
    let defaults = Options::default();
    let line = |keyword: Keyword| {
        let help = match keyword {
            Keyword::Solver(setting) => match setting.form() {
                Form::Choice(_, choices) => {
                    let names: Vec<_> = choices().iter().map(|choice| choice.get_name().to_owned()).collect();
                    format!("{} [one of: {}]", setting.describe(&defaults), names.join(", "))
                }
                _ => setting.describe(&defaults),
            },
            Keyword::Driver(keyword) => keyword.help.to_owned(),
        };
        format!("{:22} {help}", keyword.name())
    };
    Keyword::all().map(line).collect::<Vec<_>>().join("\n")
}

#[derive(Default)]
pub(super) struct Keywords {
    pub options: Options,
    pub driver: Driver,
    /// The last assignment to each option.
    pub echo: Vec<String>,
    /// The answers to `version` and `key=?`.
    pub replies: Vec<String>,
}

impl Keywords {
    /// `inherited` is the environment variable's text. The command line's `words` come later, and win.
    pub fn new(inherited: &str, words: &[String]) -> Result<Self, String> {
        let mut assignments = pair(phrases::split(inherited))?;
        assignments.extend(pair(words.iter().flat_map(|word| split_word(word)).collect())?);
        let mut keywords = Self::default();
        for (place, Assignment { key, keyword, value }) in assignments.iter().enumerate() {
            let is_same = |later: &Assignment| later.keyword.name() == keyword.name() && later.value != "?";
            if value == "?" {
                keywords.replies.push(format!("{}={}", keyword.name(), keywords.get(*keyword)));
            } else if !assignments[place + 1..].iter().any(is_same) {
                let set = keywords.set(*keyword, value.as_ref());
                set.map_err(|cause| format!("invalid value `{value}` for `{key}`: {cause}"))?;
                keywords.echo.push(format!("{}={value}", keyword.name()));
            } else {
                // An overruled value still answers a question that comes between.
                let _ = keywords.set(*keyword, value.as_ref());
            }
        }
        keywords.replies.extend(keywords.driver.shows_version.then(|| BANNER.to_owned()));
        Ok(keywords)
    }

    fn set(&mut self, keyword: Keyword, text: &OsStr) -> Result<(), String> {
        match keyword {
            Keyword::Solver(setting) => setting.set(&mut self.options, text),
            Keyword::Driver(keyword) => (keyword.set)(&mut self.driver, text),
        }
    }

    fn get(&self, keyword: Keyword) -> String {
        match keyword {
            Keyword::Solver(setting) => setting.get(&self.options).unwrap_or_else(|| "none".to_owned()),
            Keyword::Driver(keyword) => (keyword.get)(&self.driver),
        }
    }
}

struct Assignment {
    /// As the user wrote it.
    key: String,
    keyword: Keyword,
    value: String,
}

fn pair(words: Vec<String>) -> Result<Vec<Assignment>, String> {
    let (mut words, mut assignments) = (words.into_iter().peekable(), Vec::new());
    while let Some(key) = words.next() {
        let keyword = Keyword::find(&key)?;
        let value = match keyword.name().as_str() {
            VERSION => words.next_if(|word| word.parse::<u32>().is_ok()).unwrap_or_else(|| "1".to_owned()),
            _ => words.next().ok_or_else(|| format!("the option `{key}` needs a value"))?,
        };
        assignments.push(Assignment { key, keyword, value });
    }
    Ok(assignments)
}

/// On the command line, Pyomo puts no quotes round a path with spaces.
fn split_word(word: &str) -> Vec<String> {
    let names_a_file = |key| matches!(Keyword::find(key), Ok(Keyword::Solver(setting)) if matches!(setting.form(), Form::File(_)));
    match word.split_once('=') {
        Some((key, path)) if names_a_file(key) && !path.starts_with(['"', '\'']) => {
            vec![key.into(), path.into()]
        }
        _ => phrases::split(word),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Strategy;

    fn read(inherited: &str, words: &[&str]) -> Result<Keywords, String> {
        Keywords::new(inherited, &words.iter().map(|&word| word.to_owned()).collect::<Vec<_>>())
    }

    #[test]
    fn both_spellings_are_read_and_the_command_line_wins() {
        let words = ["gap=0.5", "bound=\"b-mc\"", "NodeLimit=1e3", "proof=my models/a=b"];
        let Keywords { options, echo, .. } = read("gap -1 seed = 7 lim:time=2", &words).unwrap();
        assert_eq!((options.gap, options.seed, options.strategy), (0.5, 7, Strategy::BMc));
        assert_eq!((options.node_limit, options.time_limit.unwrap().as_secs()), (Some(1000), 2));
        assert_eq!(options.proof.unwrap().to_str(), Some("my models/a=b"));
        assert_eq!(echo[..3], ["seed=7", "time_limit=2", "gap=0.5"]);
    }

    #[test]
    fn version_stands_alone_and_a_question_mark_asks() {
        let Keywords { driver, replies, .. } =
            read("version tech:outlev=0 seed=4 seed=? seed=5", &[]).unwrap();
        assert!(driver.quiet);
        assert_eq!(replies, ["seed=4", BANNER]);
        assert!(read("version 1", &["version=0"]).unwrap().replies.is_empty());
    }

    #[test]
    fn no_two_options_share_a_name() {
        for keyword in Keyword::all() {
            let aliases = if let Keyword::Solver(setting) = keyword { setting.aliases } else { &[] };
            for name in aliases.iter().copied().chain([keyword.name().as_str()]) {
                assert_eq!(Keyword::find(name).unwrap().name(), keyword.name());
            }
        }
    }

    #[test]
    fn slips_are_named() {
        for (text, cause) in [
            ("treads=2", "Did you mean `threads`?"),
            ("bound=spd", "Did you mean `sdp`?"),
            ("gap", "needs a value"),
            ("gap=-1", "at least 0"),
            ("seed=1.5", "whole number"),
            ("wantsol=16", "from 0 to 15"),
            ("eta=middle", "one of relaxed, midpoint"),
        ] {
            let error = read(text, &[]).err().unwrap();
            assert!(error.contains(cause), "{error}");
        }
    }
}
