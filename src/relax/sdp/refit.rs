//! New multipliers of the diagonal, for the other multipliers as they are.
//!
//! A shift pays for the worst direction in every column, though noise in the cuts' multipliers is often
//! local. What is left once those are fixed is a semidefinite program with only a diagonal to meet. It is
//! solved column by column (the mixing method of Wang, Chang and Kolter, 2017).

use super::column::Column;
use super::hessian::Hessian;
use super::kernels::{transpose, vectorized};
use super::matrix::{LANES, Matrix};

#[derive(Default)]
pub(super) struct Refit {
    /// The Hessian without its diagonal.
    starts: Vec<usize>,
    entries: Vec<(u32, f32)>,
    /// A row for each column of the factor.
    vectors: Matrix<f32>,
    /// For each column, the entry of the diagonal that makes it stationary.
    pub diagonal: Vec<f32>,
}

impl Refit {
    pub fn load(&mut self, hessian: &Hessian, factor: &Matrix<f32>) {
        hessian.off_diagonal(&mut self.starts, &mut self.entries);
        self.vectors.reset(factor.stride(), factor.height());
        transpose(&mut self.vectors, factor);
        self.diagonal.resize(self.starts.len() - 1, 0.0);
    }

    /// The operations of one sweep.
    pub fn effort(&self) -> f64 {
        self.entries.len() as f64 * (1.0 + 0.03 * self.vectors.stride() as f64)
    }

    /// `least` gives a column's entry of the diagonal without its multiplier.
    pub fn sweep(&mut self, columns: &[Column], least: impl Fn(usize) -> f32, momentum: f32) {
        let Self { starts, entries, vectors, diagonal } = self;
        let stride = vectors.stride();
        let mut pull = vec![0.0; stride];
        vectorized!({
            for i in 1..columns.len() {
                let (own, mut done) = (&entries[starts[i]..starts[i + 1]], 0);
                while done < stride {
                    let (from, out) = (&vectors.flat()[done..], &mut pull[done..]);
                    done += match (stride - done) / LANES {
                        1 => gather::<LANES>(own, from, stride, out),
                        2 => gather::<{ 2 * LANES }>(own, from, stride, out),
                        _ => gather::<{ 3 * LANES }>(own, from, stride, out),
                    };
                }
                let length = norm(&pull);
                diagonal[i] = if columns[i].two_valued { length } else { length.max(least(i)) };
                if diagonal[i] > 1e-20 {
                    let (vector, step) = (vectors.row_mut(i), (1.0 + momentum) / diagonal[i]);
                    vector
                        .iter_mut()
                        .zip(&pull)
                        .for_each(|(entry, pull)| *entry = step * pull - momentum * *entry);
                    let scale = 1.0 / norm(vector).max(if length < diagonal[i] { 1.0 } else { 1e-20 });
                    vector.iter_mut().for_each(|entry| *entry *= scale);
                }
            }
        });
    }
}

/// Minus the weighted sum of the first `WIDTH` entries of some rows. Returns that width.
#[inline(always)]
fn gather<const WIDTH: usize>(weights: &[(u32, f32)], rows: &[f32], stride: usize, out: &mut [f32]) -> usize {
    let mut sums = [0.0; WIDTH];
    for &(j, weight) in weights {
        let row = &rows[j as usize * stride..][..WIDTH];
        for k in 0..WIDTH {
            sums[k] -= weight * row[k];
        }
    }
    out[..WIDTH].copy_from_slice(&sums);
    WIDTH
}

#[inline(always)]
fn norm(vector: &[f32]) -> f32 {
    let mut sums = [0.0; LANES];
    for chunk in vector.as_chunks::<LANES>().0 {
        for k in 0..LANES {
            sums[k] += chunk[k] * chunk[k];
        }
    }
    sums.iter().sum::<f32>().sqrt()
}
