//! A sparse reflexive generalised inverse: minimise the 1-norm of `H` with `AHA = A` and `HAH = H`.

use nalgebra::DMatrix;
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::random::random_source;
use crate::model::{Problem, Quadratic, Sense};

/// The shape of `A`. The rank is from 1 to the lesser of the two sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PseudoInverse {
    pub rows: usize,
    pub columns: usize,
    pub rank: usize,
}

impl PseudoInverse {
    fn name(&self) -> String {
        format!("pseudo-inverse-{}x{}-rank{}", self.rows, self.columns, self.rank)
    }

    /// `A`, a product of two integer matrices of full rank, so that its own rank is exact.
    pub fn matrix(&self, seed: u64) -> DMatrix<f64> {
        let mut random = random_source(seed, &self.name());
        full_rank(self.rows, self.rank, &mut random)
            * full_rank(self.columns, self.rank, &mut random).transpose()
    }

    /// The variables are `h_i_j`, row by row, and then `t_i_j >= |h_i_j|`.
    pub fn draw(&self, seed: u64) -> Problem {
        let a = self.matrix(seed);
        let (m, n) = a.shape();
        let reach = norm_of_a_feasible_point(&a, self.rank);
        let h = |i: usize, j: usize| i * m + j;
        let mut problem = Problem { name: self.name(), ..Problem::new() };
        for (letter, lower) in [('h', -reach), ('t', 0.0)] {
            for (i, j) in cells(n, m) {
                problem.add_variable(label(letter, i, j), lower, reach);
            }
        }
        for (i, j) in cells(m, n) {
            let aha =
                cells(n, m).fold(Quadratic::new(), |sum, (k, l)| sum.plus(a[(i, k)] * a[(l, j)], h(k, l)));
            if a.row(i).amax() > 0.0 && a.column(j).amax() > 0.0 {
                problem.add_row(label("aha", i, j), a[(i, j)], aha, a[(i, j)]);
            }
        }
        let mut norm = Quadratic::new();
        for (i, j) in cells(n, m) {
            let minus_h = Quadratic::new().plus(-1.0, h(i, j));
            let hah = cells(m, n).fold(minus_h, |sum, (k, l)| sum.plus_product(a[(k, l)], h(i, k), h(l, j)));
            problem.add_row(label("hah", i, j), 0.0, hah, 0.0);
            let size = n * m + h(i, j);
            for (name, sign) in [("above", -1.0), ("below", 1.0)] {
                let margin = Quadratic::new().plus(1.0, size).plus(sign, h(i, j));
                problem.add_row(label(name, i, j), 0.0, margin, f64::INFINITY);
            }
            norm = norm.plus(1.0, size);
        }
        problem.set_objective(Sense::Minimize, norm);
        problem
    }
}

fn cells(rows: usize, columns: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..rows).flat_map(move |i| (0..columns).map(move |j| (i, j)))
}

fn label(stem: impl std::fmt::Display, i: usize, j: usize) -> String {
    format!("{stem}_{}_{}", i + 1, j + 1)
}

fn full_rank(rows: usize, columns: usize, random: &mut ChaCha8Rng) -> DMatrix<f64> {
    loop {
        let factor = DMatrix::from_fn(rows, columns, |_, _| f64::from(random.random_range(-3..=3)));
        if factor.rank(1e-2) == columns {
            return factor;
        }
    }
}

/// The 1-norm of the Moore-Penrose inverse, rounded up. That inverse is feasible, so no entry of an
/// optimal `H` is larger.
fn norm_of_a_feasible_point(a: &DMatrix<f64>, rank: usize) -> f64 {
    let svd = a.clone().svd(true, true);
    let threshold = 0.5 * svd.singular_values[rank - 1];
    let norm = svd.pseudo_inverse(threshold).map_or(f64::INFINITY, |inverse| inverse.abs().sum());
    (norm * 101.0).ceil() / 100.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_moore_penrose_inverse_is_feasible_and_an_inverse_of_higher_rank_is_not() {
        let shape = PseudoInverse { rows: 4, columns: 3, rank: 2 };
        let (a, problem) = (shape.matrix(3), shape.draw(3));
        assert_eq!(a.rank(1e-9), 2);
        let violation = |h: &DMatrix<f64>| {
            let entries: Vec<f64> = h.transpose().iter().copied().collect();
            let sizes: Vec<f64> = entries.iter().map(|entry| entry.abs()).collect();
            problem.worst_violation(&[entries, sizes].concat())
        };
        let inverse = a.clone().pseudo_inverse(1e-9).unwrap();
        assert!(violation(&inverse) < 1e-9);
        let (left, right) =
            (DMatrix::identity(3, 3) - &inverse * &a, DMatrix::identity(4, 4) - &a * &inverse);
        let wider = &inverse + left * DMatrix::from_fn(3, 4, |i, j| 0.01 * (1 + i * j * j) as f64) * right;
        assert!((&a * &wider * &a - &a).amax() < 1e-9 && violation(&wider) > 1e-5);
    }
}
