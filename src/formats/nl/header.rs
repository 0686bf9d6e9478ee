//! The ten lines of text that open every `.nl` file.

use std::ops::Range;

use super::scanner::{Encoding, Scanner};
use crate::formats::error::{Fault, Parsed};
use crate::formats::limits::Limits;

const MOST_OPTIONS: usize = 9;

pub(super) struct Header {
    pub options: Vec<usize>,
    pub variables: usize,
    pub rows: usize,
    pub objectives: usize,
    pub nonlinear_rows: usize,
    pub row_nonzeros: usize,
    pub objective_nonzeros: usize,
    pub integers: [Range<usize>; 4],
    pub binaries: Range<usize>,
}

/// `Some(true)` for a binary file, `Some(false)` for text, and `None` for another format.
pub(in crate::formats) fn recognises(bytes: &[u8]) -> Option<bool> {
    let limits = Limits::none();
    let mut scanner = Scanner::new(bytes, &limits);
    let (is_binary, _) = first_line(&mut scanner).ok()?;
    let sizes_follow = scanner.record().is_ok() && (0..3).all(|_| scanner.count().is_ok());
    sizes_follow.then_some(is_binary)
}

fn first_line(scanner: &mut Scanner<'_>) -> Parsed<(bool, Vec<usize>)> {
    let is_binary = match scanner.letter()? {
        b'g' | b'G' => false,
        b'b' | b'B' => true,
        _ => return Err(scanner.fault("a .nl file starts with `g` (text) or `b` (binary)")),
    };
    let count = if scanner.line_is_over() { 0 } else { scanner.count()? };
    if count > MOST_OPTIONS {
        return Err(scanner.fault(format!("{count} options are more than the limit of {MOST_OPTIONS}")));
    }
    let options = (0..count).map(|_| if scanner.line_is_over() { Ok(0) } else { scanner.count() });
    let options = options.collect::<Parsed<_>>()?;
    scanner.skip_line();
    Ok((is_binary, options))
}

/// The counts on the next line. Those after the first `required` may be missing, and are then zero.
fn counts<const N: usize>(scanner: &mut Scanner<'_>, required: usize) -> Parsed<[usize; N]> {
    scanner.record()?;
    let mut counts = [0; N];
    for k in 0..N {
        if k < required || !scanner.line_is_over() {
            counts[k] = scanner.count()?;
        }
    }
    scanner.skip_line();
    Ok(counts)
}

impl Header {
    /// Leaves the scanner at the first segment, and in the file's encoding.
    pub fn read(scanner: &mut Scanner<'_>) -> Parsed<Self> {
        let (is_binary, options) = first_line(scanner)?;
        let [variables, rows, objectives, _, _, logical_rows] = counts(scanner, 3)?;
        for (count, items) in [(variables, "variables"), (rows, "rows"), (objectives, "objectives")] {
            scanner.limits.check_count(count, items).map_err(|cause| Fault::at(2, cause))?;
        }
        if logical_rows > 0 {
            return Err(Fault::at(2, "logical constraints are not supported"));
        }
        let [nonlinear_rows, _] = counts(scanner, 2)?;
        counts::<2>(scanner, 0)?;
        let [in_rows, in_objectives, in_both] = counts(scanner, 2)?;
        let [_, _, arithmetic] = counts(scanner, 0)?;
        let [binary, integer, of_both, of_rows, of_objectives] = counts(scanner, 2)?;
        let [row_nonzeros, objective_nonzeros] = counts(scanner, 2)?;
        counts::<2>(scanner, 0)?;
        counts::<5>(scanner, 0)?;

        // Each block of variables ends with its integers.
        let last = |count: usize, block: Range<usize>| match count {
            0 => Ok(0..0),
            _ if count <= block.len() && block.end <= variables => Ok(block.end - count..block.end),
            _ => Err(Fault::at(7, "the counts of integer variables do not fit the counts of variables")),
        };
        let linear_integers = last(integer, 0..variables)?;
        let binaries = last(binary, 0..variables - integer)?;
        let integers = [
            last(of_both, 0..in_both)?,
            last(of_rows, in_both..in_rows)?,
            last(of_objectives, in_rows..in_objectives)?,
            linear_integers,
        ];
        scanner.encoding = match (is_binary, arithmetic) {
            (false, _) => Encoding::Text,
            (true, 0 | 1) => Encoding::LittleEndian,
            (true, 2) => Encoding::BigEndian,
            _ => return Err(Fault::at(6, format!("arithmetic of kind {arithmetic} is not supported"))),
        };
        Ok(Self {
            options,
            variables,
            rows,
            objectives,
            nonlinear_rows,
            row_nonzeros,
            objective_nonzeros,
            integers,
            binaries,
        })
    }
}
