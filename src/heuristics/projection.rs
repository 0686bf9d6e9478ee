//! Gauss-Newton steps from a nearly feasible point onto the rows.

use super::newton::Newton;
use super::terms::{Evaluation, Terms};
use crate::model::Domain;
use crate::stop::StopSignal;

const MOST_STEPS: usize = 20;
/// Steps that may fail to halve the violation before it is half of the least so far. A first step that is cut off at the
/// bounds can raise it a thousandfold, and the way back is no failure.
const PATIENCE: usize = 3;
/// Keeps the system regular when rows depend on each other.
const ROW_SOFTNESS: f64 = 1e-11;
/// How much harder a variable is to move once it lies on a bound.
const BOUND_STIFFNESS: f64 = 1e4;

/// Moves `point` inside `domain` until no row is violated by more than `accuracy`, or progress ends.
/// Returns the violation that is left.
pub(super) fn project(
    terms: &Terms,
    newton: &mut Newton,
    domain: &Domain,
    point: &mut [f64],
    accuracy: f64,
    stop: &StopSignal,
) -> f64 {
    let count = terms.variables;
    let mut at = Evaluation::default();
    terms.evaluate(point, &mut at);
    let mut violation = terms.violation(&at);
    if violation <= accuracy {
        return violation;
    }
    let scales = terms.scales(point, domain, &at);
    let on_bound = |j: usize| point[j] == domain.lower[j] || point[j] == domain.upper[j];
    let mut stiffness: Vec<f64> =
        (0..count).map(|j| if on_bound(j) { BOUND_STIFFNESS } else { 1.0 }).collect();
    let mut left_out: Vec<bool> = (0..count + terms.rows).map(|j| j >= count || domain.is_fixed(j)).collect();
    let mut step = vec![0.0; count + terms.rows];
    let (mut least, mut failures) = (violation, 0);

    for _ in 0..MOST_STEPS {
        choose_rows(terms, &at, &mut left_out[count..], &mut step[count..]);
        step[..count].fill(0.0);
        newton.load(terms, &at, &[], &left_out);
        let diagonal = |j: usize| {
            if j < count { stiffness[j] / scales[j].powi(2) } else { -ROW_SOFTNESS * scales[j].powi(2) }
        };
        if stop.has_fired() || !newton.factor(diagonal) || !newton.solve(&mut step) {
            break;
        }
        for j in 0..count {
            let target = point[j] + step[j];
            point[j] = domain.clamp(j, target);
            if point[j] != target {
                stiffness[j] *= BOUND_STIFFNESS;
            }
        }
        terms.evaluate(point, &mut at);
        let last = std::mem::replace(&mut violation, terms.violation(&at));
        if violation < 0.5 * least {
            (least, failures) = (violation, 0);
        } else if violation >= 0.5 * last {
            failures += 1;
        }
        if violation <= accuracy || failures > PATIENCE {
            break;
        }
    }
    violation
}

/// Picks the rows that the next step must meet: equalities, violated rows, and those that held the
/// last step back. `step` comes with that step's multipliers, and leaves with the changes wanted.
fn choose_rows(terms: &Terms, at: &Evaluation, left_out: &mut [bool], step: &mut [f64]) {
    for row in 0..terms.rows {
        let (value, lower, upper) = (at.values[row], terms.sides.lower[row], terms.sides.upper[row]);
        let wanted = terms.sides.clamp(row, value) - value;
        let nearer_side = if value - lower < upper - value { -1.0 } else { 1.0 };
        let held_back = !left_out[row] && step[row] * nearer_side > 0.0;
        left_out[row] = wanted == 0.0 && lower < upper && !held_back;
        step[row] = wanted;
    }
}
