//! The logarithm to a positive base.

use std::f64::consts::E;

use super::shape::{Breaks, Shape};
use crate::model::Interval;

fn unit(base: f64) -> f64 {
    if base == E { 1.0 } else { libm::log(base) }
}

pub(super) const SHAPE: Shape = Shape {
    name: "log",
    domain: Interval::NONNEGATIVE,
    value: |x, base| libm::log(x) / unit(base),
    derivatives: |x, base| {
        let slope = 1.0 / (x.abs() * unit(base));
        [slope, -slope / x.abs()]
    },
    is_exact: |x, _| x == 1.0,
    breaks: Breaks::At(&[]),
    is_convex: |_, base| base < 1.0,
    ..Shape::SIGMOID
};
