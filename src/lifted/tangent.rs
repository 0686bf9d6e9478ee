//! A convex part of the objective that has no columns. A bound takes its tangent, which lies below it.

use std::sync::Arc;

use super::{Coordinates, Expansion};
use crate::model::{Interval, Quadratic};
use crate::proof::format::Pivot;

/// The objective is at least `x'Hx / 2` plus `rest`.
pub(crate) struct ConvexPart {
    /// In an order that keeps a factor of `H` narrow.
    pub variables: Vec<Curved>,
    pub rest: Quadratic,
}

/// A variable of the convex part.
pub(crate) struct Curved {
    pub variable: usize,
    /// Its row of `H`.
    pub hessian: Vec<(usize, f64)>,
    /// The part stays convex without these multiples of the variables' squares. One may be slightly negative.
    pub spare: f64,
    /// The coefficient of its square in `rest`.
    pub left_out: f64,
}

pub(crate) struct Tangent {
    pub part: Arc<ConvexPart>,
    /// For every variable of the problem. Any finite point gives a valid bound.
    pub at: Vec<f64>,
}

impl Tangent {
    /// Adds the objective, with the tangent and the spare squares in place of its convex part.
    pub(super) fn add_to(&self, sum: &mut Expansion<Interval>, coordinates: Coordinates) {
        sum.add_quadratic(1.0.into(), &self.part.rest, coordinates);
        for &Curved { variable: j, ref hessian, spare, .. } in &self.part.variables {
            let (slope, at) = (self.slope(hessian), Interval::point(self.at[j]));
            let offset = -at + coordinates.anchor[j];
            // The part's value at the point is half its gradient times the point.
            sum.constant += slope * (offset + at * 0.5) + offset.square() * spare;
            sum.add_to(j, slope + offset * spare * 2.0);
            if spare != 0.0 {
                sum.add_to_pair(j, j, spare.into(), coordinates.lifting);
            }
        }
    }

    /// Summed in plain floating point, with the classical limit on the error of that.
    fn slope(&self, hessian: &[(usize, f64)]) -> Interval {
        let terms = hessian.iter().map(|&(k, h)| h * self.at[k]);
        let (value, size) =
            terms.fold((0.0, 0.0), |(value, size), term: f64| (value + term, size + term.abs()));
        let error = (hessian.len() + 2) as f64 * f64::EPSILON * size + f64::MIN_POSITIVE;
        if error.is_finite() { Interval::new(-error, error) + value } else { Interval::WHOLE }
    }

    /// The same for a proof, whose rule takes the objective's squares whole.
    pub fn pivots(&self) -> Vec<Pivot> {
        let pivot = |&Curved { variable, spare, left_out, .. }: &Curved| Pivot {
            variable,
            at: self.at[variable],
            curvature: spare + left_out,
        };
        self.part.variables.iter().map(pivot).collect()
    }
}
