//! The sine.

use super::shape::{Breaks, Shape};
use crate::model::Interval;

pub(super) const SHAPE: Shape = Shape {
    name: "sin",
    values: Interval::new(-1.0, 1.0),
    value: |x, _| libm::sin(x),
    derivatives: |x, _| [libm::cos(x), -libm::sin(x)],
    breaks: Breaks::Quadrants,
    is_convex: |x, _| libm::sin(x) < 0.0,
    ..Shape::SIGMOID
};
