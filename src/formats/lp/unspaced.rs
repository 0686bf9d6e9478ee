//! Words such as `NYC-LAX`. Gurobi splits only at spaces, so it writes and reads one name where other
//! solvers read a difference.

use rustc_hash::{FxHashMap, FxHashSet};

use super::dialect::Dialect;
use super::lexer::{Kind, Lexer, ends_word};
use crate::formats::error::{Parsed, Quoted, Warnings};
use crate::formats::limits::Limits;

/// A word that is a formula, but could be a name.
struct Word<'a> {
    text: &'a str,
    line: usize,
    /// Whether none of the variables that it would hold stands on its own anywhere in the file.
    is_isolated: bool,
    /// Whether each of those variables is named like `x` or `y12`, and no number is in it.
    is_algebra: bool,
}

/// The words of a file that can be read both ways, in the order of their first mention.
pub(super) struct Unspaced<'a> {
    words: Vec<Word<'a>>,
    dialect: Dialect,
}

/// The names in a word, and the kinds of all its tokens.
fn split(word: &str) -> Option<(Vec<&str>, Vec<Kind>)> {
    let (mut lexer, mut names, mut kinds) = (Lexer::new(word).ok()?, Vec::new(), Vec::new());
    while lexer.token.kind != Kind::EndOfFile {
        kinds.push(lexer.token.kind);
        names.extend((lexer.token.kind == Kind::Name).then_some(lexer.token.text));
        lexer.advance().ok()?;
    }
    Some((names, kinds))
}

/// People write `3x` and `x+y` all the time, so those can be names only if a program may have put them there.
fn could_be_name(kinds: &[Kind], dialect: Dialect) -> bool {
    let is_operand = |kind: &Kind| matches!(kind, Kind::Name | Kind::Number);
    if matches!(dialect, Dialect::VerbatimNames | Dialect::PerhapsPulp) {
        kinds.len() > 1 && is_operand(&kinds[0]) && kinds.contains(&Kind::Name)
    } else {
        let is_inner = |kind: &Kind| is_operand(kind) || *kind == Kind::Minus;
        matches!(kinds, [Kind::Name, Kind::Minus, _, ..]) && kinds.iter().all(is_inner)
    }
}

fn is_algebraic(name: &str) -> bool {
    matches!(name.as_bytes(), [b'a'..=b'z', index @ ..] if index.iter().all(u8::is_ascii_digit))
}

impl<'a> Unspaced<'a> {
    pub fn find(text: &'a str, dialect: Dialect, limits: &Limits) -> Parsed<Self> {
        let mut candidates = FxHashMap::default();
        let mut on_their_own = FxHashSet::default();
        for (line, text) in (1..).zip(text.lines()) {
            let code = text.split('\\').next().unwrap_or(text);
            let after_label = code.split_once(':').map_or(code, |(_, rest)| rest);
            for word in after_label.split(ends_word) {
                limits.step()?;
                if word.eq_ignore_ascii_case("semi-continuous") || on_their_own.contains(word) {
                    continue;
                }
                let Some((names, kinds)) = split(word) else { continue };
                if could_be_name(&kinds, dialect) {
                    let has_constant = kinds.last() == Some(&Kind::Number);
                    let order = candidates.len();
                    candidates.entry(word).or_insert((order, line, names, has_constant));
                } else {
                    on_their_own.extend(names);
                }
            }
        }
        let mut candidates: Vec<_> = candidates.into_iter().collect();
        candidates.sort_unstable_by_key(|(_, (order, ..))| *order);
        let words = candidates.into_iter().map(|(text, (_, line, names, has_constant))| Word {
            text,
            line,
            is_isolated: !names.iter().any(|name| on_their_own.contains(name)),
            is_algebra: !has_constant && names.iter().all(|name| is_algebraic(name)),
        });
        Ok(Self { words: words.collect(), dialect })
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
