//! The inverse of the tangent.

use super::shape::Shape;

pub(super) const SHAPE: Shape = Shape {
    name: "atan",
    value: |x, _| libm::atan(x),
    derivatives: |x, _| {
        let slope = 1.0 / (1.0 + x * x);
        [slope, if slope == 0.0 { 0.0 } else { -2.0 * x * slope * slope }]
    },
    ..Shape::SIGMOID
};
