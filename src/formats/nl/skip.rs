//! Passes over an expression that is not used, so that it need not be quadratic.

use super::scanner::Scanner;
use crate::formats::error::Parsed;

/// Returns how often it names a variable.
pub(super) fn expression(scanner: &mut Scanner<'_>) -> Parsed<usize> {
    let (mut missing, mut mentions) = (1_usize, 0);
    while missing > 0 {
        let operands = match scanner.letter()? {
            letter @ (b'n' | b's' | b'l') => scanner.number(letter).map(|_| 0)?,
            b'v' => {
                mentions += 1;
                scanner.count().map(|_| 0)?
            }
            b'o' => operands(scanner)?,
            b'f' | b'h' => return Err(scanner.fault("imported functions and strings are not supported")),
            letter => {
                return Err(
                    scanner.fault(format!("expected an expression, found `{}`", letter.escape_ascii()))
                );
            }
        };
        missing = (missing - 1).saturating_add(operands);
    }
    Ok(mentions)
}

fn operands(scanner: &mut Scanner<'_>) -> Parsed<usize> {
    let code = scanner.count()?;
    let mut listed = || scanner.record().and_then(|()| scanner.count());
    match code {
        13..=16 | 34 | 37..=47 | 49..=53 | 77 => Ok(1),
        0..=6 | 20..=24 | 28..=30 | 48 | 55..=58 | 62 | 63 | 66..=69 | 73 | 76 | 78 => Ok(2),
        35 | 65 | 72 => Ok(3),
        11 | 12 | 54 | 59..=61 | 70 | 71 | 74 | 75 => listed(),
        // The slopes of a piecewise-linear term, the breakpoints between them, and its argument.
        64 => listed().map(|slopes| slopes.saturating_mul(2)),
        _ => Err(scanner.fault(format!("unknown operator o{code}"))),
    }
}
