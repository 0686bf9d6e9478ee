//! Searches along rows for a largest value and its column.
//!
//! A nonnegative float orders like its bits, so the low bits can carry the column through a maximum.

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::Simd;

/// Columns must be below this.
pub const MOST_COLUMNS: usize = 1 << 11;
const COLUMN_BITS: u32 = MOST_COLUMNS as u32 - 1;

static COLUMNS: [u32; MOST_COLUMNS] = {
    let (mut columns, mut j) = ([0; MOST_COLUMNS], 0);
    while j < MOST_COLUMNS {
        columns[j] = j as u32;
        j += 1;
    }
    columns
};

#[inline(always)]
fn tagged<S: Simd>(simd: S, values: S::f32s, columns: S::u32s) -> S::u32s {
    simd.or_u32s(simd.and_u32s(simd.transmute_u32s_f32s(values), simd.splat_u32s(!COLUMN_BITS)), columns)
}

#[inline(always)]
fn largest<S: Simd>(simd: S, keys: S::u32s) -> (f32, usize) {
    let key = simd.reduce_max_f32s(simd.transmute_f32s_u32s(keys));
    (key, (key.to_bits() & COLUMN_BITS) as usize)
}

/// The largest `max(|first[k] + second[k]| - between, |first[k] - second[k]| + between)` for k below
/// `count`, to three digits, and its k.
#[inline(always)]
pub fn worst_triangle<S: Simd>(
    simd: S,
    first: &[f32],
    second: &[f32],
    between: f32,
    count: usize,
) -> (f32, usize) {
    let width = count.next_multiple_of(S::F32_LANES);
    let (between, count) = (simd.splat_f32s(between), simd.splat_u32s(count as u32));
    let mut worst = simd.splat_u32s(0);
    let pairs = cast_slice::<f32, S::f32s>(&first[..width]).iter().zip(cast_slice(&second[..width]));
    for ((&a, &b), &columns) in pairs.zip(cast_slice(&COLUMNS[..width])) {
        let alike = simd.sub_f32s(simd.abs_f32s(simd.add_f32s(a, b)), between);
        let unlike = simd.add_f32s(simd.abs_f32s(simd.sub_f32s(a, b)), between);
        let keys = simd.max_u32s(worst, tagged(simd, simd.max_f32s(alike, unlike), columns));
        worst = simd.select_u32s(simd.less_than_u32s(columns, count), keys, worst);
    }
    largest(simd, worst)
}

/// `sum += factor * row`, and then the column of the largest `|sum| + bonus`. Columns whose bonus is
/// very negative never win.
#[inline(always)]
pub fn add_and_find_largest<S: Simd>(
    simd: S,
    sum: &mut [f32],
    factor: f32,
    row: &[f32],
    bonus: &[f32],
) -> usize {
    let factor = simd.splat_f32s(factor);
    let mut best = simd.splat_f32s(0.0);
    let columns = cast_slice(&COLUMNS[..sum.len()]);
    let rows = cast_slice_mut::<f32, S::f32s>(sum).iter_mut().zip(cast_slice(row));
    for (((sum, &entries), &bonus), &columns) in rows.zip(cast_slice(bonus)).zip(columns) {
        *sum = simd.mul_add_e_f32s(factor, entries, *sum);
        let keys = tagged(simd, simd.add_f32s(simd.abs_f32s(*sum), bonus), columns);
        best = simd.max_f32s(best, simd.transmute_f32s_u32s(keys));
    }
    largest(simd, simd.transmute_u32s_f32s(best)).1
}
