//! The hyperbolic cosine.

use super::shape::Shape;
use crate::model::Interval;

pub(super) const SHAPE: Shape = Shape {
    name: "cosh",
    values: Interval::new(1.0, f64::INFINITY),
    value: |x, _| libm::cosh(x),
    derivatives: |x, _| [libm::sinh(x), libm::cosh(x)],
    is_convex: |_, _| true,
    ..Shape::SIGMOID
};
