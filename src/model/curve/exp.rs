//! A positive base to the power x.

use std::f64::consts::E;

use super::shape::{Breaks, Shape};
use crate::model::Interval;

fn value(x: f64, base: f64) -> f64 {
    if base == E { libm::exp(x) } else { libm::pow(base, x) }
}

pub(super) const SHAPE: Shape = Shape {
    name: "exp",
    values: Interval::NONNEGATIVE,
    value,
    derivatives: |x, base| {
        let (value, rate) = (value(x, base), if base == E { 1.0 } else { libm::log(base) });
        [rate * value, rate * rate * value]
    },
    breaks: Breaks::At(&[]),
    is_convex: |_, _| true,
    is_sensitive: true,
    ..Shape::SIGMOID
};
