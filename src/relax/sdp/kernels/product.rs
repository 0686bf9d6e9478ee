//! Matrix products on register tiles.

use pulp::{Arch, Simd, WithSimd};

use super::super::matrix::{Matrix, Real};

/// `out = left * right`, over the first `depth` rows of `right`.
pub fn multiply<T: Real>(out: &mut Matrix<T>, left: &Matrix<T>, right: &Matrix<T>, depth: usize) {
    assert!(out.height() <= left.height() && depth <= left.stride());
    Product { out, left, right, depth, row_step: left.stride(), depth_step: 1, lower_only: false }.run();
}

/// `out = left' * right`, over the first `depth` rows of both.
pub fn multiply_transposed<T: Real>(out: &mut Matrix<T>, left: &Matrix<T>, right: &Matrix<T>, depth: usize) {
    assert!(out.height() <= left.stride() && depth <= left.height());
    Product { out, left, right, depth, row_step: 1, depth_step: left.stride(), lower_only: false }.run();
}

/// The lower triangle of `factor' * factor`. Entries above the diagonal may be written too.
pub fn gram<T: Real>(out: &mut Matrix<T>, factor: &Matrix<T>) {
    assert!(out.height() <= factor.stride());
    let (depth, depth_step) = (factor.height(), factor.stride());
    Product { out, left: factor, right: factor, depth, row_step: 1, depth_step, lower_only: true }.run();
}

/// Entry (i, k) of the left operand is at `i * row_step + k * depth_step`, and its maker has checked
/// that this lies inside `left` for every row of `out` and every k below `depth`.
struct Product<'a, T> {
    out: &'a mut Matrix<T>,
    left: &'a Matrix<T>,
    right: &'a Matrix<T>,
    depth: usize,
    row_step: usize,
    depth_step: usize,
    lower_only: bool,
}

impl<T: Real> WithSimd for Product<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        if S::REGISTER_COUNT >= 32 { self.tiles::<S, 8>(simd) } else { self.tiles::<S, 4>(simd) }
    }
}

impl<T: Real> Product<'_, T> {
    fn run(self) {
        assert!(self.out.stride() == self.right.stride() && self.depth <= self.right.height());
        Arch::new().dispatch(self);
    }

    #[inline(always)]
    fn tiles<S: Simd, const ROWS: usize>(&mut self, simd: S) {
        let lanes = size_of::<T::Vector<S>>() / size_of::<T>();
        for row in (0..self.out.height()).step_by(ROWS) {
            let columns = if self.lower_only { row + ROWS } else { self.out.stride() };
            let (mut done, vectors) = (0, columns.div_ceil(lanes));
            while done < vectors {
                // Four vectors go as two and two, since a tile of one is bound by its loads.
                done += match vectors - done {
                    1 => self.tile::<S, ROWS, 1>(simd, row, done * lanes),
                    2 | 4 => self.tile::<S, ROWS, 2>(simd, row, done * lanes),
                    _ => self.tile::<S, ROWS, 3>(simd, row, done * lanes),
                };
            }
        }
    }

    #[inline(always)]
    fn tile<S: Simd, const ROWS: usize, const WIDTH: usize>(
        &mut self,
        simd: S,
        row: usize,
        column: usize,
    ) -> usize {
        let stride = self.out.stride();
        let lanes = size_of::<T::Vector<S>>() / size_of::<T>();
        assert!(row + ROWS <= self.out.height() && column + WIDTH * lanes <= stride);
        let (left, right) = (self.left.flat().as_ptr(), self.right.flat().as_ptr());
        let mut sums = [[T::splat(simd, T::ZERO); WIDTH]; ROWS];
        for k in 0..self.depth {
            // SAFETY: `run` checked that `right` has row k and the stride of `out`, and the assertion
            // above that WIDTH vectors from `column` fit in a row.
            let wide =
                unsafe { right.add(k * stride + column).cast::<[T::Vector<S>; WIDTH]>().read_unaligned() };
            for i in 0..ROWS {
                // SAFETY: the type's invariant, for a row of `out` and k below `depth`.
                let scalar =
                    T::splat(simd, unsafe { *left.add((row + i) * self.row_step + k * self.depth_step) });
                for j in 0..WIDTH {
                    sums[i][j] = T::mul_add(simd, scalar, wide[j], sums[i][j]);
                }
            }
        }
        let out = self.out.flat_mut().as_mut_ptr();
        for i in 0..ROWS {
            // SAFETY: the assertion above places the whole tile inside `out`.
            unsafe {
                out.add((row + i) * stride + column).cast::<[T::Vector<S>; WIDTH]>().write_unaligned(sums[i])
            };
        }
        WIDTH
    }
}
