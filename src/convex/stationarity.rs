//! A proof that chosen slopes of the Lagrangian vanish somewhere near a given point and weights.
//!
//! Those slopes are affine in the point, and in the weights of the rows in whose products the chosen
//! variables are not.

use super::model::ConvexModel;
use crate::linalg::{Product, enclose_multipliers};
use crate::model::Interval;
use crate::stop::StopSignal;

/// Intervals that hold a point and the weights. No weight reaches towards an infinite side.
pub(super) struct Enclosure {
    pub point: Vec<Interval>,
    pub weights: Vec<Interval>,
}

impl Enclosure {
    pub fn of(point: &[f64], weights: &[f64]) -> Self {
        let exact = |values: &[f64]| values.iter().copied().map(Interval::point).collect();
        Self { point: exact(point), weights: exact(weights) }
    }
}

pub(super) struct Stationarity<'a> {
    model: &'a ConvexModel,
    /// The point, then the weights. An inequality's weight of zero stays zero.
    guess: Vec<f64>,
    /// The variables whose slopes must vanish.
    pub level: Vec<bool>,
}

impl<'a> Stationarity<'a> {
    pub fn new(model: &'a ConvexModel, point: &[f64], weights: &[f64]) -> Self {
        Self { model, guess: [point, weights].concat(), level: vec![false; point.len()] }
    }

    pub fn enclose(&mut self, stop: &StopSignal) -> Option<Enclosure> {
        let (count, rows, mut guess) =
            (self.level.len(), &self.model.problem.rows, std::mem::take(&mut self.guess));
        let lacks_side = |k: usize, weight: Interval| {
            k.checked_sub(count).and_then(|k| rows.get(k)).is_some_and(|row| {
                weight.hi > 0.0 && !row.upper.is_finite() || weight.lo < 0.0 && !row.lower.is_finite()
            })
        };
        let solution = enclose_multipliers(|guess| self.equations(guess), &mut guess, lacks_side, stop);
        self.guess = guess;
        solution.map(|mut point| Enclosure { weights: point.split_off(count), point })
    }

    fn equations(&self, guess: &[f64]) -> Vec<Vec<Product>> {
        let (level, count) = (&self.level, self.level.len());
        let mut slopes = vec![Vec::new(); count];
        for (k, expression) in self.model.expressions().enumerate() {
            let weight = guess[count + k];
            let is_affine = expression.products.iter().all(|&(i, j, _)| !level[i] && !level[j]);
            let may_change = |row: &crate::model::Row| is_affine && (weight != 0.0 || row.lower == row.upper);
            let linear = expression.linear.iter().filter(|term| level[term.0]);
            if self.model.problem.rows.get(k).is_some_and(may_change) {
                linear.for_each(|&(j, c)| slopes[j].push((Some(count + k), c.into(), 1.0)));
            } else if weight != 0.0 {
                linear.for_each(|&(j, c)| slopes[j].push((None, c.into(), weight)));
                for &(i, j, c) in &expression.products {
                    for (own, other) in [(i, j), (j, i)].into_iter().filter(|pair| level[pair.0]) {
                        slopes[own].push((Some(other), c.into(), weight));
                    }
                }
            }
        }
        slopes.retain(|terms| !terms.is_empty());
        slopes
    }
}
