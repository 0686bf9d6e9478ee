//! The methods that take turns at finding points under rows.

use super::attempt::{Attempt, NEAR, RowModel, WIDE};
use crate::model::Domain;

#[derive(Clone, Copy)]
pub(super) struct Method {
    /// Its share of the work on this model while no method gains. Zero where it does not apply.
    pub weight: fn(&RowModel) -> f64,
    /// One attempt, from a point of a node with this box.
    pub run: fn(&mut Attempt, &[f64], &Domain),
    /// A point that it finds is a local minimum already.
    pub polishes: bool,
}

fn continuous(model: &RowModel) -> f64 {
    f64::from(model.integers.is_empty())
}

fn integer(model: &RowModel) -> f64 {
    1.0 - continuous(model)
}

/// Without continuous variables, unit steps are all that is needed.
fn of_walks(model: &RowModel) -> f64 {
    integer(model) * if model.integers.len() == model.domain.len() { 3.0 } else { 1.0 }
}

fn dive(attempt: &mut Attempt, point: &[f64], node: &Domain) {
    attempt.dive(point, node);
    if attempt.best.value() == f64::INFINITY && attempt.model.has_curved_rows && attempt.bound_work > 0.0 {
        attempt.dive_to_rows(point, node);
    }
}

/// In the order of their first turns.
pub(super) const METHODS: &[Method] = &[
    Method { weight: |model| 2.0 * continuous(model), run: |at, x, _| at.descend(x, NEAR), polishes: true },
    Method { weight: continuous, run: |at, x, _| at.descend(x, WIDE), polishes: true },
    Method { weight: continuous, run: |at, x, _| at.perturb_best(x), polishes: true },
    Method { weight: integer, run: |at, x, _| at.round(x), polishes: false },
    Method {
        weight: |model| 30.0 * f64::from(model.flips.is_some()),
        run: |at, x, _| at.anneal(x),
        polishes: true,
    },
    Method { weight: |model| 4.0 * integer(model), run: dive, polishes: false },
    Method { weight: of_walks, run: |at, x, _| at.walk(x), polishes: false },
];
