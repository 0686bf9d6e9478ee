//! x log x, which is 0 at 0.

use std::f64::consts::E;

use super::shape::{Breaks, Shape};
use crate::model::Interval;

pub(super) const SHAPE: Shape = Shape {
    name: "xlogx",
    domain: Interval::NONNEGATIVE,
    value: |x, _| if x == 0.0 { 0.0 } else { x * libm::log(x) },
    derivatives: |x, _| [libm::log(x) + 1.0, 1.0 / x.abs()],
    slope_noise: 1e-13,
    is_exact: |x, _| x == 0.0 || x == 1.0,
    breaks: Breaks::At(&[1.0 / E]),
    is_convex: |_, _| true,
    ..Shape::SIGMOID
};
