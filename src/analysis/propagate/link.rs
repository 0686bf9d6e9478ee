//! One link: the values of its curve bound the result, and the result's interval bounds the argument.

use super::form::whole_part;
use super::{Empty, Shrinkable, Source, worthwhile};
use crate::model::{Interval, Link};

/// A visit takes about as long as one to a row of this many terms.
pub(super) const SIZE: usize = 10;

pub(super) fn propagate(
    &(link, [whole_result, whole_argument]): &(Link, [bool; 2]),
    source: Source,
    target: &mut impl Shrinkable,
    mut on_change: impl FnMut(usize),
) -> Result<(), Empty> {
    let empty = Empty { source, variable: None };
    let (scales, range) = link.scales(target.domain()).zip(link.arguments(target.domain())).ok_or(empty)?;
    let values = link.curve.image(range).ok_or(empty)?;
    let mut narrow = |target: &mut _, j: usize, needed: Interval, integer: bool| {
        let old = Shrinkable::domain(target).interval(j);
        let new = old.meet(needed * scales).ok_or(empty)?;
        if let Some(range) = worthwhile(old, if integer { whole_part(new, old) } else { new }, integer) {
            Shrinkable::shrink(target, j, range, source);
            on_change(j);
        }
        Ok(())
    };
    let wanted = target.domain().interval(link.result).over_positive(scales);
    narrow(target, link.result, values, whole_result)?;
    // Each step has one reason, as a proof needs: first the domain, and then the values.
    narrow(target, link.argument, link.curve.domain(), whole_argument)?;
    if values.lo < wanted.lo || wanted.hi < values.hi {
        let kept = link.curve.preimage(range, wanted);
        let lo = if kept.lo > range.lo { kept.lo } else { f64::NEG_INFINITY };
        let hi = if kept.hi < range.hi { kept.hi } else { f64::INFINITY };
        narrow(target, link.argument, Interval::new(lo, hi), whole_argument)?;
    }
    Ok(())
}
