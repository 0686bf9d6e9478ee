//! Placeholder.

use crate::model::{Curve, Interval};

pub(super) fn domain(curve: Curve) -> Interval {
    curve.domain()
}

pub(super) fn is_defined_on(curve: Curve, range: Interval) -> bool {
    curve.is_defined_on(range)
}

pub(super) fn image(curve: Curve, range: Interval) -> Option<Interval> {
    curve.restricted(range).map(|range| curve.enclose(range))
}

pub(super) fn is_above(_curve: Curve, _sign: f64, _range: Interval, _slope: f64, _offset: f64) -> bool {
    true
}
