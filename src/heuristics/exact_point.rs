//! A point that is feasible within the tolerance, made as exact as Newton steps can make it.

use super::inside;
use super::newton::Newton;
use super::projection::project;
use super::terms::Terms;
use crate::model::Formulation;
use crate::stop::StopSignal;

const ACCURACY: f64 = 1e-10;

/// `point` moved into the box and onto the rows, with whole integers. `None` if the problem is too large.
pub(crate) fn onto_rows(problem: &Formulation, point: &[f64], stop: &StopSignal) -> Option<Vec<f64>> {
    let (mut terms, mut domain) = (Terms::new(problem), problem.domain());
    for j in (0..point.len()).filter(|&j| problem.variables[j].integer) {
        domain.fix(j, point[j].round());
    }
    let mut point = inside(&domain, point);
    // An inequality with large terms holds for certain only some rounding errors inside its side.
    for (index, row) in problem.rows.iter().enumerate() {
        let (lower, upper) = row.target();
        let margin = (4.0 * f64::EPSILON * row.expression.size(&point)).min(0.5 * (upper - lower));
        (terms.sides.lower[index], terms.sides.upper[index]) = (lower + margin, upper - margin);
    }
    project(&terms, &mut Newton::new(&terms)?, &domain, &mut point, ACCURACY, stop);
    Some(point)
}
