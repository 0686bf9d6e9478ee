//! A side of a row that holds on two opposite cones, of which the model allows one.
//!
//! With a last coordinate for the constant 1, the side says `G(z) >= 0` for a form `G`. Let `u` be a linear
//! form that the model keeps nonnegative, and for which `P = u^2 - G` is semidefinite. If a vector `p` also has
//! `G(p) >= 0` and `u(p) >= 0`, then `G(p, z) = u(p) u(z) - P(p, z)` is nonnegative by Cauchy and Schwarz.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::Factor;
use crate::linalg::{Definiteness, SymmetricEntry};
use crate::model::{Formulation, Interval};

/// `P` keeps this share of its diagonal to spare, so that any sound test accepts it.
const SPARE: f64 = 1e-9;
/// `G(p)` is at least this share of the size of its terms, whatever the order of their sum.
pub(crate) const LEAST_DEPTH: f64 = 1e-12;

#[derive(Debug)]
pub(crate) struct Cone {
    pub row: usize,
    pub is_upper: bool,
    /// In rising order. Their places are the coordinates, and the constant's comes after them.
    pub variables: Vec<usize>,
    /// `G`, as terms `(i, j, c)` on the coordinates.
    pub form: Vec<(usize, usize, f64)>,
    /// `u` is `offset` plus these multiples of factors.
    pub factors: Vec<(f64, Factor)>,
    pub offset: f64,
    /// `u`, by coordinate.
    axis: Vec<Interval>,
}

impl PartialEq for Cone {
    fn eq(&self, other: &Self) -> bool {
        (self.row, self.is_upper) == (other.row, other.is_upper)
    }
}

/// `G(p, z)`, a linear function of the variables.
#[derive(Debug, PartialEq)]
pub(crate) struct Polar {
    pub cone: Arc<Cone>,
    /// `p`
    pub pole: Vec<f64>,
}

impl Cone {
    /// The side's form, with no `u` yet.
    pub fn of_side(problem: &Formulation, row: usize, is_upper: bool) -> Self {
        let (expression, sign) = (&problem.rows[row].expression, if is_upper { -1.0 } else { 1.0 });
        let side = if is_upper { problem.rows[row].upper } else { problem.rows[row].lower };
        let mut variables: Vec<usize> = expression.variables().collect();
        variables.sort_unstable();
        variables.dedup();
        let (place, last) = (|j: usize| variables.partition_point(|&other| other < j), variables.len());
        let products = expression.products.iter().map(|&(i, j, c)| (place(i), place(j), sign * c));
        let linear = expression.linear.iter().map(|&(j, c)| (place(j), last, sign * c));
        let form =
            products.chain(linear).chain((side != 0.0).then_some((last, last, -sign * side))).collect();
        Self { row, is_upper, variables, form, factors: Vec::new(), offset: 0.0, axis: Vec::new() }
    }

    /// In rising order, the coordinates that are more than a negative square.
    pub fn core(&self) -> Vec<usize> {
        let members = self.form.iter().filter(|&&(i, j, c)| i != j || c > 0.0).flat_map(|&(i, j, _)| [i, j]);
        let mut coordinates: Vec<usize> = members.collect();
        coordinates.sort_unstable();
        coordinates.dedup();
        coordinates
    }

    /// The symmetric matrix of the form's part within these rising coordinates.
    pub fn matrix(&self, coordinates: &[usize]) -> DMatrix<f64> {
        let mut matrix = DMatrix::zeros(coordinates.len(), coordinates.len());
        for &(i, j, c) in &self.form {
            if let (Ok(a), Ok(b)) = (coordinates.binary_search(&i), coordinates.binary_search(&j)) {
                matrix[(a, b)] += 0.5 * c;
                matrix[(b, a)] += 0.5 * c;
            }
        }
        matrix
    }

    /// A factor's coefficients by coordinate. `None` if it holds another variable.
    pub fn coefficients(&self, problem: &Formulation, factor: Factor) -> Option<Vec<(usize, f64)>> {
        let (sign, terms, less) = match factor {
            Factor::Lower { variable, value } => (1.0, &[(variable, 1.0)][..], value),
            Factor::Upper { variable, value } => (-1.0, &[(variable, 1.0)][..], value),
            Factor::RowLower(row) => (1.0, &problem.rows[row].expression.linear[..], problem.rows[row].lower),
            Factor::RowUpper(row) => {
                (-1.0, &problem.rows[row].expression.linear[..], problem.rows[row].upper)
            }
        };
        let constant = (less != 0.0).then_some(Some((self.variables.len(), -sign * less)));
        terms
            .iter()
            .map(|&(j, a)| Some((self.variables.binary_search(&j).ok()?, sign * a)))
            .chain(constant)
            .collect()
    }

    /// Takes `u`, if `P` is then shown to be semidefinite. The factors must hold on the model's box.
    pub fn verified(self, problem: &Formulation, factors: Vec<(f64, Factor)>, offset: f64) -> Option<Self> {
        let last = self.variables.len();
        let mut axis = vec![Interval::ZERO; last + 1];
        axis[last] = offset.into();
        for &(weight, factor) in &factors {
            let coefficients =
                self.coefficients(problem, factor).filter(|_| weight > 0.0 && offset >= 0.0)?;
            coefficients.into_iter().for_each(|(i, a)| axis[i] += Interval::point(a) * weight);
        }
        let half =
            |(i, j, c): (usize, usize, f64)| (i, j, Interval::point(c) * if i == j { -1.0 } else { -0.5 });
        let mut entries: Vec<SymmetricEntry> = self.form.iter().copied().map(half).collect();
        let support: Vec<usize> = (0..=last).filter(|&i| axis[i] != Interval::ZERO).collect();
        for (place, &i) in support.iter().enumerate() {
            entries.extend(support[place..].iter().map(|&j| (i, j, axis[i] * axis[j])));
        }
        entries.sort_by_key(|entry| (entry.0, entry.1));
        let same_place = entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
        let sums: Vec<_> =
            same_place.map(|it| (it[0].0, it[0].1, it.iter().map(|entry| entry.2).sum())).collect();
        let order = last + usize::from(sums.iter().any(|entry| entry.1 == last));
        let floor = Definiteness::new(order, &sums)?.floor(|_| SPARE)?;
        floor.iter().all(|&entry| entry > 0.0).then_some(Self { factors, offset, axis, ..self })
    }

    /// `G(p, q)`, and the size of its terms, in plain floating point.
    pub fn product(&self, p: &[f64], q: &[f64]) -> (f64, f64) {
        let terms = self.form.iter().map(|&(i, j, c)| 0.5 * c * (p[i] * q[j] + p[j] * q[i]));
        terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()))
    }
}

impl Polar {
    /// `None` unless the pole is shown to lie well inside the cone.
    pub fn new(cone: &Arc<Cone>, pole: Vec<f64>) -> Option<Self> {
        let value: Interval = cone.form.iter().map(|&(i, j, c)| Interval::point(c) * pole[i] * pole[j]).sum();
        let height: Interval = cone.axis.iter().zip(&pole).map(|(&u, &p)| u * p).sum();
        let size = cone.product(&pole, &pole).1;
        (value.lo >= LEAST_DEPTH * size && height.lo > 0.0 && size.is_normal())
            .then(|| Self { cone: Arc::clone(cone), pole })
    }

    /// Terms `(i, c, p)`, each of which adds `c p / 2` times coordinate `i`.
    pub fn terms(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        let both = |&(i, j, c): &(usize, usize, f64)| [(i, c, self.pole[j]), (j, c, self.pole[i])];
        self.cone.form.iter().flat_map(both).filter(|term| term.2 != 0.0)
    }
}
