//! The operators of a `.nl` file.

use crate::formats::graph::unsupported;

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
    /// Its count is that of its slopes. Breakpoints stand between them, and its argument after them.
    Piecewise,
}

/// The operator, and its number of operands unless the file gives that.
pub(super) fn operator(code: usize) -> Result<(Operator, Option<usize>), String> {
    Ok(match code {
        0 => (Operator::Sum, Some(2)),
        1 => (Operator::Difference, Some(2)),
        2 => (Operator::Product, Some(2)),
        3 => (Operator::Quotient, Some(2)),
        5 | 76 | 78 => (Operator::Power, Some(2)),
        11 => (Operator::Min, None),
        12 => (Operator::Max, None),
        15 => (Operator::Abs, Some(1)),
        16 => (Operator::Negation, Some(1)),
        39 => (Operator::SquareRoot, Some(1)),
        54 => (Operator::Sum, None),
        64 => (Operator::Piecewise, None),
        77 => (Operator::Square, Some(1)),
        _ => return Err(format!("{} (found o{code})", unsupported(unsupported_name(code)))),
    })
}

fn unsupported_name(code: usize) -> &'static str {
    const FROM_37: [&str; 17] = [
        "tanh", "tan", "sqrt", "sinh", "sin", "log10", "log", "exp", "cosh", "cos", "atanh", "atan2", "atan",
        "asinh", "asin", "acosh", "acos",
    ];
    match code {
        4 => "mod",
        6 => "less",
        13 => "floor",
        14 => "ceil",
        20..=34 | 70..=75 => "logical operator",
        35 | 65 => "if-then-else",
        37..=53 => FROM_37[code - 37],
        55 => "div",
        56 => "precision",
        57 => "round",
        58 => "trunc",
        59..=63 | 66..=69 => "counting operator",
        _ => "unknown operator",
    }
}
