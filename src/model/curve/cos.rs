//! The cosine.

use super::shape::{Breaks, Shape};
use crate::model::Interval;

pub(super) const SHAPE: Shape = Shape {
    name: "cos",
    values: Interval::new(-1.0, 1.0),
    value: |x, _| libm::cos(x),
    derivatives: |x, _| [-libm::sin(x), -libm::cos(x)],
    breaks: Breaks::Quadrants,
    is_convex: |x, _| libm::cos(x) < 0.0,
    ..Shape::SIGMOID
};
