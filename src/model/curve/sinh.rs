//! The hyperbolic sine.

use super::shape::Shape;

pub(super) const SHAPE: Shape = Shape {
    name: "sinh",
    value: |x, _| libm::sinh(x),
    derivatives: |x, _| [libm::cosh(x), libm::sinh(x)],
    is_convex: |x, _| x > 0.0,
    ..Shape::SIGMOID
};
