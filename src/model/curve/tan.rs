//! The tangent.

use std::f64::consts::PI;

use super::shape::{Breaks, Shape};

pub(super) const SHAPE: Shape = Shape {
    name: "tan",
    value: |x, _| libm::tan(x),
    derivatives: |x, _| {
        let value = libm::tan(x);
        [1.0 + value * value, 2.0 * value * (1.0 + value * value)]
    },
    breaks: Breaks::Quadrants,
    is_convex: |x, _| libm::tan(x) > 0.0,
    // The margin keeps a rounded break on this side of a pole.
    is_continuous_on: |range| {
        let (first, last) = (libm::cos(range.lo), libm::cos(range.hi));
        range.hi - range.lo < PI && first * last > 0.0 && first.abs().min(last.abs()) > 1e-14 * range.magnitude()
    },
    ..Shape::SIGMOID
};
