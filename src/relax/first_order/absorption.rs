//! The part of the objective that stays convex, with what `Q` and `R` absorb of the bilinear term.
//!
//! With `Q = BB'` and `R = CC'`, the form `x'Qx + 2 x'BMC'y + y'Ry` is convex for any `M` of spectral norm
//! at most 1. The bound is concave in `M`, and rises along `B'(xy' - W)C`.

use nalgebra::{DMatrix, DVector};

use super::Block;
use crate::analysis::blocks::convexifying_diagonal;
use crate::linalg::pivoted_cholesky;

/// Past this order, the factorisations take too long between two looks at the clock.
const MOST_ABSORBING: usize = 600;
/// The first step's length, as a share of the size of an orthogonal `M`.
const FIRST_STEP: f64 = 0.3;
/// A long ascent ends in steps that shrink by this factor each.
const COOLING: f64 = 0.97;
const COOLS_FROM: i32 = 100;
const POWER_ITERATIONS: usize = 12;

/// The products that are not lifted, as `z'Kz`, by place.
#[derive(Clone)]
pub(super) struct Kept {
    pub matrix: DMatrix<f64>,
    /// An estimate of the largest eigenvalue of `K` scaled to a unit diagonal.
    pub spread: f64,
}

/// A [`Kept`] form that is proved convex once these squares are added.
#[derive(Clone)]
pub(super) struct Convex {
    pub kept: Kept,
    pub deficits: Vec<f64>,
}

impl Convex {
    /// `Q` and `R` alone.
    pub fn of_sides(block: &Block) -> Self {
        let (n, m, mut matrix) = (block.x.len(), block.y.len(), block.form.clone());
        matrix.view_mut((0, n), (n, m)).fill(0.0);
        matrix.view_mut((n, 0), (m, n)).fill(0.0);
        for (a, b) in block.within_y.iter().map(|&(i, j, _)| (block.place(i), block.place(j))) {
            (matrix[(a, b)], matrix[(b, a)]) = (0.0, 0.0);
        }
        let spread = sides(block, &matrix).iter().map(spread).fold(1.0, f64::max);
        Self { kept: Kept { matrix, spread }, deficits: block.deficits.clone() }
    }

    /// Any form will do. One that is far from convex pays for that in its deficits.
    pub fn verify(kept: Kept) -> Self {
        // A variable in no kept product would only stop the factorisation.
        let used: Vec<usize> = (0..kept.matrix.ncols())
            .filter(|&place| kept.matrix.column(place).iter().any(|&entry| entry != 0.0))
            .collect();
        let mut deficits = vec![0.0; kept.matrix.ncols()];
        let found = convexifying_diagonal(&kept.matrix.select_rows(&used).select_columns(&used));
        used.into_iter().zip(found).for_each(|(place, deficit)| deficits[place] = deficit);
        Self { kept, deficits }
    }
}

/// `Q` and `R`.
fn sides(block: &Block, matrix: &DMatrix<f64>) -> [DMatrix<f64>; 2] {
    let (n, m) = (block.x.len(), block.y.len());
    [(0, n), (n, m)].map(|(start, order)| matrix.view((start, start), (order, order)).into_owned())
}

fn spread(matrix: &DMatrix<f64>) -> f64 {
    let scales = matrix.diagonal().map(|square| if square > 0.0 { square.sqrt().recip() } else { 0.0 });
    let mut vector = DVector::from_fn(matrix.nrows(), |i, _| 0.3 + (i as f64 + 1.0).sin());
    for _ in 0..POWER_ITERATIONS {
        vector = (matrix * vector.normalize().component_mul(&scales)).component_mul(&scales);
    }
    // The iteration approaches the eigenvalue from below. Without squares it gives NaN, which this drops.
    (1.05 * vector.norm()).max(1.0)
}

/// Supergradient ascent on `M`.
pub(super) struct Ascent {
    pub kept: Kept,
    /// `B` and `C`.
    factors: [DMatrix<f64>; 2],
    absorbed: DMatrix<f64>,
    steps: i32,
}

impl Ascent {
    /// Starts from `M = 0`. `None` if there is nothing to absorb, or nothing to absorb it.
    pub fn new(block: &Block, plain: &Kept) -> Option<Self> {
        let (n, m) = (block.x.len(), block.y.len());
        (n + m <= MOST_ABSORBING && block.form.view((0, n), (n, m)).amax() > 0.0).then_some(())?;
        let sides = sides(block, &plain.matrix);
        let spread = sides.iter().map(spread).sum();
        let [first, second] = sides.map(pivoted_cholesky);
        (!first.is_empty() && !second.is_empty()).then(|| Self {
            kept: Kept { matrix: plain.matrix.clone(), spread },
            absorbed: DMatrix::zeros(first.len(), second.len()),
            factors: [DMatrix::from_columns(&first), DMatrix::from_columns(&second)],
            steps: 0,
        })
    }

    /// `errors` is `xy' - W` in the model's own scale.
    pub fn step(&mut self, errors: &DMatrix<f64>) {
        let [first, second] = &self.factors;
        let direction = first.tr_mul(&(errors * second));
        let size = direction.norm() / (direction.nrows().min(direction.ncols()) as f64).sqrt();
        let length = FIRST_STEP * COOLING.powi((self.steps - COOLS_FROM).max(0))
            / (1.0 + f64::from(self.steps) / 3.0).sqrt()
            / size;
        self.steps += 1;
        if length.is_finite() && size.is_finite() {
            self.set(clipped(&self.absorbed + direction * length));
        }
    }

    pub fn set(&mut self, absorbed: DMatrix<f64>) {
        let cross = &self.factors[0] * &absorbed * self.factors[1].transpose();
        let (n, m) = cross.shape();
        self.kept.matrix.view_mut((n, 0), (m, n)).tr_copy_from(&cross);
        self.kept.matrix.view_mut((0, n), (n, m)).copy_from(&cross);
        self.absorbed = absorbed;
    }

    #[cfg(test)]
    pub fn shape(&self) -> (usize, usize) {
        self.absorbed.shape()
    }
}

/// The nearest matrix with no singular value above 1.
fn clipped(matrix: DMatrix<f64>) -> DMatrix<f64> {
    let gram = matrix.tr_mul(&matrix).symmetric_eigen();
    let shrinkage = DMatrix::from_diagonal(&gram.eigenvalues.map(|square| square.max(1.0).sqrt().recip()));
    matrix * (&gram.eigenvectors * shrinkage * gram.eigenvectors.transpose())
}
