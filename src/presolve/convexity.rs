//! Proofs that a whole quadratic form is convex, or strictly convex.

use nalgebra::DMatrix;
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use rustc_hash::FxHashMap;

use super::blocks::{ProductGraph, convexifying_diagonal};
use crate::model::{Domain, Interval, Quadratic};

/// The most variables of one connected block that is tested as a dense matrix.
pub(crate) const LARGEST_DENSE_BLOCK: usize = 600;
/// Negative curvature up to this share of the diagonal counts as rounding in the data.
const ROUNDING: f64 = 1e-11;
/// The bits of all the numbers that an exact elimination may form.
const EXACT_BUDGET: u64 = 3_000_000;

/// A form on variables numbered from zero, so that its graph is as small as the form.
pub(crate) struct LocalForm {
    /// For each local index, the variable.
    pub variables: Vec<usize>,
    pub graph: ProductGraph,
}

impl LocalForm {
    /// No pair may come twice.
    pub fn new(terms: impl Iterator<Item = (usize, usize, f64)>) -> Self {
        let (mut variables, mut place) = (Vec::new(), FxHashMap::default());
        let mut local = |j: usize| {
            *place.entry(j).or_insert_with(|| {
                variables.push(j);
                variables.len() - 1
            })
        };
        let graph = ProductGraph::new(terms.map(|(i, j, c)| (local(i), local(j), c)));
        Self { variables, graph }
    }

    /// A lower limit on what is left of a square once it has paid for its products.
    fn dominance(&self, j: usize) -> f64 {
        let others = self.graph.partners(j).iter().filter(|partner| partner.0 != j);
        let load: Interval = others.map(|partner| Interval::point(partner.1.abs())).sum();
        (load * -0.5 + self.graph.square(j)).lo
    }
}

/// The proof that a form is convex once a little curvature is added.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Convexity {
    /// The form plus the sum of `d x_j^2` over these `(j, d)` is convex. Each variable is bounded.
    pub deficits: Vec<(usize, f64)>,
}

impl Convexity {
    /// The proof for `sign * form`, if that is convex within rounding error.
    pub fn of(form: &Quadratic, sign: f64, domain: &Domain) -> Option<Self> {
        if !may_be_convex(form, sign) {
            return None;
        }
        let local = LocalForm::new(form.products.iter().map(|&(i, j, c)| (i, j, sign * c)));
        let mut deficits = Vec::new();
        for block in local.graph.components() {
            if block.iter().all(|&j| local.dominance(j) >= 0.0) {
                continue;
            }
            let matrix = (block.len() <= LARGEST_DENSE_BLOCK).then(|| local.graph.matrix(&block))?;
            with_diagonal(&matrix, |entry| entry * (1.0 + ROUNDING)).cholesky()?;
            let variables = block.iter().map(|&j| local.variables[j]);
            let lacking: Vec<_> =
                variables.zip(convexifying_diagonal(&matrix)).filter(|pair| pair.1 != 0.0).collect();
            if lacking.iter().all(|&(j, deficit)| domain.is_bounded(j) && deficit.is_finite()) {
                deficits.extend(lacking);
            } else if !is_exactly_semidefinite(&matrix) {
                return None;
            }
        }
        Some(Self { deficits })
    }
}

/// The test of the diagonal and the minors of order two, which most nonconvex forms fail at once.
pub(crate) fn may_be_convex(form: &Quadratic, sign: f64) -> bool {
    let square = |j: usize| {
        let found = form.products.binary_search_by_key(&(j, j), |term| (term.0, term.1));
        found.map_or(0.0, |position| sign * form.products[position].2)
    };
    form.products.iter().all(|&(i, j, c)| i != j || sign * c > 0.0)
        && form
            .products
            .iter()
            .all(|&(i, j, c)| c * c <= 4.0 * (1.0 + 4.0 * ROUNDING) * square(i) * square(j))
}

fn with_diagonal(matrix: &DMatrix<f64>, change: impl Fn(f64) -> f64) -> DMatrix<f64> {
    matrix.map_with_location(|i, j, entry| if i == j { change(entry) } else { entry })
}

/// Elimination in rational numbers. Also false if that grows too dear.
fn is_exactly_semidefinite(matrix: &DMatrix<f64>) -> bool {
    let order = matrix.nrows();
    let exact = |i: usize, j: usize| BigRational::from_float(matrix[(i, j)]).unwrap_or_default();
    let mut lower: Vec<Vec<_>> = (0..order).map(|i| (0..=i).map(|j| exact(i, j)).collect()).collect();
    let mut bits = 0;
    while let Some(mut row) = lower.pop() {
        let pivot = row.pop().unwrap_or_default();
        let linked: Vec<usize> = (0..row.len()).filter(|&j| !row[j].is_zero()).collect();
        if pivot.is_negative() || (pivot.is_zero() && !linked.is_empty()) {
            return false;
        }
        for (position, &i) in linked.iter().enumerate() {
            let ratio = &row[i] / &pivot;
            for &j in &linked[..=position] {
                lower[i][j] -= &ratio * &row[j];
                bits += 64 + lower[i][j].numer().bits() + lower[i][j].denom().bits();
            }
            if bits > EXACT_BUDGET {
                return false;
            }
        }
    }
    true
}

/// For each variable of the terms a `d > 0`, such that the form is at least the sum of `d x^2`
/// whatever the coefficients within their intervals. No pair may come twice.
pub(crate) fn strict_curvature(terms: &[(usize, usize, Interval)]) -> Option<FxHashMap<usize, f64>> {
    // An error `e x_i x_j` is at most `e (x_i^2 + x_j^2) / 2`.
    let mut doubt: FxHashMap<usize, Interval> = FxHashMap::default();
    for &(i, j, c) in terms {
        let half_error = Interval::point(c.reach_from(c.middle())) * 0.5;
        [i, j].into_iter().for_each(|k| *doubt.entry(k).or_default() += half_error);
    }
    let certain = |&(i, j, c): &(usize, usize, Interval)| {
        (i, j, if i == j { (-doubt[&i] + c.middle()).lo } else { c.middle() })
    };
    let local = LocalForm::new(terms.iter().map(certain));
    let mut curvature = FxHashMap::default();
    for block in local.graph.components() {
        let mut margins: Vec<f64> = block.iter().map(|&j| local.dominance(j)).collect();
        if !block.iter().zip(&margins).all(|(&j, &margin)| margin > 1e-6 * local.graph.square(j).abs()) {
            margins = (block.len() <= LARGEST_DENSE_BLOCK)
                .then(|| spare_diagonal(&local.graph.matrix(&block)))??;
        }
        curvature.extend(block.iter().map(|&j| local.variables[j]).zip(margins));
    }
    Some(curvature)
}

/// A positive diagonal that `matrix` can lose and stay semidefinite.
fn spare_diagonal(matrix: &DMatrix<f64>) -> Option<Vec<f64>> {
    let less = |share: f64| with_diagonal(matrix, |entry| (Interval::point(entry) - share * entry).lo);
    let fits = |share: &f64| less(2.0 * share).cholesky().is_some();
    let least = Some(1e-12).filter(fits)?;
    let share = [0.25, 1e-2, 1e-4, 1e-6, 1e-9].into_iter().find(fits).unwrap_or(least);
    let proved = convexifying_diagonal(&less(share)).iter().all(|&deficit| deficit == 0.0);
    proved.then(|| matrix.diagonal().iter().map(|entry| share * entry).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `(x + 2y + 3z)^2`, with `change` added to the last square.
    fn singular(change: f64) -> Quadratic {
        let terms = [(0, 0, 1.0), (0, 1, 4.0), (0, 2, 6.0), (1, 1, 4.0), (1, 2, 12.0), (2, 2, 9.0 + change)];
        Quadratic { products: terms.to_vec(), ..Quadratic::new() }
    }

    #[test]
    fn only_bounded_variables_may_lack_curvature() {
        let cube = |size: f64| Domain { lower: vec![-size; 3], upper: vec![size; 3] };
        assert_eq!(Convexity::of(&singular(0.0), 1.0, &cube(f64::INFINITY)), Some(Convexity::default()));
        assert_eq!(Convexity::of(&singular(-1e-14), 1.0, &cube(f64::INFINITY)), None);
        assert!(Convexity::of(&singular(-1e-14), 1.0, &cube(1.0)).unwrap().deficits[2].1 >= 1e-14);
        assert_eq!(Convexity::of(&singular(-1e-6), 1.0, &cube(1.0)), None);
        assert_eq!(Convexity::of(&singular(0.0), -1.0, &cube(1.0)), None);
    }

    #[test]
    fn strict_curvature_allows_for_the_whole_interval() {
        let pair = |cross| [(0, 0, Interval::point(1.0)), (0, 5, cross), (5, 5, Interval::point(4.0))];
        let spare = strict_curvature(&pair(Interval::point(3.0))).unwrap();
        assert!(spare[&0] > 0.0 && 4.0 * (1.0 - spare[&0]) * (4.0 - spare[&5]) >= 9.0);
        assert_eq!(strict_curvature(&pair(Interval::new(2.0, 4.0))), None);
    }
}
