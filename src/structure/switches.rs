//! On/off variables: those that a row holds at a bound while a binary is off.

use super::forms::sided_forms;
use crate::lifted::Factor;
use crate::model::{Domain, Formulation, Row};

/// A row may miss the bound by this share of the variable's reach. Cuts stay valid whatever it misses by.
const SLACK: f64 = 1e-9;

/// With `d = direction * (x - rest)` and `s = |z - off|`, the bound says `d >= 0` and the row `d <= reach * s`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Switch {
    pub variable: usize,
    pub binary: usize,
    /// 0 or 1.
    pub off: f64,
    pub rest: f64,
    /// 1 or -1.
    pub direction: f64,
    pub reach: f64,
    /// It is `size * (reach * s - d)`.
    pub row: Factor,
    pub size: f64,
    /// No other product of the variable can make up for its square.
    pub is_alone: bool,
}

/// Ordered by variable. Only a square that the model presses down gains from one.
pub(crate) fn switches(problem: &Formulation) -> Vec<Switch> {
    let (domain, mut is_squared) = (problem.domain(), vec![false; problem.variables.len()]);
    let mut has_partner = is_squared.clone();
    for (_, expression, pull) in sided_forms(problem) {
        for &(i, j, c) in &expression.products {
            is_squared[i] |= i == j && if c > 0.0 { pull.down } else { pull.up };
            (has_partner[i], has_partner[j]) = (has_partner[i] || i != j, has_partner[j] || i != j);
        }
    }
    let is_binary =
        |j: usize| problem.variables[j].integer && (domain.lower[j], domain.upper[j]) == (0.0, 1.0);
    let mut found = Vec::new();
    for (index, row) in problem.rows.iter().enumerate().filter(|(_, row)| row.expression.is_linear()) {
        let &[first, second] = &row.expression.linear[..] else { continue };
        for (x, z) in [(first, second), (second, first)] {
            if is_squared[x.0] && !is_binary(x.0) && is_binary(z.0) {
                found.extend(
                    of_row(index, row, x, z, &domain)
                        .map(|switch| Switch { is_alone: !has_partner[x.0], ..switch }),
                );
            }
        }
    }
    found.sort_by_key(|switch| switch.variable);
    found
}

fn of_row(
    index: usize,
    row: &Row,
    (variable, a): (usize, f64),
    (binary, b): (usize, f64),
    domain: &Domain,
) -> impl Iterator<Item = Switch> {
    let sides = [(Factor::RowLower(index), -1.0, row.lower), (Factor::RowUpper(index), 1.0, row.upper)];
    sides.into_iter().filter_map(move |(row, outwards, side)| {
        let direction = outwards * a.signum();
        let rest = if direction > 0.0 { domain.lower[variable] } else { domain.upper[variable] };
        let room = |z: f64| direction * ((side - b * z) / a - rest);
        let off = f64::from(room(1.0) < room(0.0));
        let reach = room(1.0 - off);
        (reach.is_finite() && reach > 0.0 && room(off).abs() <= SLACK * reach).then_some(Switch {
            variable,
            binary,
            off,
            rest,
            direction,
            reach,
            row,
            size: a.abs(),
            is_alone: true,
        })
    })
}
