//! 1 / (1 + exp(-x)).

use super::shape::Shape;
use crate::model::Interval;

pub(super) const SHAPE: Shape = Shape {
    name: "logistic",
    values: Interval::new(0.0, 1.0),
    value: |x, _| 1.0 / (1.0 + libm::exp(-x)),
    derivatives: |x, _| {
        let small = libm::exp(-x.abs());
        let slope = small / ((1.0 + small) * (1.0 + small));
        [slope, slope * (small - 1.0) / (1.0 + small) * x.signum()]
    },
    ..Shape::SIGMOID
};
