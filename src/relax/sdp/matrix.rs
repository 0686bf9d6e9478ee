//! Dense storage that the kernels can read in whole vectors.

use std::ops::{Add, AddAssign, Div, Index, IndexMut, Mul, MulAssign, Neg, Sub, SubAssign};

/// Rows are padded to a multiple of this length, which every vector width divides.
pub const LANES: usize = 16;
/// The number of rows is padded to a multiple of this, which every tile height divides.
pub const TILE_ROWS: usize = 8;
const CACHE_LINE: usize = 64;

/// `f32` for speed, or `f64` where that stalls.
pub trait Real:
    bytemuck::Pod
    + Send
    + Sync
    + Default
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
{
    const ZERO: Self;
    const ONE: Self;
    const EPSILON: f64;
    type Vector<S: pulp::Simd>: bytemuck::Pod;

    fn of(value: f64) -> Self;
    fn wide(self) -> f64;
    fn splat<S: pulp::Simd>(simd: S, value: Self) -> Self::Vector<S>;
    fn mul_add<S: pulp::Simd>(
        simd: S,
        a: Self::Vector<S>,
        b: Self::Vector<S>,
        c: Self::Vector<S>,
    ) -> Self::Vector<S>;
    fn sum<S: pulp::Simd>(simd: S, vector: Self::Vector<S>) -> Self;

    /// Written as a comparison, which compiles to one instruction.
    #[inline(always)]
    fn at_least(self, floor: Self) -> Self {
        if self > floor { self } else { floor }
    }
}

macro_rules! real {
    ($type:ident, $vector:ident, $splat:ident, $mul_add:ident, $sum:ident) => {
        impl Real for $type {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const EPSILON: f64 = $type::EPSILON as f64;
            type Vector<S: pulp::Simd> = S::$vector;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $type
            }
            #[inline(always)]
            fn wide(self) -> f64 {
                self.into()
            }
            #[inline(always)]
            fn splat<S: pulp::Simd>(simd: S, value: Self) -> S::$vector {
                simd.$splat(value)
            }
            #[inline(always)]
            fn mul_add<S: pulp::Simd>(simd: S, a: S::$vector, b: S::$vector, c: S::$vector) -> S::$vector {
                simd.$mul_add(a, b, c)
            }
            #[inline(always)]
            fn sum<S: pulp::Simd>(simd: S, vector: S::$vector) -> Self {
                simd.$sum(vector)
            }
        }
    };
}

real!(f32, f32s, splat_f32s, mul_add_e_f32s, reduce_sum_f32s);
real!(f64, f64s, splat_f64s, mul_add_e_f64s, reduce_sum_f64s);

/// A row-major matrix, padded with zeros, whose rows start on cache lines.
#[derive(Debug, Default)]
pub struct Matrix<T> {
    storage: Vec<T>,
    start: usize,
    height: usize,
    stride: usize,
}

impl<T: Real> Matrix<T> {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        let mut matrix = Self::default();
        matrix.reset(rows, columns);
        matrix
    }

    /// Becomes a zero matrix of this shape, in the memory that it already has if that is enough.
    pub fn reset(&mut self, rows: usize, columns: usize) {
        self.height = rows.next_multiple_of(TILE_ROWS);
        self.stride = columns.next_multiple_of(LANES);
        self.storage.clear();
        self.storage.resize(self.height * self.stride + CACHE_LINE / size_of::<T>(), T::ZERO);
        self.start = self.storage.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<T>();
    }

    /// Becomes a zero matrix of this shape, unless it has the shape already.
    pub fn fit(&mut self, rows: usize, columns: usize) {
        if (self.height, self.stride) != (rows.next_multiple_of(TILE_ROWS), columns.next_multiple_of(LANES)) {
            self.reset(rows, columns);
        }
    }

    /// The padded number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The padded length of a row.
    pub fn stride(&self) -> usize {
        self.stride
    }

    #[inline(always)]
    pub fn flat(&self) -> &[T] {
        &self.storage[self.start..][..self.height * self.stride]
    }

    #[inline(always)]
    pub fn flat_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..][..self.height * self.stride]
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> &[T] {
        &self.storage[self.start + i * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, i: usize) -> &mut [T] {
        &mut self.storage[self.start + i * self.stride..][..self.stride]
    }

    /// Becomes a copy of `other`, in this precision.
    pub fn convert_from<U: Real>(&mut self, other: &Matrix<U>) {
        self.fit(other.height, other.stride);
        for (own, value) in self.flat_mut().iter_mut().zip(other.flat()) {
            *own = T::of(value.wide());
        }
    }

    /// The entry of a symmetric matrix of which the lower triangle is kept.
    #[inline(always)]
    pub fn lower(&self, i: usize, j: usize) -> T {
        self[(i.max(j), i.min(j))]
    }
}

impl<T> Index<(usize, usize)> for Matrix<T> {
    type Output = T;
    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &T {
        &self.storage[self.start + i * self.stride + j]
    }
}

impl<T> IndexMut<(usize, usize)> for Matrix<T> {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        &mut self.storage[self.start + i * self.stride + j]
    }
}
