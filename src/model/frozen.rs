//! What versions 1 and 2 of proofs and checkpoints took a `.nl` file to mean, where that is not its terms.
//!
//! They kept a square of a sum if multiplying it out changed too much, and multiplied out all else. Nothing here
//! may change, and only those files use it.

use rustc_hash::FxHashMap;

use super::{Domain, Expression, Interval, Quadratic};

/// Multiplying out may change an expression by this much, anywhere in the box.
const NEGLIGIBLE: f64 = 1e-8;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct FrozenReading {
    pub squares: Vec<(Place, SumOfSquares)>,
    /// The body of each complementarity that was multiplied out, with its place among the constraints.
    pub bodies: Vec<(usize, Expression)>,
}

/// `rest`, plus each weight times the square of its affine form.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SumOfSquares {
    pub rest: Quadratic,
    pub squares: Vec<(f64, Quadratic)>,
}

/// Where an expression stands in a problem.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Place {
    Objective,
    /// With its index, and its sides before any constant moved there.
    Row(usize, f64, f64),
}

impl SumOfSquares {
    /// The number of terms.
    pub fn size(&self) -> usize {
        let forms = self.squares.iter().map(|square| &square.1).chain([&self.rest]);
        forms.map(|form| form.linear.len() + form.products.len()).sum()
    }

    /// Changes each weight and each coefficient of the rest, as a multiplication would.
    pub fn map(&mut self, change: impl Fn(f64) -> f64) {
        self.rest.map(&change);
        self.squares.iter_mut().for_each(|square| square.0 = change(square.0));
    }

    /// Whether `expanded` can stand for this on `domain`.
    pub fn is_close_to(&self, expanded: &Quadratic, domain: &Domain) -> bool {
        let mut errors: FxHashMap<[Option<usize>; 2], Interval> = FxHashMap::default();
        for (expression, sign) in [(&self.rest, 1.0), (expanded, -1.0)] {
            let linear = affine_terms(expression).map(|(j, c)| ([None, j], c));
            let products = expression.products.iter().map(|&(i, j, c)| ([i.min(j), i.max(j)].map(Some), c));
            linear.chain(products).for_each(|(key, c)| *errors.entry(key).or_default() += sign * c);
        }
        for (weight, form) in &self.squares {
            for (i, a) in affine_terms(form) {
                for (j, b) in affine_terms(form) {
                    *errors.entry([i.min(j), i.max(j)]).or_default() += Interval::point(a) * b * *weight;
                }
            }
        }
        let range = |j: Option<usize>| j.map_or(Interval::point(1.0), |j| domain.interval(j));
        let error: Interval = errors.into_iter().map(|([i, j], error)| error * range(i) * range(j)).sum();
        // Even an exact constant is rounded once it is added to a side or to the other terms.
        let constants: f64 = self.squares.iter().map(|(w, form)| w.abs() * form.constant.powi(2)).sum();
        error.magnitude() + f64::EPSILON * constants <= NEGLIGIBLE
    }
}

/// The constant is the term of no variable.
fn affine_terms(form: &Quadratic) -> impl Iterator<Item = (Option<usize>, f64)> {
    form.linear.iter().map(|&(j, c)| (Some(j), c)).chain([(None, form.constant)])
}
