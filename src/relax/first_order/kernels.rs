//! The hot loops, on slices of whole vectors. Their callers pick the instruction set, and must inline them.

use pulp::{Arch, Simd, WithSimd};

/// What lengths are padded to: whole vectors, and whole groups of columns for [`multiply`].
pub(super) fn lanes() -> usize {
    struct Lanes;

    impl WithSimd for Lanes {
        type Output = usize;

        fn with_simd<S: Simd>(self, _simd: S) -> usize {
            S::F32_LANES
        }
    }

    Arch::new().dispatch(Lanes).max(4)
}

#[inline(always)]
fn vectors<S: Simd>(values: &[f32]) -> &[S::f32s] {
    S::as_simd_f32s(values).0
}

#[inline(always)]
fn vectors_mut<S: Simd>(values: &mut [f32]) -> &mut [S::f32s] {
    S::as_mut_simd_f32s(values).0
}

#[inline(always)]
pub(super) fn dot<S: Simd>(simd: S, first: &[f32], second: &[f32]) -> f32 {
    let mut sum = simd.splat_f32s(0.0);
    for (&a, &b) in vectors::<S>(first).iter().zip(vectors::<S>(second)) {
        sum = simd.mul_add_e_f32s(a, b, sum);
    }
    simd.reduce_sum_f32s(sum)
}

/// The sum of the absolute values.
#[inline(always)]
pub(super) fn size<S: Simd>(simd: S, values: &[f32]) -> f32 {
    let mut sum = simd.splat_f32s(0.0);
    for &value in vectors::<S>(values) {
        sum = simd.add_f32s(sum, simd.abs_f32s(value));
    }
    simd.reduce_sum_f32s(sum)
}

/// `target += factor * steps * direction`, entry by entry.
#[inline(always)]
pub(super) fn push<S: Simd>(simd: S, target: &mut [f32], factor: f32, steps: &[f32], direction: &[f32]) {
    let (factor, moves) = (simd.splat_f32s(factor), vectors::<S>(steps).iter().zip(vectors::<S>(direction)));
    for (target, (&step, &direction)) in vectors_mut::<S>(target).iter_mut().zip(moves) {
        *target = simd.mul_add_e_f32s(simd.mul_f32s(factor, step), direction, *target);
    }
}

/// `out = matrix * vector`, for columns as long as `out`. Their number is a multiple of four.
#[inline(always)]
pub(super) fn multiply<S: Simd>(simd: S, out: &mut [f32], matrix: &[f32], vector: &[f32]) {
    out.fill(0.0);
    let out = vectors_mut::<S>(out);
    let height = out.len();
    for (columns, factors) in
        vectors::<S>(matrix).chunks_exact(4 * height.max(1)).zip(vector.as_chunks::<4>().0)
    {
        let (a, b) = (simd.splat_f32s(factors[0]), simd.splat_f32s(factors[1]));
        let (c, d) = (simd.splat_f32s(factors[2]), simd.splat_f32s(factors[3]));
        let (first, second) = (&columns[..height], &columns[height..][..height]);
        let (third, fourth) = (&columns[2 * height..][..height], &columns[3 * height..][..height]);
        for i in 0..height {
            let sum = simd.mul_add_e_f32s(b, second[i], simd.mul_add_e_f32s(a, first[i], out[i]));
            out[i] = simd.mul_add_e_f32s(d, fourth[i], simd.mul_add_e_f32s(c, third[i], sum));
        }
    }
}

/// A number for each entry of a column.
pub(super) trait PerEntry: Copy {
    fn vector<S: Simd>(self, simd: S, index: usize) -> S::f32s;
}

impl PerEntry for f32 {
    #[inline(always)]
    fn vector<S: Simd>(self, simd: S, _index: usize) -> S::f32s {
        simd.splat_f32s(self)
    }
}

impl PerEntry for &[f32] {
    #[inline(always)]
    fn vector<S: Simd>(self, _simd: S, index: usize) -> S::f32s {
        vectors::<S>(self)[index]
    }
}

/// The rows of one pair of columns. A row's multiplier is its entry's weight times the number held here,
/// and is positive where the sum or the difference is at its upper limit.
pub(super) struct PairRows<'a> {
    pub first: &'a mut [f32],
    pub second: &'a mut [f32],
    /// For the sums, and then for the differences.
    pub multipliers: &'a mut [f32],
    pub weights: &'a [f32],
}

impl PairRows<'_> {
    /// Moves each multiplier by `rates` times its row's violation, and the columns by their steps times
    /// that change. Returns the multipliers' pull on the link.
    #[inline(always)]
    pub fn project<S: Simd, P: PerEntry>(self, simd: S, link: f32, steps: (P, f32), rates: P) -> f32 {
        let weights = vectors::<S>(self.weights);
        let count = weights.len();
        let (first, second) =
            (&mut vectors_mut::<S>(self.first)[..count], &mut vectors_mut::<S>(self.second)[..count]);
        let (sums, differences) = vectors_mut::<S>(self.multipliers).split_at_mut(count);
        let differences = &mut differences[..count];
        let limits = (simd.splat_f32s((1.0 + link).max(0.0)), simd.splat_f32s((1.0 - link).max(0.0)));
        let (second_step, mut pull) = (simd.splat_f32s(steps.1), simd.splat_f32s(0.0));
        for i in 0..count {
            let (u, v, rate) = (first[i], second[i], rates.vector(simd, i));
            let sum = simd.mul_add_e_f32s(rate, simd.add_f32s(u, v), sums[i]);
            let difference = simd.mul_add_e_f32s(rate, simd.sub_f32s(u, v), differences[i]);
            let sum = shrink(simd, sum, simd.mul_f32s(rate, limits.0));
            let difference = shrink(simd, difference, simd.mul_f32s(rate, limits.1));
            let (a, b) = (simd.sub_f32s(sums[i], sum), simd.sub_f32s(differences[i], difference));
            (sums[i], differences[i]) = (sum, difference);
            first[i] = simd.mul_add_e_f32s(steps.0.vector(simd, i), simd.add_f32s(a, b), u);
            second[i] = simd.mul_add_e_f32s(second_step, simd.sub_f32s(a, b), v);
            let excess = simd.sub_f32s(simd.abs_f32s(sum), simd.abs_f32s(difference));
            pull = simd.mul_add_e_f32s(weights[i], excess, pull);
        }
        simd.reduce_sum_f32s(pull)
    }

    /// Adds the rows times their multipliers to the columns. Returns the sizes of the multipliers of the
    /// sums and of the differences.
    #[inline(always)]
    pub fn add<S: Simd>(self, simd: S) -> [f32; 2] {
        let weights = vectors::<S>(self.weights);
        let count = weights.len();
        let (first, second) =
            (&mut vectors_mut::<S>(self.first)[..count], &mut vectors_mut::<S>(self.second)[..count]);
        let (sums, differences) = vectors::<S>(self.multipliers).split_at(count);
        let mut sizes = [simd.splat_f32s(0.0); 2];
        for i in 0..count {
            let (sum, difference) =
                (simd.mul_f32s(weights[i], sums[i]), simd.mul_f32s(weights[i], differences[i]));
            first[i] = simd.add_f32s(first[i], simd.add_f32s(sum, difference));
            second[i] = simd.add_f32s(second[i], simd.sub_f32s(sum, difference));
            sizes[0] = simd.add_f32s(sizes[0], simd.abs_f32s(sum));
            sizes[1] = simd.add_f32s(sizes[1], simd.abs_f32s(difference));
        }
        [simd.reduce_sum_f32s(sizes[0]), simd.reduce_sum_f32s(sizes[1])]
    }
}

/// Moves `value` towards zero by `amount`, and no further.
#[inline(always)]
fn shrink<S: Simd>(simd: S, value: S::f32s, amount: S::f32s) -> S::f32s {
    simd.sub_f32s(value, simd.min_f32s(simd.max_f32s(value, simd.neg_f32s(amount)), amount))
}
