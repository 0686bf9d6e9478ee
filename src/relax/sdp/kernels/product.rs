//! Matrix products on register tiles.

use pulp::{Arch, Simd, WithSimd};

use super::super::matrix::{Matrix, Real, TILE_ROWS};
use super::Crew;

/// `out = left * right`, over the first `depth` rows of `right`.
pub fn multiply<T: Real>(out: &mut Matrix<T>, left: &Matrix<T>, right: &Matrix<T>, depth: usize) {
    Crew::default().multiply(out, left, right, depth);
}

/// `out = left' * right`, over the first `depth` rows of both.
pub fn multiply_transposed<T: Real>(out: &mut Matrix<T>, left: &Matrix<T>, right: &Matrix<T>, depth: usize) {
    assert!(out.height() <= left.stride() && depth <= left.height());
    Operands { left, right, depth, row_step: 1, depth_step: left.stride(), lower_only: false }.run(
        out,
        &Crew::default(),
        1,
    );
}

impl Crew {
    /// As [`multiply`].
    pub fn multiply<T: Real>(&self, out: &mut Matrix<T>, left: &Matrix<T>, right: &Matrix<T>, depth: usize) {
        assert!(out.height() <= left.height() && depth <= left.stride());
        Operands { left, right, depth, row_step: left.stride(), depth_step: 1, lower_only: false }.run(
            out,
            self,
            self.size(),
        );
    }

    /// The lower triangle of `factor' * factor`. Entries above the diagonal may be written too.
    pub fn gram<T: Real>(&self, out: &mut Matrix<T>, factor: &Matrix<T>) {
        assert!(out.height() <= factor.stride());
        let (depth, depth_step) = (factor.height(), factor.stride());
        // The bands of a triangle differ in size, so each thread takes several.
        Operands { left: factor, right: factor, depth, row_step: 1, depth_step, lower_only: true }.run(
            out,
            self,
            8 * self.size() - 7,
        );
    }
}

/// Entry (i, k) of the left operand is at `i * row_step + k * depth_step`, and its maker has checked
/// that this lies inside `left` for every row of the result and every k below `depth`.
#[derive(Clone, Copy)]
struct Operands<'a, T> {
    left: &'a Matrix<T>,
    right: &'a Matrix<T>,
    depth: usize,
    row_step: usize,
    depth_step: usize,
    lower_only: bool,
}

/// Some whole tiles of the result's rows.
struct Band<'a, T> {
    operands: Operands<'a, T>,
    out: &'a mut [T],
    first_row: usize,
}

impl<T: Real> Operands<'_, T> {
    fn run(self, out: &mut Matrix<T>, crew: &Crew, bands: usize) {
        assert!(out.stride() == self.right.stride() && self.depth <= self.right.height());
        let (rows, stride) = (out.height().div_ceil(bands).next_multiple_of(TILE_ROWS), out.stride());
        let bands = out.flat_mut().chunks_mut((rows * stride).max(1)).enumerate().rev();
        crew.for_each(bands, |(index, out)| {
            Arch::new().dispatch(Band { operands: self, out, first_row: index * rows })
        });
    }
}

impl<T: Real> WithSimd for Band<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        if S::REGISTER_COUNT >= 32 { self.tiles::<S, 8>(simd) } else { self.tiles::<S, 4>(simd) }
    }
}

impl<T: Real> Band<'_, T> {
    #[inline(always)]
    fn tiles<S: Simd, const ROWS: usize>(&mut self, simd: S) {
        let (lanes, stride) = (size_of::<T::Vector<S>>() / size_of::<T>(), self.operands.right.stride());
        let rows = (0..self.out.len() / stride).step_by(ROWS);
        if self.operands.lower_only {
            for row in rows {
                let (mut done, vectors) = (0, (self.first_row + row + ROWS).div_ceil(lanes));
                while done < vectors {
                    done += self.widest::<S, ROWS>(simd, row, done * lanes, vectors - done);
                }
            }
            return;
        }
        // A strip of the right operand stays in the cache for all rows.
        let (mut done, mut width) = (0, 1);
        while done < stride / lanes {
            for row in rows.clone() {
                width = self.widest::<S, ROWS>(simd, row, done * lanes, stride / lanes - done);
            }
            done += width;
        }
    }

    /// One tile of up to so many vectors. Returns how many it took.
    #[inline(always)]
    fn widest<S: Simd, const ROWS: usize>(
        &mut self,
        simd: S,
        row: usize,
        column: usize,
        vectors: usize,
    ) -> usize {
        // Four vectors go as two and two, since a tile of one is bound by its loads.
        match vectors {
            1 => self.tile::<S, ROWS, 1>(simd, row, column),
            2 | 4 => self.tile::<S, ROWS, 2>(simd, row, column),
            _ => self.tile::<S, ROWS, 3>(simd, row, column),
        }
    }

    #[inline(always)]
    fn tile<S: Simd, const ROWS: usize, const WIDTH: usize>(
        &mut self,
        simd: S,
        row: usize,
        column: usize,
    ) -> usize {
        let Operands { left, right, depth, row_step, depth_step, .. } = self.operands;
        let (stride, top) = (right.stride(), self.first_row + row);
        let lanes = size_of::<T::Vector<S>>() / size_of::<T>();
        assert!((row + ROWS) * stride <= self.out.len() && column + WIDTH * lanes <= stride);
        let (left, right) = (left.flat().as_ptr(), right.flat().as_ptr());
        let mut sums = [[T::splat(simd, T::ZERO); WIDTH]; ROWS];
        for k in 0..depth {
            // SAFETY: `run` checked that `right` has row k and the stride of `out`, and the assertion
            // above that WIDTH vectors from `column` fit in a row.
            let wide =
                unsafe { right.add(k * stride + column).cast::<[T::Vector<S>; WIDTH]>().read_unaligned() };
            for i in 0..ROWS {
                // SAFETY: the operands' invariant, for a row of the result and k below `depth`.
                let scalar = T::splat(simd, unsafe { *left.add((top + i) * row_step + k * depth_step) });
                for j in 0..WIDTH {
                    sums[i][j] = T::mul_add(simd, scalar, wide[j], sums[i][j]);
                }
            }
        }
        let out = self.out.as_mut_ptr();
        for i in 0..ROWS {
            // SAFETY: the assertion above places the whole tile inside `out`.
            unsafe {
                out.add((row + i) * stride + column).cast::<[T::Vector<S>; WIDTH]>().write_unaligned(sums[i])
            };
        }
        WIDTH
    }
}
