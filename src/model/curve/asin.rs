//! The inverse of the sine.

use super::shape::Shape;
use crate::model::Interval;

pub(super) fn derivatives(x: f64, _: f64) -> [f64; 2] {
    let slope = ((1.0 - x) * (1.0 + x)).sqrt().recip();
    [slope, x * slope * slope * slope]
}

pub(super) const SHAPE: Shape = Shape {
    name: "asin",
    domain: Interval::new(-1.0, 1.0),
    value: |x, _| libm::asin(x),
    derivatives,
    is_convex: |x, _| x > 0.0,
    ..Shape::SIGMOID
};
