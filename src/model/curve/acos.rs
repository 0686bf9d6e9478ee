//! The inverse of the cosine.

use super::shape::Shape;
use crate::model::Interval;

pub(super) const SHAPE: Shape = Shape {
    name: "acos",
    domain: Interval::new(-1.0, 1.0),
    values: Interval::NONNEGATIVE,
    value: |x, _| libm::acos(x),
    derivatives: |x, p| super::asin::derivatives(x, p).map(|rate| -rate),
    is_exact: |x, _| x == 1.0,
    ..Shape::SIGMOID
};
