//! A point for rows so large that the step from one double to the next changes them by more than the tolerance.
//!
//! Newton steps cannot meet such rows, but a whole number of those steps in each variable can.

use nalgebra::{DMatrix, DVector};

use crate::linalg::nearest_combination;
use crate::model::{Problem, Rule, WrittenRow};

/// The work grows with the fourth power of this.
const MOST_VARIABLES: usize = 100;
/// A row that is missed by more of its rounding errors needs another point, and not other digits.
const MOST_ROUNDINGS: f64 = 100.0;
/// The most doubles by which a variable moves.
const MOST_STEPS: f64 = 1e7;

/// `point` with other last digits, if only rounding keeps it from the rows. The result may still miss them.
pub(crate) fn with_other_digits(problem: &Problem, point: &[f64], tolerance: f64) -> Option<Vec<f64>> {
    let mut movable = variables_of_blurred_rows(problem, point, tolerance)?;
    let others =
        problem.constructs.constraints.iter().filter(|it| !matches!(it.rule, Rule::Nonlinear { .. }));
    others.flat_map(|it| it.rule.variables()).for_each(|j| movable[j] = false);
    let step = |j: usize| point[j].abs().next_up() - point[j].abs();
    let room = |j: usize| {
        (point[j] - problem.variables[j].lower).min(problem.variables[j].upper - point[j]) / step(j)
    };
    let moves =
        |&j: &usize| movable[j] && !problem.variables[j].integer && step(j).is_normal() && room(j) > 1e3;
    let variables: Vec<usize> = (0..point.len()).filter(moves).collect();
    let rows: Vec<WrittenRow> =
        problem.written_rows().filter(|row| row.variables().iter().any(moves)).collect();
    (variables.len() <= MOST_VARIABLES && (1..=10 * MOST_VARIABLES).contains(&rows.len())).then_some(())?;

    // A row is measured by its room, and a variable by the steps for which the rows stay linear in it.
    let order = rows.len() + variables.len();
    let (mut basis, mut target) = (DMatrix::zeros(order, variables.len()), DVector::zeros(order));
    let mut reach: Vec<f64> = variables.iter().map(|&j| room(j).min(MOST_STEPS)).collect();
    let mut moved = point.to_vec();
    for (index, row) in rows.iter().enumerate() {
        let origin = row.sides.clamp(row.enclose(point).middle());
        let inside = (origin - row.sides.lo).min(row.sides.hi - origin);
        let offset =
            |point: &[f64]| row.offset(point, origin).unwrap_or_else(|| row.enclose(point).middle() - origin);
        let (own, now, allowed) = (row.variables(), offset(point), tolerance + 0.5 * inside);
        target[index] = -now / allowed;
        for (column, &j) in variables.iter().enumerate().filter(|(_, j)| own.contains(j)) {
            let [down, up] = [-1.0, 1.0].map(|sign| {
                moved[j] = point[j] + sign * MOST_STEPS * step(j);
                offset(&moved) - now
            });
            moved[j] = point[j];
            basis[(index, column)] = 0.5 * (up - down) / MOST_STEPS / allowed;
            reach[column] = reach[column].min(MOST_STEPS * (allowed / (up + down).abs()).sqrt());
        }
    }
    reach.iter().enumerate().for_each(|(column, reach)| basis[(rows.len() + column, column)] = reach.recip());
    basis.iter().chain(&target).all(|entry| entry.is_finite()).then_some(())?;
    let steps = nearest_combination(basis, &target);
    variables.iter().zip(&steps).for_each(|(&j, steps)| moved[j] += steps * step(j));
    Some(moved)
}

/// For each variable, whether it is in a row whose rounding error exceeds the tolerance. `None` if there is no such
/// row, or if rounding does not explain every miss.
fn variables_of_blurred_rows(problem: &Problem, point: &[f64], tolerance: f64) -> Option<Vec<bool>> {
    let mut is_in_one = None;
    for row in problem.written_rows() {
        let range = row.enclose(point);
        let (excess, error) = (range.excess(row.sides.lo, row.sides.hi), range.hi - range.lo);
        (error.is_finite() && excess <= tolerance.max(MOST_ROUNDINGS * error)).then_some(())?;
        if excess > tolerance {
            let is_in_one = is_in_one.get_or_insert_with(|| vec![false; point.len()]);
            row.variables().into_iter().for_each(|j| is_in_one[j] = true);
        }
    }
    is_in_one
}
