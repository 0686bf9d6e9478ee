//! Which words can name a variable in an LP file: for us, and for every other reader.

use super::section;
use crate::formats::names;

const FUNCTIONS: [&str; 10] = ["exp", "log", "ln", "log10", "sqrt", "sin", "cos", "tan", "abs", "pow"];
/// Words that open no section by themselves for us, but that some reader reserves.
const RESERVED: [&str; 7] = ["free", "subject", "such", "lazy", "user", "delayed", "model"];

pub(super) fn is_function(word: &str) -> bool {
    FUNCTIONS.iter().any(|function| word.eq_ignore_ascii_case(function))
}

/// The function and the argument of a name such as `exp(x)`. A number in the parentheses is an index.
pub(super) fn as_call(name: &str) -> Option<(&str, &str)> {
    let (head, argument) = name.strip_suffix(')')?.split_once('(')?;
    (is_function(head) && !argument.starts_with(|c: char| c.is_ascii_digit())).then_some((head, argument))
}

/// Why a word that the lexer takes for a name cannot be a variable.
pub(super) fn objection_to(name: &str) -> Option<&'static str> {
    let count = |wanted: u8| name.bytes().filter(|&byte| byte == wanted).count();
    let is_symbol =
        |c: char| matches!(c, '²' | '³' | '×' | '·' | '÷' | '\u{2010}'..='\u{2015}' | '≤' | '≥' | '⋅');
    if name.eq_ignore_ascii_case("nan") {
        Some("is not a number: NaN is not allowed")
    } else if name.eq_ignore_ascii_case("inf") || name.eq_ignore_ascii_case("infinity") {
        Some("is infinite, and a coefficient must be finite")
    } else if count(b'(') != count(b')') {
        Some("has an unmatched parenthesis; the LP format has no parentheses in formulas and no functions")
    } else if name.starts_with([',', ';']) {
        Some("is not a name: terms are joined by `+` or `-`")
    } else if !name.is_ascii() && name.contains(is_symbol) {
        Some("holds a typographic symbol; write operators in ASCII, such as `-`, `*`, `^ 2` and `<=`")
    } else {
        None
    }
}

/// Another spelling, if we, Gurobi, CPLEX, SCIP or HiGHS would not read this one back.
pub(super) fn portable(name: &str) -> Option<String> {
    let spelled = |character: char| match character {
        '[' => '(',
        ']' => ')',
        _ if character.is_alphabetic() || character.is_ascii_digit() => character,
        _ if "!\"#$%&(),.;?@`'{}~".contains(character) => character,
        _ => '_',
    };
    let mut word: String = names::shortened(name).chars().map(spelled).collect();
    if word.matches('(').count() != word.matches(')').count() {
        word = word.replace(['(', ')'], "_");
    }
    // CPLEX joins `2 e3` into one number.
    let starts_like_a_number = matches!(
        word.as_bytes(),
        [] | [b'0'..=b'9' | b'.', ..] | [b'e' | b'E'] | [b'e' | b'E', b'0'..=b'9' | b'e' | b'E', ..]
    );
    let is_reserved = section::opened_by(&word, "").is_some()
        || section::perhaps_opened_by(&word).is_some()
        || RESERVED.iter().any(|reserved| word.eq_ignore_ascii_case(reserved))
        || as_call(&word).is_some()
        || word.starts_with("__pwl(");
    if starts_like_a_number || is_reserved || objection_to(&word).is_some() {
        word.insert(0, '_');
    }
    (word != name).then_some(word)
}
