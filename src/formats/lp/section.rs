//! The keywords that open the sections of an LP file.

use super::lexer::{Kind, Lexer};
use crate::formats::error::Parsed;
use crate::model::Sense;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Section {
    Objective(Sense),
    Rows,
    Bounds,
    Generals,
    /// As `Generals`, but solvers disagree on the default bounds.
    Integers,
    Binaries,
    Semicontinuous,
    SemiIntegers,
    PartialIntegers,
    Sets,
    GeneralConstraints,
    NonlinearRows,
    NonlinearObjective,
    /// CPLEX's constraints.
    Piecewise,
    /// Gurobi's costs.
    PiecewiseObjective,
    End,
}

const LONGEST_KEYWORD: usize = 11;

/// The section that `word` opens, alone or with the word `next`, and how many tokens its keyword has.
pub(super) fn opened_by(word: &str, next: &str) -> Option<(Section, usize)> {
    let mut buffer = [0; LONGEST_KEYWORD];
    let lowercase = buffer.get_mut(..word.len())?;
    lowercase.copy_from_slice(word.as_bytes());
    lowercase.make_ascii_lowercase();
    let then = |second: &str| next.eq_ignore_ascii_case(second);
    Some(match &*lowercase {
        b"min" | b"minimize" | b"minimise" | b"minimum" => (Section::Objective(Sense::Minimize), 1),
        b"max" | b"maximize" | b"maximise" | b"maximum" => (Section::Objective(Sense::Maximize), 1),
        b"st" | b"s.t." | b"st." | b"s.t" | b"subjectto" | b"suchthat" => (Section::Rows, 1),
        b"subject" if then("to") => (Section::Rows, 2),
        b"such" if then("that") => (Section::Rows, 2),
        b"lazy" if then("constraints") => (Section::Rows, 2),
        b"user" if then("cuts") => (Section::Rows, 2),
        b"delayed" if then("rows") => (Section::Rows, 2),
        b"model" if then("cuts") => (Section::Rows, 2),
        b"bounds" | b"bound" => (Section::Bounds, 1),
        b"general" if then("constraints") || then("constraint") => (Section::GeneralConstraints, 2),
        b"gencons" | b"genconstrs" | b"g.c." => (Section::GeneralConstraints, 1),
        b"general" | b"generals" | b"gen" => (Section::Generals, 1),
        b"integer" | b"integers" => (Section::Integers, 1),
        b"binary" | b"binaries" | b"bin" => (Section::Binaries, 1),
        b"semi" if then("-") => (Section::Semicontinuous, 3),
        b"semi" if then("continuous") => (Section::Semicontinuous, 2),
        b"semi" if is_integer(next) => (Section::SemiIntegers, 2),
        b"semi" | b"semis" | b"s.c." => (Section::Semicontinuous, 1),
        b"s.i." => (Section::SemiIntegers, 1),
        b"partial" if is_integer(next) => (Section::PartialIntegers, 2),
        b"p.i." => (Section::PartialIntegers, 1),
        b"sos" => (Section::Sets, 1),
        b"nonlinear" if then("constraints") => (Section::NonlinearRows, 2),
        b"nonlinear" if then("objective") => (Section::NonlinearObjective, 2),
        b"pwl" => (Section::Piecewise, 1),
        b"pwlobj" => (Section::PiecewiseObjective, 1),
        b"end" => (Section::End, 1),
        _ => return None,
    })
}

fn is_integer(word: &str) -> bool {
    word.eq_ignore_ascii_case("integer") || word.eq_ignore_ascii_case("integers")
}

/// The list that `word` opens for CPLEX and Xpress. For others it is a name, and a likely one.
pub(super) fn perhaps_opened_by(word: &str) -> Option<Section> {
    use Section::{Binaries, Generals, Integers};
    let lists = [("int", Integers), ("ints", Integers), ("gens", Generals), ("bins", Binaries)];
    lists.into_iter().find(|list| word.eq_ignore_ascii_case(list.0)).map(|list| list.1)
}

/// The section whose keyword the lexer is at. A label or a bound that only looks like one is none.
pub(super) fn at(lexer: &Lexer<'_>) -> Parsed<Option<(Section, usize)>> {
    if lexer.token.kind != Kind::Name || lexer.token.text.len() > LONGEST_KEYWORD {
        return Ok(None);
    }
    // What follows `end` need not be LP text.
    let Ok(next) = lexer.peek() else { return Ok(opened_by(lexer.token.text, "")) };
    if next.starts_line {
        return Ok(opened_by(lexer.token.text, ""));
    }
    let opened = opened_by(lexer.token.text, next.text);
    if opened == Some((Section::Semicontinuous, 3)) {
        let mut ahead = *lexer;
        ahead.advance()?;
        if ahead.peek().is_ok_and(|third| is_integer(third.text)) {
            return Ok(Some((Section::SemiIntegers, 3)));
        }
    }
    let is_name = match next.kind {
        Kind::Colon => opened.is_some_and(|(_, length)| length == 1) && !stands_alone_with_colon(lexer)?,
        Kind::Times | Kind::Power => true,
        kind => kind.is_comparison() || next.is_word("free"),
    };
    Ok(opened.filter(|_| !is_name))
}

/// `st:` on a line of its own is a heading, and `st: x >= 1` is a row.
fn stands_alone_with_colon(lexer: &Lexer<'_>) -> Parsed<bool> {
    let mut ahead = *lexer;
    ahead.advance()?;
    Ok(lexer.token.flush_left && ahead.peek()?.starts_line)
}
