//! Passes over padded rows and whole matrices.

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Arch, Simd, WithSimd};

use super::super::matrix::{LANES, Matrix, Real};
use super::vectorized;

/// Independent sums, which hide the latency of a fused multiply-add.
const CHAINS: usize = 4;

/// `target += factor * source`.
pub fn add_scaled<T: Real>(target: &mut [T], factor: T, source: &[T]) {
    vectorized!({
        for (target, &source) in target.iter_mut().zip(source) {
            *target += factor * source;
        }
    });
}

/// Moves `target` this share of the way to `source`.
pub fn blend<T: Real>(target: &mut [T], share: T, source: &[T]) {
    vectorized!({
        for (target, &source) in target.iter_mut().zip(source) {
            *target = (T::ONE - share) * *target + share * source;
        }
    });
}

/// The inner product of two slices whose length is a multiple of `LANES`.
pub fn dot<T: Real>(first: &[T], second: &[T]) -> T {
    struct Dot<'a, T>(&'a [T], &'a [T]);

    impl<T: Real> WithSimd for Dot<'_, T> {
        type Output = T;

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> T {
            let (first, first_rest) = cast_slice::<T, T::Vector<S>>(self.0).as_chunks::<CHAINS>();
            let (second, second_rest) = cast_slice::<T, T::Vector<S>>(self.1).as_chunks::<CHAINS>();
            let mut sums = [T::splat(simd, T::ZERO); CHAINS];
            for (first, second) in first.iter().zip(second) {
                for c in 0..CHAINS {
                    sums[c] = T::mul_add(simd, first[c], second[c], sums[c]);
                }
            }
            for (&first, &second) in first_rest.iter().zip(second_rest) {
                sums[0] = T::mul_add(simd, first, second, sums[0]);
            }
            total::<T, S>(simd, sums)
        }
    }

    Arch::new().dispatch(Dot(first, second))
}

/// `target += factor * source` on whole matrices, and then `<target, other>`, in one pass.
pub fn add_scaled_then_dot<T: Real>(
    target: &mut Matrix<T>,
    factor: T,
    source: &Matrix<T>,
    other: &Matrix<T>,
) -> T {
    struct Fused<'a, T>(&'a mut [T], T, &'a [T], &'a [T]);

    impl<T: Real> WithSimd for Fused<'_, T> {
        type Output = T;

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> T {
            let target = cast_slice_mut::<T, T::Vector<S>>(self.0).as_chunks_mut::<CHAINS>().0;
            let source = cast_slice::<T, T::Vector<S>>(self.2).as_chunks::<CHAINS>().0;
            let other = cast_slice::<T, T::Vector<S>>(self.3).as_chunks::<CHAINS>().0;
            let factor = T::splat(simd, self.1);
            let mut sums = [T::splat(simd, T::ZERO); CHAINS];
            for ((target, source), other) in target.iter_mut().zip(source).zip(other) {
                for c in 0..CHAINS {
                    target[c] = T::mul_add(simd, factor, source[c], target[c]);
                    sums[c] = T::mul_add(simd, target[c], other[c], sums[c]);
                }
            }
            total::<T, S>(simd, sums)
        }
    }

    Arch::new().dispatch(Fused(target.flat_mut(), factor, source.flat(), other.flat()))
}

/// Copies the lower triangle of `source`, which is zero above it, and returns `<source, other>`.
pub fn copy_lower_with_dot<T: Real>(target: &mut Matrix<T>, source: &Matrix<T>, other: &Matrix<T>) -> f64 {
    struct Fused<'a, T>(&'a mut Matrix<T>, &'a Matrix<T>, &'a Matrix<T>);

    impl<T: Real> WithSimd for Fused<'_, T> {
        type Output = f64;

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> f64 {
            let mut value = 0.0;
            for first_row in (0..self.1.height()).step_by(CHAINS) {
                let width = (first_row + CHAINS).next_multiple_of(LANES);
                let mut sums = [T::splat(simd, T::ZERO); CHAINS];
                for c in 0..CHAINS {
                    let target =
                        cast_slice_mut::<T, T::Vector<S>>(&mut self.0.row_mut(first_row + c)[..width]);
                    let source = cast_slice::<T, T::Vector<S>>(&self.1.row(first_row + c)[..width]);
                    let other = cast_slice::<T, T::Vector<S>>(&self.2.row(first_row + c)[..width]);
                    for ((target, &source), &other) in target.iter_mut().zip(source).zip(other) {
                        *target = source;
                        sums[c] = T::mul_add(simd, source, other, sums[c]);
                    }
                }
                value += total::<T, S>(simd, sums).wide();
            }
            value
        }
    }

    Arch::new().dispatch(Fused(target, source, other))
}

#[inline(always)]
fn total<T: Real, S: Simd>(simd: S, [a, b, c, d]: [T::Vector<S>; CHAINS]) -> T {
    let one = T::splat(simd, T::ONE);
    T::sum(simd, T::mul_add(simd, one, T::mul_add(simd, one, a, b), T::mul_add(simd, one, c, d)))
}
