//! The pass over the cliques.

use super::super::matrix::{LANES, Matrix, Real};
use super::{dot, vectorized};

/// Cliques of K columns and E entries whose first `MINORITY` members have one sign and the others
/// the opposite. That makes each entry's sign a constant of the code.
#[derive(Default)]
pub struct CliqueBatch<T, const K: usize, const E: usize, const MINORITY: usize> {
    offsets: Vec<[u32; E]>,
    /// One past the largest offset.
    reach: usize,
    pub multipliers: Vec<T>,
    /// The multipliers that the last pass proposes.
    pub updated: Vec<T>,
}

impl<T: Real, const K: usize, const E: usize, const MINORITY: usize> CliqueBatch<T, K, E, MINORITY> {
    const PAIRS: [(usize, usize); E] = {
        let (mut pairs, mut e) = ([(1, 0); E], 1);
        while e < E {
            let (a, b) = pairs[e - 1];
            pairs[e] = if b + 1 < a { (a, b + 1) } else { (a + 1, 0) };
            e += 1;
        }
        pairs
    };

    #[inline(always)]
    fn signed(entry: usize, value: T) -> T {
        let (a, b) = Self::PAIRS[entry];
        if (a < MINORITY) == (b < MINORITY) { value } else { -value }
    }

    pub fn clear(&mut self) {
        self.offsets.clear();
        self.multipliers.clear();
        self.updated.clear();
        self.reach = 0;
    }

    /// `place` gives the offset of an entry of the lower triangle.
    #[inline]
    pub fn push(&mut self, columns: [usize; K], mut place: impl FnMut(usize, usize) -> usize, multiplier: T) {
        let mut offset =
            |(a, b): (usize, usize)| place(columns[a].max(columns[b]), columns[a].min(columns[b]));
        let offsets: [u32; E] = std::array::from_fn(|e| offset(Self::PAIRS[e]) as u32);
        self.reach = offsets.iter().fold(self.reach, |reach, &offset| reach.max(offset as usize + 1));
        self.offsets.push(offsets);
        self.multipliers.push(multiplier);
        self.updated.push(multiplier);
    }

    /// Sets `updated` for this Y and penalty weight, and subtracts the cliques times it from `slope`.
    /// Returns the sum of its squares.
    pub fn apply(&mut self, weight: T, gram: &Matrix<T>, slope: &mut Matrix<T>) -> f64 {
        if self.offsets.is_empty() {
            return 0.0;
        }
        let (gram, slope) = (gram.flat(), slope.flat_mut());
        assert!(self.reach <= gram.len() && self.reach <= slope.len());
        for (offsets, sum) in self.offsets.iter().zip(&mut self.updated) {
            // SAFETY: every offset is below `reach`, which the assertion compared with the length.
            let entry = |e: usize| Self::signed(e, unsafe { *gram.get_unchecked(offsets[e] as usize) });
            *sum = (1..E).fold(entry(0), |sum, e| sum + entry(e));
        }
        let squares = self.step_multipliers(weight);
        for (&offsets, &multiplier) in self.offsets.iter().zip(&self.updated) {
            for e in 0..E {
                // SAFETY: as above.
                unsafe { *slope.get_unchecked_mut(offsets[e] as usize) -= Self::signed(e, multiplier) };
            }
        }
        squares
    }

    /// Turns the sums of entries in `updated` into multipliers.
    fn step_multipliers(&mut self, weight: T) -> f64 {
        let (multipliers, updated) = (&self.multipliers[..], &mut self.updated[..]);
        vectorized!({
            for (sum, &multiplier) in updated.iter_mut().zip(multipliers) {
                *sum = (multiplier - weight * (*sum + T::of((K / 2) as f64))).at_least(T::ZERO);
            }
        });
        let (whole, rest) = updated.split_at(updated.len() - updated.len() % LANES);
        dot(whole, whole).wide() + rest.iter().map(|&value| (value * value).wide()).sum::<f64>()
    }
}
