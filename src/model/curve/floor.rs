//! The greatest whole number that is at most x.

use super::shape::Shape;

pub(super) const SHAPE: Shape = Shape {
    name: "floor",
    value: |x, _| x.floor(),
    is_exact: |_, _| true,
    has_jumps: true,
    ..Shape::SIGMOID
};
