//! The command line that every AMPL solver takes.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::job::BANNER;
use super::keywords;

const USAGE: &str = "\
usage: saddlebound [flags] STUB [-AMPL] [key=value ...]

  -AMPL    write STUB.sol, for AMPL or Pyomo to read
  -s       write STUB.sol in a run by hand
  -o FILE  write that answer to FILE
  -e       leave the options out of the log
  -=       list the options
  -?       show this text
  -v       show the version
  --       end the flags

`saddlebound --help` shows the other commands.";

const NO_STUB: &str = "usage: saddlebound [flags] STUB [-AMPL] [key=value ...]; `-?` lists the flags";

pub(super) enum Request {
    Solve(Call),
    Print(String),
}

pub(super) struct Call {
    pub model: PathBuf,
    /// With `-AMPL`: a program reads the answer.
    pub is_from_program: bool,
    /// With `-s` or `-o`.
    pub wants_answer: bool,
    pub answer: PathBuf,
    pub echoes: bool,
    pub phrases: Vec<String>,
}

/// `-AMPL` may have letters after it, which tell how the solver is to greet.
fn is_program_flag(word: &OsStr) -> bool {
    word.as_encoded_bytes().starts_with(b"-AMPL")
}

fn with_nl(stub: &OsStr) -> PathBuf {
    let mut extended = stub.to_owned();
    extended.push(".nl");
    extended.into()
}

fn is_stub(word: &OsStr) -> bool {
    Path::new(word).extension().is_some_and(|extension| extension == "nl") || with_nl(word).is_file()
}

/// Whether these words are an AMPL solver's. None of the forms means anything to the other commands.
pub(in crate::cli) fn is_called(words: &[OsString], is_command: fn(&str) -> bool) -> bool {
    let texts: Vec<_> = words.iter().map(|word| word.to_string_lossy()).collect();
    let is_flag = |text: &str| ["-s", "-e"].contains(&text) || text.starts_with("-o");
    let is_phrase = |text: &str| !text.starts_with('-');
    let is_by_hand = || match &texts[..] {
        [] => false,
        [first, ..] if is_command(first) || first == "help" => false,
        [only] if ["-=", "-?", "-u"].contains(&&**only) => true,
        [first, ..] if first.starts_with('-') => {
            is_flag(first) && words[1..].iter().any(|word| is_stub(word))
        }
        [_] => !Path::new(&words[0]).exists() && with_nl(&words[0]).is_file(),
        [_, second, ..] => is_stub(&words[0]) && (is_flag(second) || is_phrase(second)),
    };
    words.iter().any(|word| is_program_flag(word)) || is_by_hand()
}

impl Request {
    pub fn parse(words: &[OsString]) -> Result<Self, String> {
        let (mut is_from_program, mut wants_answer, mut echoes, mut takes_flags) = (false, false, true, true);
        let (mut stub, mut answer, mut phrases) = (None, None, Vec::new());
        let mut words = words.iter();
        while let Some(word) = words.next() {
            let text = word.to_string_lossy();
            // A negative number is an option's value.
            let is_flag = takes_flags && text.starts_with('-') && text != "-" && text.parse::<f64>().is_err();
            match &*text {
                _ if is_program_flag(word) => {
                    is_from_program = true;
                    echoes &= text != "-AMPLln";
                }
                _ if !is_flag && stub.is_none() => stub = Some(word),
                _ if !is_flag => phrases.push(text.into_owned()),
                "--" => takes_flags = false,
                "-=" => return Ok(Self::Print(keywords::listing())),
                "-?" | "-h" | "--help" => return Ok(Self::Print(USAGE.to_owned())),
                "-v" | "-V" | "--version" => return Ok(Self::Print(BANNER.to_owned())),
                "-u" => return Ok(Self::Print("Saddlebound takes no imported functions.".to_owned())),
                "-s" => wants_answer = true,
                "-e" => echoes = false,
                "-o" => answer = Some(words.next().ok_or("`-o` needs a file")?.into()),
                // A library of functions does no harm: a model that calls one is refused.
                "-i" => drop(words.next()),
                flag if flag.starts_with("-i") => {}
                flag if flag.starts_with("-o") => answer = Some(PathBuf::from(&flag[2..])),
                flag if flag.starts_with("-b") => {
                    return Err(
                        "`-b`, a file of bounds, is not supported: put the bounds in the model".to_owned()
                    );
                }
                // Dashes make no difference in a key, so `--gap=0.1` is `gap=0.1`.
                _ if stub.is_some() => phrases.push(text.into_owned()),
                flag => return Err(format!("`{flag}` is not a flag; `-?` lists them")),
            }
        }
        let model = model_file(stub.ok_or(NO_STUB)?);
        wants_answer |= answer.is_some();
        let answer = answer.unwrap_or_else(|| model.with_extension("sol"));
        Ok(Self::Solve(Call { model, is_from_program, wants_answer, answer, echoes, phrases }))
    }
}

/// AMPL passes the name without `.nl`, and Pyomo with it.
fn model_file(stub: &OsStr) -> PathBuf {
    let (given, extended) = (Path::new(stub), with_nl(stub));
    let is_complete = given.extension().is_some_and(|extension| extension == "nl") || given.is_file();
    if is_complete && !extended.is_file() { given.to_owned() } else { extended }
}
