//! A positive power of the absolute value.

use super::power;
use super::shape::{Breaks, Shape};
use crate::model::Interval;

pub(super) const SHAPE: Shape = Shape {
    name: "abspow",
    domain: Interval::WHOLE,
    derivatives: |x, p| {
        let [first, second] = power::derivatives(x, p);
        [first * x.signum(), second]
    },
    breaks: Breaks::At(&[0.0]),
    ..power::SHAPE
};
