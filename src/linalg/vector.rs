//! Small things on vectors and their sizes.

pub(crate) fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

/// The largest absolute value.
pub(crate) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |largest, value| value.abs().max(largest))
}

/// A power of two near `size`, or one if that is not positive. Scaling by it is exact.
pub(crate) fn power_of_two_near(size: f64) -> f64 {
    if size > 0.0 { 2_f64.powi(size.log2().round().clamp(-200.0, 200.0) as i32) } else { 1.0 }
}

/// These two are quicker than `min` and `max`, which look out for NaN.
#[inline]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
