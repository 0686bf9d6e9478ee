//! The CGLP as textbooks state it, with every row and no warm start.

use super::{Cglp, LEAST_VIOLATION, PerPiece};
use crate::backends::highs::Lp;
use crate::backends::{Columns, Rows};
use crate::stop::StopSignal;

/// The LP's columns are the cut's coefficients, with minus its violation in the place of λ, and then the
/// multipliers. Each piece's combination of rows must equal the cut.
pub(super) fn solve(cglp: &Cglp, stop: &StopSignal) -> Option<PerPiece> {
    let (mut columns, mut rows) = (Columns::default(), Rows::default());
    for j in 0..cglp.width() {
        columns.push(f64::from(j == cglp.variables), f64::NEG_INFINITY, f64::INFINITY);
    }
    let mut normalisation = Vec::new();
    for k in 0..cglp.pieces() {
        let mut equations: Vec<_> = (0..cglp.width()).map(|j| vec![(j, -1.0)]).collect();
        for row in cglp.rows(k) {
            row.terms.iter().for_each(|&(j, c)| equations[j].push((columns.len(), c)));
            columns.push(0.0, 0.0, f64::INFINITY);
        }
        normalisation.extend(equations.remove(cglp.miss()).into_iter().skip(1));
        equations.into_iter().for_each(|terms| rows.push(0.0, terms, 0.0));
    }
    rows.push(1.0, normalisation, 1.0);

    let mut lp = Lp::new();
    lp.load(&columns, &rows);
    lp.solve(None, stop);
    let solution = lp.solution();
    let mut multipliers = solution.primal.into_iter().skip(cglp.width());
    let of_piece = |k| multipliers.by_ref().take(cglp.rows(k).count()).collect();
    (-solution.objective > LEAST_VIOLATION).then(|| (0..cglp.pieces()).map(of_piece).collect())
}
