//! The items of a `.nl` expression: numbers, variables and operators.

use super::scanner::Scanner;
use crate::formats::error::Parsed;
use crate::formats::graph::{Inverse, Relation, unsupported};
use crate::formats::limits::MOST_NESTING;
use crate::model::Kind;

pub(super) enum Item {
    Constant(f64),
    Variable(usize),
    /// With its number of operands.
    Apply(Operator, usize),
    /// With the reason.
    Refused(String),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Sum,
    Difference,
    Product,
    Quotient,
    Power,
    Negation,
    Square,
    SquareRoot,
    Abs,
    Min,
    Max,
    /// Its operands are its slopes with the breakpoints between them, and then its argument.
    Piecewise,
    Curve(Kind),
    Log10,
    Ceil,
    Inverse(Inverse),
    SignedPower,
    /// AMPL's `less`.
    Excess,
    If,
    Comparison(Relation),
    All,
    Any,
    Not,
    Equivalence,
}

/// The curves that have a code of their own.
pub(super) const CURVES: [(usize, Kind); 12] = [
    (13, Kind::Floor),
    (37, Kind::Tanh),
    (38, Kind::Tan),
    (40, Kind::Sinh),
    (41, Kind::Sin),
    (43, Kind::Log),
    (44, Kind::Exp),
    (45, Kind::Cosh),
    (46, Kind::Cos),
    (49, Kind::Atan),
    (51, Kind::Asin),
    (53, Kind::Acos),
];

impl Item {
    /// The next item, which stands inside `depth` operators.
    #[inline]
    pub fn read(scanner: &mut Scanner<'_>, depth: usize) -> Parsed<Self> {
        Ok(match scanner.letter()? {
            letter @ (b'n' | b's' | b'l') => Self::Constant(scanner.finite(letter)?),
            b'v' => Self::Variable(scanner.count()?),
            b'o' if depth == MOST_NESTING => {
                Self::Refused(format!("the nesting is deeper than the limit of {MOST_NESTING}"))
            }
            b'o' => {
                let code = scanner.count()?;
                match operator(code) {
                    Some(operator) => Self::Apply(operator, operands(code, scanner)?),
                    None => Self::Refused(format!("{} (found o{code})", unsupported(unsupported_name(code)))),
                }
            }
            letter => Self::Refused(objection_to(letter)),
        })
    }
}

/// Passes over an expression that is not used, whatever its operators. Returns how often it names a variable.
pub(super) fn skip_expression(scanner: &mut Scanner<'_>) -> Parsed<usize> {
    let (mut missing, mut mentions) = (1_usize, 0);
    while missing > 0 {
        missing -= 1;
        match scanner.letter()? {
            letter @ (b'n' | b's' | b'l') => _ = scanner.number(letter)?,
            b'v' => mentions += scanner.count().map(|_| 1)?,
            b'o' => missing = missing.saturating_add(operands(scanner.count()?, scanner)?),
            letter => return Err(scanner.fault(objection_to(letter))),
        }
    }
    Ok(mentions)
}

fn objection_to(letter: u8) -> String {
    match letter {
        b'f' | b'h' => "imported functions and strings are not supported".to_owned(),
        _ => format!("expected an expression, found `{}`", letter.escape_ascii()),
    }
}

fn operator(code: usize) -> Option<Operator> {
    Some(match code {
        0 | 54 => Operator::Sum,
        1 => Operator::Difference,
        2 => Operator::Product,
        3 => Operator::Quotient,
        5 | 76 | 78 => Operator::Power,
        6 => Operator::Excess,
        11 => Operator::Min,
        12 => Operator::Max,
        14 => Operator::Ceil,
        15 => Operator::Abs,
        16 => Operator::Negation,
        20 | 71 => Operator::Any,
        21 | 70 => Operator::All,
        22 => Operator::Comparison(Relation::Less),
        23 => Operator::Comparison(Relation::AtMost),
        24 => Operator::Comparison(Relation::Equal),
        28 => Operator::Comparison(Relation::AtLeast),
        29 => Operator::Comparison(Relation::Greater),
        30 => Operator::Comparison(Relation::Unequal),
        34 => Operator::Not,
        35 | 72 => Operator::If,
        39 => Operator::SquareRoot,
        42 => Operator::Log10,
        47 => Operator::Inverse(Inverse::Tanh),
        50 => Operator::Inverse(Inverse::Sinh),
        52 => Operator::Inverse(Inverse::Cosh),
        64 => Operator::Piecewise,
        73 => Operator::Equivalence,
        77 => Operator::Square,
        80 => Operator::SignedPower,
        _ => Operator::Curve(CURVES.iter().find(|curve| curve.0 == code)?.1),
    })
}

/// How many follow this operator. For some, the file gives that number.
fn operands(code: usize, scanner: &mut Scanner<'_>) -> Parsed<usize> {
    let mut listed = || scanner.record().and_then(|()| scanner.count());
    match code {
        13..=16 | 34 | 37..=47 | 49..=53 | 77 => Ok(1),
        0..=6 | 20..=24 | 28..=30 | 48 | 55..=58 | 62 | 63 | 66..=69 | 73 | 76 | 78 | 80 => Ok(2),
        35 | 65 | 72 => Ok(3),
        11 | 12 | 54 | 59..=61 | 70 | 71 | 74 | 75 => listed(),
        64 => listed().map(|slopes| slopes.saturating_mul(2)),
        _ => Err(scanner.fault(format!("unknown operator o{code}"))),
    }
}

fn unsupported_name(code: usize) -> &'static str {
    match code {
        4 => "mod",
        48 => "atan2",
        55 => "div",
        56 => "precision",
        57 => "round",
        58 => "trunc",
        59..=63 | 66..=69 => "counting operator",
        65 => "if-then-else of strings",
        74 | 75 => "alldiff",
        _ => "unknown operator",
    }
}
