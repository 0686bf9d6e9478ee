//! The `.sol` file that AMPL and Pyomo read after a solve.

use std::io;
use std::path::Path;

use super::Stub;
use crate::formats::source;

/// `code` is AMPL's `solve_result_num`. `message` must hold no empty line, as one ends it.
pub(crate) fn write(
    path: &Path,
    stub: &Stub,
    message: &str,
    point: Option<&[f64]>,
    code: u16,
) -> io::Result<()> {
    let point = point.unwrap_or_default();
    source::create(path, |out| {
        writeln!(out, "{message}\n\nOptions\n{}", stub.options.len())?;
        for (k, &option) in stub.options.iter().enumerate() {
            // A 3 in second place would promise a basis tolerance, which we do not have.
            writeln!(out, "{}", if (k, option) == (1, 3) { 1 } else { option })?;
        }
        let (rows, duals, variables) = (stub.problem.rows.len(), 0, stub.problem.variables.len());
        writeln!(out, "{rows}\n{duals}\n{variables}\n{}", point.len())?;
        point.iter().try_for_each(|value| writeln!(out, "{value:?}"))?;
        writeln!(out, "objno 0 {code}")
    })
}
