//! Words such as `NYC-LAX`. Gurobi splits only at spaces, so it writes and reads one name where other
//! solvers read a difference.

use rustc_hash::FxHashSet;

use super::dialect::Dialect;
use super::lexer::{Kind, Lexer, Token, ends_word};
use crate::formats::error::{Parsed, Quoted, Warnings};
use crate::formats::limits::Limits;

/// A word that is a formula, but could be a name.
struct Word<'a> {
    text: &'a str,
    line: usize,
    /// Whether none of the variables that it would hold stands on its own anywhere in the file.
    is_isolated: bool,
    /// Whether each of those variables is named like `x` or `y12`, and no constant ends it.
    is_algebra: bool,
}

/// The words of a file that can be read both ways, in the order of their first mention.
pub(super) struct Unspaced<'a> {
    words: Vec<Word<'a>>,
    dialect: Dialect,
}

/// No solver writes a longer name.
const MOST_TOKENS: usize = 255;

/// People write `3x` and `x+y` all the time, so those can be names only if a program may have put them there.
fn could_be_name(tokens: &[Token<'_>], dialect: Dialect) -> bool {
    let is_operand = |token: &Token<'_>| matches!(token.kind, Kind::Name | Kind::Number);
    let [first, second, ..] = tokens else { return false };
    if dialect.may_have_any_name() {
        is_operand(first) && tokens.iter().any(|token| token.kind == Kind::Name)
    } else {
        (first.kind, second.kind) == (Kind::Name, Kind::Minus)
            && tokens.len() > 2
            && tokens.iter().all(|token| is_operand(token) || token.kind == Kind::Minus)
    }
}

/// Puts the first tokens of a word into `tokens`, and tells whether they are all.
fn split<'a>(word: &'a str, tokens: &mut Vec<Token<'a>>) -> bool {
    tokens.clear();
    let Ok(mut lexer) = Lexer::new(word) else { return false };
    while lexer.token.kind != Kind::EndOfFile {
        tokens.push(lexer.token);
        if tokens.len() == MOST_TOKENS || lexer.advance().is_err() {
            return false;
        }
    }
    true
}

fn names_among<'a>(tokens: &[Token<'a>]) -> impl Iterator<Item = &'a str> {
    tokens.iter().filter(|token| token.kind == Kind::Name).map(|token| token.text)
}

fn is_heading(word: &str) -> bool {
    ["semi-continuous", "semi-integer", "semi-integers"].iter().any(|it| word.eq_ignore_ascii_case(it))
}

fn is_algebraic(name: &str) -> bool {
    matches!(name.as_bytes(), [b'a'..=b'z', index @ ..] if index.iter().all(u8::is_ascii_digit))
}

impl<'a> Unspaced<'a> {
    pub fn find(text: &'a str, dialect: Dialect, limits: &Limits) -> Parsed<Self> {
        let (mut words, mut tokens) = (Vec::new(), Vec::new());
        if !dialect.may_have_any_name() && !text.contains('-') {
            return Ok(Self { words, dialect });
        }
        let (mut seen, mut on_their_own) = (FxHashSet::default(), FxHashSet::default());
        for (line, text) in (1..).zip(text.lines()) {
            let code = text.split('\\').next().unwrap_or(text);
            let after_label = code.split_once(':').map_or(code, |(_, rest)| rest);
            for word in after_label.split(ends_word) {
                limits.step()?;
                let is_whole = split(word, &mut tokens);
                if !is_whole || !could_be_name(&tokens, dialect) {
                    on_their_own.extend(names_among(&tokens));
                } else if !is_heading(word) && seen.insert(word) {
                    let has_constant = tokens.last().is_some_and(|token| token.kind == Kind::Number);
                    let is_algebra = !has_constant && names_among(&tokens).all(is_algebraic);
                    words.push(Word { text: word, line, is_isolated: false, is_algebra });
                }
            }
        }
        for word in &mut words {
            limits.step()?;
            split(word.text, &mut tokens);
            word.is_isolated = !names_among(&tokens).any(|name| on_their_own.contains(name));
        }
        Ok(Self { words, dialect })
    }

    /// The words to read as names. One isolated word shows that the file has such names, if it fails as
    /// formulas or its writer is known for them.
    pub fn as_names(&self, reads_as_formulas: bool) -> Option<FxHashSet<&'a str>> {
        let is_verbatim = self.dialect == Dialect::VerbatimNames;
        let is_evidence = |word: &Word<'_>| word.is_isolated && (is_verbatim || !word.is_algebra);
        let are_names = (is_verbatim || !reads_as_formulas) && self.words.iter().any(is_evidence);
        are_names.then(|| self.words.iter().map(|word| word.text).collect())
    }

    pub fn warn_of_names(&self, warnings: &mut Warnings) {
        for Word { text, line, .. } in &self.words {
            let others = "CPLEX, SCIP and HiGHS read a formula there";
            warnings.at(
                *line,
                format_args!("{} is read as one name, as Gurobi reads it; {others}", Quoted(text)),
            );
        }
    }

    pub fn warn_of_formulas(&self, warnings: &mut Warnings) {
        let is_doubtful = |word: &&Word<'_>| {
            self.dialect == Dialect::VerbatimNames || (word.is_isolated && !word.is_algebra)
        };
        for Word { text, line, .. } in self.words.iter().filter(is_doubtful) {
            let advice = "Gurobi reads one name there, so add spaces or rename the variable";
            warnings.at(*line, format_args!("{} is read as a formula; {advice}", Quoted(text)));
        }
    }
}
