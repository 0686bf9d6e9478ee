//! The hyperbolic tangent.

use super::shape::Shape;
use crate::model::Interval;

pub(super) const SHAPE: Shape = Shape {
    name: "tanh",
    values: Interval::new(-1.0, 1.0),
    value: |x, _| libm::tanh(x),
    derivatives: |x, _| {
        let root = libm::cosh(x).recip();
        [root * root, -2.0 * root * root * libm::tanh(x)]
    },
    ..Shape::SIGMOID
};
