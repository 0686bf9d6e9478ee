//! The error function.

use std::f64::consts::FRAC_2_SQRT_PI;

use super::shape::Shape;
use crate::model::Interval;

pub(super) const SHAPE: Shape = Shape {
    name: "erf",
    values: Interval::new(-1.0, 1.0),
    value: |x, _| libm::erf(x),
    derivatives: |x, _| {
        let slope = FRAC_2_SQRT_PI * libm::exp(-x * x);
        [slope, if slope == 0.0 { 0.0 } else { -2.0 * x * slope }]
    },
    ..Shape::SIGMOID
};
