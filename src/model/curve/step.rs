//! 1 where x is positive, and else 0.

use super::shape::Shape;
use crate::model::Interval;

pub(super) const SHAPE: Shape = Shape {
    name: "step",
    values: Interval::new(0.0, 1.0),
    value: |x, _| f64::from(x > 0.0),
    is_exact: |_, _| true,
    has_jumps: true,
    ..Shape::SIGMOID
};
