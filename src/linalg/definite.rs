//! Proofs that a sparse symmetric matrix is positive semidefinite, from a floating-point factorisation.
//!
//! The computed factors have `LDL' = T + E`, and `|E|` is at most a few units of rounding times
//! `|L||D||L'|` for each entry in a row of `L`, in whatever order the sums are taken (Higham, Accuracy
//! and Stability of Numerical Algorithms, chapters 9 and 10). If `D` is positive, `T` plus the diagonal
//! of the row sums of `|E|` is therefore semidefinite.

use nalgebra::DMatrix;

use super::ldl::{Ldl, PivotRepair};
use super::symmetric::Symmetric;
use super::vector::{dot, largest, power_of_two_near};
use crate::model::Interval;

/// Covers every underflow in scaling and factorising a matrix whose diagonal is near 1.
const UNDERFLOW: f64 = 1e-150;
/// A pivot below this, on a unit diagonal, marks a row that depends on the earlier ones.
const DEPENDENT: f64 = 1e-11;
/// The pivot that takes a dependent row out of the factors.
const LEFT_OUT: f64 = 1e100;

/// `(i, j, value)`, which stands for its mirror image too.
pub(crate) type SymmetricEntry = (usize, usize, Interval);

/// A matrix `T` whose entries are known to intervals. Every claim holds for any choice within them.
pub(crate) struct Definiteness {
    /// The middles, scaled by powers of two to a diagonal near one.
    matrix: Symmetric,
    diagonal: Vec<f64>,
    scales: Vec<f64>,
    /// For each scaled row, the sum of its entries' distances from their middles.
    doubts: Vec<f64>,
    factors: Ldl,
}

impl Definiteness {
    /// No place may come twice. `None` if the matrix is too large to factor.
    pub fn new(order: usize, entries: &[SymmetricEntry]) -> Option<Self> {
        let middle = |value: Interval| if value.lo == value.hi { value.lo } else { value.middle() };
        let mut matrix = Symmetric::new(order, entries.iter().map(|&(i, j, value)| (i, j, middle(value))));
        let scales: Vec<f64> =
            (0..order).map(|j| power_of_two_near(matrix.diagonal(j).sqrt()).recip()).collect();
        matrix.scale(&scales);
        let mut doubts = vec![0.0; order];
        for &(i, j, value) in entries.iter().filter(|entry| entry.2.lo != entry.2.hi) {
            let doubt = 1.01 * value.reach_from(middle(value)) * (scales[i] * scales[j]);
            doubts[i] += doubt;
            doubts[j] += if i == j { 0.0 } else { doubt };
        }
        let diagonal = (0..order).map(|j| matrix.diagonal(j)).collect();
        Some(Self { factors: Ldl::analyse(&matrix)?, matrix, diagonal, scales, doubts })
    }

    /// Factors the matrix less `share` of each diagonal entry, or of one where that is not positive.
    fn factor(&mut self, share: impl Fn(usize) -> f64, repair: Option<PivotRepair>) -> bool {
        for (j, &entry) in self.diagonal.iter().enumerate() {
            self.matrix.set_diagonal(j, entry - share(j) * if entry > 0.0 { entry } else { 1.0 });
        }
        self.factors.factor(&self.matrix, repair)
    }

    /// A diagonal `d` such that `T - diag(d)` is semidefinite, if each entry can be `share` of `T`'s own,
    /// less a rounding error. A share may be negative.
    pub fn floor(&mut self, share: impl Fn(usize) -> f64) -> Option<Vec<f64>> {
        self.factor(share, None).then_some(())?;
        let order = self.diagonal.len();
        let (mut sums, mut counts, mut is_positive) = (vec![0.0; order], vec![8.0; order], true);
        self.factors.for_each_column(|j, pivot, entries| {
            is_positive &= pivot > UNDERFLOW;
            let weight = pivot * entries.iter().fold(1.0, |sum, entry| sum + entry.1.abs());
            sums[j] += weight;
            for &(i, value) in entries.iter().filter(|entry| entry.1 != 0.0) {
                sums[i] += weight * value.abs();
                counts[i] += 1.0;
            }
        });
        let entry = |j: usize| {
            // EPSILON is twice the unit of rounding, which also covers the error of these sums.
            let error = counts[j] * f64::EPSILON * sums[j] + self.doubts[j] + UNDERFLOW;
            let taken = Interval::point(self.diagonal[j]) - self.matrix.diagonal(j);
            ((taken - error) / (self.scales[j] * self.scales[j])).lo
        };
        let floor: Vec<f64> = (0..order).map(entry).collect();
        (is_positive && floor.iter().all(|entry| entry.is_finite())).then_some(floor)
    }

    /// A positive [`floor`](Self::floor), within a small factor of the best share.
    pub fn spare(&mut self) -> Option<Vec<f64>> {
        self.floor(|_| 0.0)?;
        // Inverse iteration, from a vector that no structure is likely to be orthogonal to.
        let mut vector: Vec<f64> = (1..=self.diagonal.len()).map(|j| 0.3 + (j as f64).sin()).collect();
        let mut least = 1.0;
        for _ in 0..4 {
            let length = dot(&vector, &vector).sqrt();
            vector.iter_mut().for_each(|entry| *entry /= length);
            self.factors.solve(&mut vector);
            least = dot(&vector, &vector).sqrt().recip();
        }
        let is_positive = |floor: &Vec<f64>| floor.iter().all(|&entry| entry > 0.0);
        [0.2, 0.01].into_iter().find_map(|part| self.floor(|_| part * least)).filter(is_positive)
    }

    /// A diagonal `d >= 0` such that `T + diag(d)` is semidefinite. For a semidefinite `T` it is zero, or
    /// a rounding error relative to each row's own diagonal.
    fn deficits(&mut self) -> Vec<f64> {
        let order = self.diagonal.len();
        let rounding = f64::EPSILON * (order as f64 + 8.0);
        let shares =
            [4.0 * order as f64 * rounding].into_iter().chain((0..40).map(|k| -rounding * 8_f64.powi(k)));
        match shares.into_iter().find_map(|share| self.floor(|_| share)) {
            Some(floor) => floor.into_iter().map(|entry| (-entry).max(0.0) + 0.0).collect(),
            None => vec![f64::INFINITY; order],
        }
    }

    /// The rows that seem to depend on the others. [`solve`](Self::solve) then leaves them out.
    pub fn dependent_rows(&mut self) -> Option<Vec<usize>> {
        let signs = vec![1; self.diagonal.len()];
        let repair = PivotRepair { signs: &signs, threshold: DEPENDENT, replacement: LEFT_OUT };
        self.factor(|_| 0.0, Some(repair)).then_some(())?;
        let mut rows = Vec::new();
        self.factors.for_each_column(|j, pivot, _| rows.extend((pivot == LEFT_OUT).then_some(j)));
        Some(rows)
    }

    /// Sparse vectors whose outer products add up to about the matrix, if that is semidefinite.
    pub fn square_root(&mut self) -> Option<Vec<Vec<(usize, f64)>>> {
        self.factor(|_| -1e-13, None).then_some(())?;
        let mut vectors = Vec::new();
        self.factors.for_each_column(|j, pivot, entries| {
            let entries = entries.iter().copied().filter(|entry| entry.1 != 0.0).chain([(j, 1.0)]);
            let size = pivot.max(0.0).sqrt();
            vectors.push(entries.map(|(i, value)| (i, size * value / self.scales[i])).collect());
        });
        Some(vectors)
    }

    /// Replaces the right-hand side by an approximate solution. Only after `dependent_rows`.
    pub fn solve(&mut self, vector: &mut [f64]) {
        vector.iter_mut().zip(&self.scales).for_each(|(entry, scale)| *entry *= scale);
        self.factors.solve(vector);
        vector.iter_mut().zip(&self.scales).for_each(|(entry, scale)| *entry *= scale);
    }

    /// A guess at the null vector that has no other dependent row than `row`, as whole numbers with their
    /// places. `None` if its entries are in no simple ratios. Only after `dependent_rows`.
    pub fn null_vector(&mut self, row: usize) -> Option<Vec<(usize, f64)>> {
        let order = self.diagonal.len();
        let (mut vector, mut residual) = (vec![0.0; order], vec![0.0; order]);
        vector[row] = 1.0;
        for _ in 0..2 {
            self.matrix.multiply(&self.diagonal, &vector, &mut residual);
            self.factors.solve(&mut residual);
            vector.iter_mut().zip(&residual).for_each(|(entry, change)| *entry -= change);
        }
        let noise = 1e-8 * largest(vector.iter().copied());
        let unscaled = |j: usize| (j, vector[j] * self.scales[j] / self.scales[row]);
        let entries: Vec<_> = (0..order).filter(|&j| vector[j].abs() > noise).map(unscaled).collect();
        let denominator = entries.iter().try_fold(1.0, |common, entry| {
            Some(common * denominator(entry.1 * common)).filter(|common| *common <= 1e7)
        })?;
        let whole: Vec<_> = entries.iter().map(|&(j, entry)| (j, (entry * denominator).round())).collect();
        whole.iter().any(|entry| entry.0 == row).then_some(whole)
    }

    /// The multiplications of one factorisation.
    pub fn factor_cost(&self) -> f64 {
        self.factors.cost()
    }

    /// About the work of one [`null_vector`](Self::null_vector).
    pub fn solve_cost(&self) -> usize {
        8 * (self.factors.len() + self.diagonal.len())
    }
}

/// [`Definiteness::deficits`] of a dense matrix.
pub(crate) fn convexifying_diagonal(matrix: &DMatrix<f64>) -> Vec<f64> {
    let order = matrix.nrows();
    let proof = (order > 0).then(|| Definiteness::new(order, &entries_of(matrix)));
    proof.flatten().map_or(vec![f64::INFINITY; order], |mut proof| proof.deficits())
}

fn entries_of(matrix: &DMatrix<f64>) -> Vec<SymmetricEntry> {
    let places = (0..matrix.nrows()).flat_map(|j| (0..=j).map(move |i| (i, j)));
    places.filter(|&place| matrix[place] != 0.0).map(|(i, j)| (i, j, matrix[(i, j)].into())).collect()
}

/// The least denominator of a fraction very near `value`, by its continued fraction.
fn denominator(value: f64) -> f64 {
    let (mut rest, mut before, mut current) = (value - value.floor(), 0.0, 1.0);
    while (value * current - (value * current).round()).abs() > 1e-6 && current <= 1e7 {
        rest = rest.recip();
        (before, current) = (current, rest.floor() * current + before);
        rest -= rest.floor();
    }
    current
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::linalg::is_semidefinite;
    use crate::stop::StopSignal;

    /// Adding to the diagonal rounds up here, so this is a little kinder than the claim.
    fn holds(matrix: &DMatrix<f64>, added: impl Fn(usize) -> f64) -> bool {
        let entry =
            |(i, j, value): SymmetricEntry| (i, j, if i == j { (value + added(j)).hi } else { value.lo });
        let entries: Vec<_> = entries_of(matrix).into_iter().map(entry).collect();
        is_semidefinite(matrix.nrows(), &entries, &StopSignal::default()) == Some(true)
    }

    #[test]
    fn a_rounded_singular_matrix_is_repaired_by_a_tiny_diagonal() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(5);
        for rank in [2, 5].repeat(20) {
            let factor =
                DMatrix::from_fn(5, rank, |i, _| random.random_range(-1.0..1.0) * 100f64.powi(i as i32));
            let matrix = &factor * factor.transpose();
            let mut proof = Definiteness::new(5, &entries_of(&matrix)).unwrap();
            let deficits = proof.deficits();
            assert!(holds(&matrix, |j| deficits[j]));
            assert!((0..5).all(|j| deficits[j] <= 1e-12 * matrix[(j, j)]), "{deficits:?}");
            assert_eq!(proof.spare().map(|spare| holds(&matrix, |j| -spare[j])), (rank == 5).then_some(true));
        }
    }

    #[test]
    fn a_definite_matrix_needs_nothing_and_an_indefinite_one_gets_enough() {
        assert_eq!(convexifying_diagonal(&DMatrix::from_row_slice(2, 2, &[2.0, 1.0, 1.0, 2.0])), [0.0, 0.0]);
        let saddle = DMatrix::from_row_slice(2, 2, &[1.0, 3.0, 3.0, -1.0]);
        assert!(holds(&saddle, |j| convexifying_diagonal(&saddle)[j]));
    }

    #[test]
    fn a_large_dense_factor_gets_a_floor_below_its_least_eigenvalue() {
        // The eigenvalues are 1e-6, and 1e-6 + 300.
        let matrix = DMatrix::from_fn(300, 300, |i, j| 1.0 + if i == j { 1e-6 } else { 0.0 });
        let spare = Definiteness::new(300, &entries_of(&matrix)).unwrap().spare().unwrap();
        assert!(spare.iter().all(|entry| (1e-8..1e-6).contains(entry)), "{spare:?}");
    }

    #[test]
    fn a_null_vector_comes_as_whole_numbers() {
        let factor = DMatrix::from_row_slice(3, 2, &[3.0, 0.0, 0.0, 7.0, 1.0, 2.0]);
        let mut proof = Definiteness::new(3, &entries_of(&(&factor * factor.transpose()))).unwrap();
        let rows = proof.dependent_rows().unwrap();
        let sizes: Vec<_> = proof.null_vector(rows[0]).unwrap().iter().map(|entry| entry.1.abs()).collect();
        assert_eq!((rows.len(), sizes), (1, vec![7.0, 6.0, 21.0]));
    }
}
