use super::{domain, image, is_above, is_defined_on, slopes};
use crate::model::samples::{Draw, Exact, exact, holds};
use crate::model::{Curve, Interval, Kind};

#[test]
fn images_and_slopes_hold_the_exact_ones() {
    for case @ Exact { curve, x, value, .. } in exact() {
        let found = image(curve, x.into()).unwrap();
        assert!(holds(found, value), "{case:?} {found:?}");
        if (1e-20..1e20).contains(&value.magnitude()) && x.abs() <= 1e15 {
            assert!(found.hi - found.lo < 2e-13 * value.magnitude(), "{case:?} {found:?}");
        }
    }
    let all = exact();
    Draw::for_each_curve(100, |curve, draw| {
        let cases: Vec<_> = all.iter().filter(|it| it.curve == curve).collect();
        // One end is a number of the table, where a fault of rounding would show.
        let end = cases[draw.between(0.0, cases.len() as f64 - 0.01) as usize].x;
        let other = if draw.sign() > 0.0 { draw.number() } else { end.next_up() };
        let range = Interval::point(end).hull(other.into()).meet(domain(curve)).unwrap();
        let (values, rates) = (image(curve, range).unwrap(), slopes(curve, range));
        for case in cases.iter().filter(|it| range.contains(it.x)) {
            assert!(holds(values, case.value), "{case:?} {range:?}");
            assert!(
                rates.contains(case.slope) || case.slope.is_nan() || range.lo == range.hi,
                "{case:?} {range:?}"
            );
        }
    });
}

#[test]
fn it_confirms_the_solvers_domains_and_images() {
    Draw::for_each_curve(300, |curve, draw| {
        let range = draw.range();
        assert_eq!(
            (domain(curve), is_defined_on(curve, range)),
            (curve.domain(), curve.is_defined_on(range))
        );
        let (own, solvers) = (image(curve, range), curve.image(range));
        assert_eq!(own.is_some(), solvers.is_some(), "{curve:?} {range:?}");
        let Some((own, solvers)) = own.zip(solvers) else { return };
        assert!(holds(solvers, own), "{curve:?} {range:?} {own:?} {solvers:?}");
        // Two sound enclosures of one value meet.
        let x = curve.domain().clamp(draw.inside(range));
        assert!(
            !is_defined_on(curve, x.into()) || own.meet(curve.enclose(x.into())).is_some(),
            "{curve:?} {x}"
        );
    });
}

#[test]
fn it_confirms_what_a_preimage_cuts_off() {
    let mut count = 0;
    Draw::for_each_curve(200, |curve, draw| {
        let Some(range) = curve.restricted(draw.range()) else { return };
        let near = curve.value(draw.inside(range));
        let values =
            if near.is_finite() && draw.sign() > 0.0 { draw.range() * 1e-3 + near } else { draw.range() };
        let kept = curve.preimage(range, values);
        for part in [Interval::new(range.lo, kept.lo), Interval::new(kept.hi, range.hi)] {
            if part.lo < part.hi {
                count += 1;
                assert_eq!(
                    image(curve, part).and_then(|it| it.meet(values)),
                    None,
                    "{curve:?} {part:?} {values:?}"
                );
            }
        }
    });
    assert!(count > 1000, "{count}");
}

#[test]
fn it_confirms_the_solvers_lines_on_any_part_of_their_ranges() {
    let mut count = 0;
    Draw::for_each_curve(150, |curve, draw| {
        let Some(range) = curve.restricted(draw.range()) else { return };
        let (sign, at) = (draw.sign(), draw.inside(range));
        let Some((slope, offset)) = curve.support(sign, range, at) else { return };
        count += 1;
        for part in [range, Interval::point(draw.inside(range)).hull(draw.inside(range).into())] {
            // Further out, the line itself may overflow.
            let is_far = part.clamp(0.0).abs() > 1e250;
            assert!(
                is_far || is_above(curve, sign, part, slope, offset),
                "{curve:?} {sign} {part:?} {slope:e} {offset:e}"
            );
        }
    });
    assert!(count > 1500, "{count}");
}

#[test]
fn a_line_that_is_raised_a_little_is_refused() {
    Draw::for_each_curve(20, |curve, draw| {
        let (range, sign) = (draw.plain_range(curve), draw.sign());
        let Some((slope, offset)) = curve.support(sign, range, draw.inside(range)) else { return };
        let raised = offset + 1e-8 * (offset.abs() + slope.abs() * range.magnitude()) + 1e-200;
        assert!(is_above(curve, sign, range, slope, offset), "{curve:?} {sign} {range:?} {slope}");
        assert!(!is_above(curve, sign, range, slope, raised), "{curve:?} {sign} {range:?} {slope}");
    });
}

#[test]
fn a_line_that_passes_an_exact_value_is_refused() {
    let all = exact();
    Draw::for_each_curve(2, |curve, draw| {
        for case in all.iter().filter(|it| it.curve == curve) {
            // The tangent, higher by as little as doubles allow.
            let (sign, slope) = (draw.sign(), if case.slope.is_nan() { 1.0 } else { case.slope });
            let offset = ((case.value - Interval::point(slope) * case.x) * sign).hi.next_up();
            let range = draw.range().hull(case.x.into());
            assert!(!is_above(curve, sign, range, sign * slope, offset), "{case:?} {sign} {range:?}");
        }
    });
}

#[test]
fn poles_jumps_open_ends_and_bad_numbers_fool_nothing() {
    let (unit, infinity) = (Interval::new(0.0, 1.0), f64::INFINITY);
    for (curve, sign, range, slope, offset) in [
        (Kind::Tan.into(), 1.0, Interval::new(1.0, 4.5), 0.0, -1e30),
        (Kind::Floor.into(), -1.0, Interval::new(0.5, 1.0), 0.0, 0.0),
        (Kind::Step.into(), -1.0, unit, -1e100, 0.0),
        (Curve::LOG, 1.0, unit, 0.0, -1e30),
        (Curve::LOG, 1.0, Interval::new(1.0, infinity), 1e-320, -1.0),
        (Kind::Power.with(0.5), -1.0, unit, -1e200, 0.0),
        (Kind::XLogX.into(), 1.0, unit, -800.0, 0.0),
        (Kind::AbsPower.with(0.5), 1.0, Interval::new(-1.0, 1.0), 0.0, 1e-300),
        (Curve::EXP, 1.0, Interval::WHOLE, -1e-320, -1.0),
        (Curve::EXP, 0.0, unit, 0.0, -1.0),
        (Curve::EXP, 1.0, unit, f64::NAN, -1.0),
        (Kind::Exp.with(-2.0), 1.0, unit, 0.0, -1.0),
        (Curve { denominator: 0, ..Kind::Power.with(1.0) }, 1.0, unit, 0.0, -1.0),
    ] {
        assert!(!is_above(curve, sign, range, slope, offset), "{curve:?} {range:?} {slope}");
    }
    assert!(is_above(Curve::EXP, 1.0, Interval::WHOLE, 1.0, 1.0));
    assert!(is_above(Kind::Sin.into(), 1.0, Interval::WHOLE, 0.0, -1.0));
    assert!(!is_defined_on(Kind::Log.with(1.0), Interval::point(2.0)));
}
