//! A rounding in the model's own variables, with the multipliers that should prove it.

use super::mir::Candidate;
use super::tableau::Tableau;
use crate::lifted::{Origin, Split};
use crate::model::Quadratic;

/// The cut less its constant, of about unit length in the LP, and its split.
pub(super) fn of(
    tableau: &Tableau,
    Candidate { equation, terms, norm, .. }: &Candidate,
) -> (Quadratic, Split) {
    let (point, lp) = (tableau.point, tableau.lp);
    let (anchor, problem) = (point.anchor, &point.structure.model.problem);
    let mut expression = Quadratic::new();
    for &(column, c) in terms {
        let c = c / norm / point.scale[column];
        expression = match point.structure.lifting.pair(column) {
            None => expression.plus(c, column),
            Some((i, j)) => expression.plus_product(c, i, j).plus(-c * anchor[j], i).plus(-c * anchor[i], j),
        };
    }
    let ((mut floor, f), mut form) = (equation.side(), Quadratic::new());
    let mut cases = [f, 1.0 - f].map(|width| ((width * norm).recip(), Vec::new()));
    for distance in &equation.distances {
        let [whole, r, coefficient] = equation.parts(distance, f);
        let multiple = whole * distance.unit.signum();
        let Some(row) = distance.quantity.checked_sub(tableau.columns) else {
            if whole != 0.0 {
                let j = distance.quantity;
                (form, floor) =
                    (form.plus(multiple, j), floor + multiple * (anchor[j] + distance.end * point.scale[j]));
            }
            continue;
        };
        let origin = lp.origin(point.pool, row);
        if let (&Origin::Row(row), true) = (origin, whole != 0.0) {
            let row = &problem.rows[row];
            form.linear.extend(row.expression.linear.iter().map(|&(j, a)| (j, multiple * a)));
            floor += multiple * if distance.unit > 0.0 { row.lower } else { row.upper };
        }
        for (case, weight) in cases.iter_mut().zip([coefficient - r / f, coefficient + r / (1.0 - f)]) {
            let multiplier = weight / (distance.unit * lp.row_scales[row] * norm);
            case.1.extend((weight != 0.0).then(|| (origin.clone(), multiplier)));
        }
    }
    (expression.normalized(), Split { form: form.normalized(), floor, cases })
}
