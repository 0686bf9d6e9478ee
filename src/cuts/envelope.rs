//! The envelopes of single products: McCormick rows, tangents and integer secants.

use std::sync::Arc;

use super::cones::first_polars;
use super::lines::{first_lines, lines_at};
use super::perspective::first_perspectives;
use super::separation::{LEAST_VIOLATION, Separation};
use crate::lifted::{Factor, Origin};
use crate::model::Domain;
use crate::structure::Structure;

/// Beyond this size, whole numbers are too sparse among floats for a secant.
const LARGEST_WHOLE: f64 = 1e15;
const MOST_FIRST_MULTIPLES: usize = 2000;

/// The line under `x^2` that touches it at `at`, or for an integer at the whole numbers around `at`.
fn support(structure: &Structure, variable: usize, at: f64, upper: f64) -> Origin {
    if structure.model.is_integer(variable) && at.abs() < LARGEST_WHOLE {
        Origin::Secant { variable, below: at.floor().min(upper.floor() - 1.0).max(at.floor() - 1.0) }
    } else {
        Origin::Tangent { variable, at }
    }
}

/// The rows of a first LP.
pub(crate) fn first_rows(structure: &Structure, domain: &Domain) -> Vec<Origin> {
    // Many products of rows imply most McCormick rows, so then those wait until they are violated.
    let is_implied = structure.multiples.len() > 2 * structure.model.nonlinear.len();
    let mut rows = if is_implied { Vec::new() } else { pulled_envelopes(structure, domain) };
    rows.extend(structure.directions().map(|direction| {
        let at = direction.terms.iter().map(|&(j, a)| a * domain.centre(j)).sum();
        Origin::Square { direction: Arc::clone(direction), at }
    }));
    rows.extend(first_perspectives(&structure.switches));
    rows.extend(first_lines(structure, domain));
    rows.extend(first_polars(structure, domain));
    let multiple =
        |(row, variable): (usize, usize)| Origin::Multiple { row, variable, at: domain.clamp(variable, 0.0) };
    rows.extend(structure.equality_multiples().take(MOST_FIRST_MULTIPLES).map(multiple));
    rows
}

/// The tangents of every convex term at a point. At a local minimum of a convex model, they prove it global.
pub(crate) fn tangents_at(structure: &Structure, domain: &Domain, point: &[f64]) -> Vec<Origin> {
    let mut rows = lines_at(structure, domain, point);
    rows.extend(structure.directions().map(|direction| {
        let at = direction.terms.iter().map(|&(j, a)| a * point[j]).sum();
        Origin::Square { direction: Arc::clone(direction), at }
    }));
    let squares =
        structure.lifting.products().filter(|&(column, i, j)| i == j && structure.pulls[column].down);
    rows.extend(squares.map(|(_, j, _)| support(structure, j, point[j], domain.upper[j])));
    rows
}

/// Each product's envelope on the side towards which the model pushes it.
fn pulled_envelopes(structure: &Structure, domain: &Domain) -> Vec<Origin> {
    let mut rows = Vec::new();
    let mut needed = vec![false; structure.lifting.len()];
    for term in structure.forms.iter().flat_map(|form| &form.terms) {
        needed[term.column] |= !term.convex;
    }
    for (column, i, j) in structure.lifting.products().filter(|product| needed[product.0]) {
        let mut pull = structure.pulls[column];
        pull.down &= i != j || !structure.is_switched(j);
        let is_lower = |factor: Factor| matches!(factor, Factor::Lower { .. });
        // At the anchor, the product of two factors is a bound on the column.
        let at_anchor = |factor: Factor, k: usize| {
            if is_lower(factor) { domain.lower[k] >= 0.0 } else { domain.upper[k] <= 0.0 }
        };
        for first in Factor::of_bounds(i, domain) {
            for second in Factor::of_bounds(j, domain) {
                let wanted = if is_lower(first) == is_lower(second) {
                    pull.down
                } else {
                    pull.up && (i != j || is_lower(first))
                };
                let integer_tangent = i == j && first == second && structure.model.is_integer(j);
                if wanted && !integer_tangent && !(at_anchor(first, i) && at_anchor(second, j)) {
                    rows.push(Origin::Product(first, second));
                }
            }
        }
        if i == j && pull.down {
            rows.push(support(structure, j, domain.centre(j), domain.upper[j]));
        }
    }
    rows
}

impl Separation<'_> {
    pub(super) fn envelopes(&mut self) {
        let Self { structure, domain, anchor, scale, y, .. } = *self;
        for (column, i, j) in structure.lifting.products() {
            let error = (y[column] - y[i] * y[j]) / scale[column];
            // A perspective cut is never weaker than the tangent.
            if i == j && (structure.model.is_integer(j) || !structure.is_switched(j)) {
                let at = anchor[j] + y[j];
                let cut = support(structure, j, at, domain.upper[j]);
                let lift = if let Origin::Secant { below, .. } = cut {
                    (at - below) * (below + 1.0 - at)
                } else {
                    0.0
                };
                self.offer(lift / scale[column] - error, || cut);
            }
            if error.abs() <= LEAST_VIOLATION
                || if i == j { error < 0.0 } else { structure.needs_only_tangents }
            {
                continue;
            }
            let mut worst = None;
            for (first, sign, a) in self.bound_factors(i) {
                for (second, other_sign, b) in self.bound_factors(j) {
                    let violation = -sign * other_sign * (error + (y[i] - a) * (y[j] - b) / scale[column]);
                    if worst.is_none_or(|(most, _, _)| violation > most) {
                        worst = Some((violation, first, second));
                    }
                }
            }
            if let Some((violation, first, second)) = worst {
                self.offer(violation, || Origin::Product(first, second));
            }
        }
    }
}
