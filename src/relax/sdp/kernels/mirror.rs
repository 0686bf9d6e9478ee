//! Transposing a matrix, or the lower triangle of a symmetric one.

use super::super::matrix::{LANES, Matrix, Real};

const BLOCK: usize = 4;

/// Copies the lower triangle of a square matrix over the upper one.
pub fn mirror<T: Real>(matrix: &mut Matrix<T>) {
    let (order, stride) = (matrix.height(), matrix.stride());
    assert!(order <= stride);
    let entries = matrix.flat_mut();
    for i in (0..order).step_by(BLOCK) {
        for j in (0..i).step_by(BLOCK) {
            let start = entries.as_mut_ptr();
            // SAFETY: the order is a multiple of BLOCK and at most the stride, so both blocks lie
            // inside the matrix. They are disjoint, as j + BLOCK <= i.
            unsafe {
                transpose_block(start.add(i * stride + j), start.add(j * stride + i), (stride, stride))
            };
        }
        for row in i + 1..i + BLOCK {
            for column in i..row {
                entries[column * stride + row] = entries[row * stride + column];
            }
        }
    }
}

/// Writes as much of the transpose of `matrix` as `out` has room for.
pub fn transpose<T: Real>(out: &mut Matrix<T>, matrix: &Matrix<T>) {
    let (rows, columns) = (matrix.height().min(out.stride()), matrix.stride().min(out.height()));
    let strides = (matrix.stride(), out.stride());
    let (from, to) = (matrix.flat().as_ptr(), out.flat_mut().as_mut_ptr());
    // Tiles of whole cache lines on both sides.
    for (top, left) in (0..rows).step_by(LANES).flat_map(|i| (0..columns).step_by(LANES).map(move |j| (i, j)))
    {
        for i in (top..rows.min(top + LANES)).step_by(BLOCK) {
            for j in (left..columns.min(left + LANES)).step_by(BLOCK) {
                // SAFETY: heights and strides are multiples of BLOCK, so the block lies inside both matrices.
                unsafe { transpose_block(from.add(i * strides.0 + j), to.add(j * strides.1 + i), strides) };
            }
        }
    }
}

/// # Safety
/// Each pointer must start a block of BLOCK rows and columns with its stride.
#[inline(always)]
unsafe fn transpose_block<T: Real>(from: *const T, to: *mut T, (from_stride, to_stride): (usize, usize)) {
    #[cfg(target_arch = "x86_64")]
    if size_of::<T>() == size_of::<f32>() {
        use std::arch::x86_64::{_MM_TRANSPOSE4_PS, _mm_loadu_ps, _mm_storeu_ps};
        // SAFETY: every x86-64 processor has SSE, and the caller vouches for the blocks.
        unsafe {
            let [mut a, mut b, mut c, mut d] =
                [0, 1, 2, 3].map(|i| _mm_loadu_ps(from.add(i * from_stride).cast()));
            _MM_TRANSPOSE4_PS(&mut a, &mut b, &mut c, &mut d);
            for (i, row) in [a, b, c, d].into_iter().enumerate() {
                _mm_storeu_ps(to.add(i * to_stride).cast(), row);
            }
        }
        return;
    }
    for i in 0..BLOCK {
        for j in 0..BLOCK {
            // SAFETY: the caller vouches for the blocks.
            unsafe { *to.add(j * to_stride + i) = *from.add(i * from_stride + j) };
        }
    }
}
