//! The two products of an evaluation, on the entries of a sparse pattern.
//!
//! Here a column of the factor is a row of its transpose, so that it can be read in whole vectors.

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Arch, Simd, WithSimd};

use super::super::matrix::{Matrix, Real};

/// For each column, its neighbours in rising order, itself among them, each with the place of their entry.
#[derive(Default)]
pub struct Neighbours {
    pub starts: Vec<usize>,
    pub links: Vec<(u32, u32)>,
}

impl Neighbours {
    #[inline(always)]
    pub fn of(&self, i: usize) -> &[(u32, u32)] {
        &self.links[self.starts[i]..self.starts[i + 1]]
    }

    fn order(&self) -> usize {
        self.starts.len() - 1
    }
}

/// Sets each entry to the inner product of its two rows of `columns`.
pub fn sparse_gram<T: Real>(entries: &mut [T], columns: &Matrix<T>, neighbours: &Neighbours) {
    struct Gram<'a, T>(&'a mut [T], &'a Matrix<T>, &'a Neighbours);

    impl<T: Real> WithSimd for Gram<'_, T> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let Self(entries, columns, neighbours) = self;
            let vectors = cast_slice::<T, T::Vector<S>>(columns.flat());
            let width = vectors.len() / columns.height();
            for i in 0..neighbours.order() {
                let own = &vectors[i * width..][..width];
                for &(j, place) in neighbours.of(i).iter().take_while(|link| link.0 as usize <= i) {
                    let mut sum = T::splat(simd, T::ZERO);
                    for (&a, &b) in own.iter().zip(&vectors[j as usize * width..][..width]) {
                        sum = T::mul_add(simd, a, b, sum);
                    }
                    entries[place as usize] = T::sum(simd, sum);
                }
            }
        }
    }

    Arch::new().dispatch(Gram(entries, columns, neighbours));
}

/// Sets each row of `out` to the sum of its neighbours' rows of `columns`, times their entries.
pub fn sparse_multiply<T: Real>(
    out: &mut Matrix<T>,
    entries: &[T],
    columns: &Matrix<T>,
    neighbours: &Neighbours,
) {
    struct Product<'a, T>(&'a mut Matrix<T>, &'a [T], &'a Matrix<T>, &'a Neighbours);

    impl<T: Real> WithSimd for Product<'_, T> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(mut self, simd: S) {
            let width = self.2.stride() * size_of::<T>() / size_of::<T::Vector<S>>();
            let mut done = 0;
            while done < width {
                done += match width - done {
                    1 => self.strip::<S, 1>(simd, done, width),
                    2 => self.strip::<S, 2>(simd, done, width),
                    3 => self.strip::<S, 3>(simd, done, width),
                    _ => self.strip::<S, 4>(simd, done, width),
                };
            }
        }
    }

    impl<T: Real> Product<'_, T> {
        #[inline(always)]
        fn strip<S: Simd, const WIDTH: usize>(&mut self, simd: S, from: usize, width: usize) -> usize {
            let Self(out, entries, columns, neighbours) = self;
            let vectors = cast_slice::<T, T::Vector<S>>(columns.flat());
            let out = cast_slice_mut::<T, T::Vector<S>>(out.flat_mut());
            for i in 0..neighbours.order() {
                let mut sums = [T::splat(simd, T::ZERO); WIDTH];
                for &(j, place) in neighbours.of(i) {
                    let entry = T::splat(simd, entries[place as usize]);
                    let other = &vectors[j as usize * width + from..][..WIDTH];
                    for k in 0..WIDTH {
                        sums[k] = T::mul_add(simd, entry, other[k], sums[k]);
                    }
                }
                out[i * width + from..][..WIDTH].copy_from_slice(&sums);
            }
            WIDTH
        }
    }

    assert!(out.stride() == columns.stride());
    Arch::new().dispatch(Product(out, entries, columns, neighbours));
}
