//! A real power of a number that is not negative.

use super::shape::{Breaks, Shape};
use crate::model::Interval;

pub(super) const SHAPE: Shape = Shape {
    name: "power",
    domain: Interval::NONNEGATIVE,
    values: Interval::NONNEGATIVE,
    value: |x, p| libm::pow(x.abs(), p),
    derivatives,
    is_exact: |x, _| x == 0.0 || x.abs() == 1.0,
    breaks: Breaks::At(&[]),
    is_convex: |_, p| !(0.0..1.0).contains(&p),
    is_sensitive: true,
    ..Shape::SIGMOID
};

/// At the absolute value of `x`.
pub(super) fn derivatives(x: f64, p: f64) -> [f64; 2] {
    let slope = p * libm::pow(x.abs(), p - 1.0);
    let bend = match () {
        () if p == 1.0 => 0.0,
        () if x == 0.0 || x.is_infinite() => p * (p - 1.0) * libm::pow(x.abs(), p - 2.0),
        () => (p - 1.0) * slope / x.abs(),
    };
    [slope, bend]
}
