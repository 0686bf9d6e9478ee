//! A positive power of the absolute value, with the sign of x.

use super::power;
use super::shape::{Breaks, Shape};
use crate::model::Interval;

pub(super) const SHAPE: Shape = Shape {
    name: "signpow",
    domain: Interval::WHOLE,
    values: Interval::WHOLE,
    value: |x, p| libm::pow(x.abs(), p).copysign(x),
    derivatives: |x, p| {
        let [first, second] = power::derivatives(x, p);
        [first, second * x.signum()]
    },
    breaks: Breaks::At(&[0.0]),
    is_convex: |x, p| (x > 0.0) == (p > 1.0),
    ..power::SHAPE
};
