use super::samples::{Draw, Exact, curves, exact, holds};
use super::{Curve, Kind};
use crate::model::Interval;

const INFINITY: f64 = f64::INFINITY;

fn grid(range: Interval, steps: u32) -> impl Iterator<Item = f64> {
    (0..=steps).map(move |k| range.clamp(range.lo + (range.hi - range.lo) * f64::from(k) / f64::from(steps)))
}

#[test]
fn the_table_has_every_kind() {
    let curves = curves();
    assert!(Kind::ALL.iter().all(|&kind| curves.iter().any(|curve| curve.kind == kind)));
    assert!(curves.iter().all(|curve| curve.fault().is_none()));
}

#[test]
fn enclosures_hold_the_exact_values_and_are_narrow() {
    for case @ Exact { curve, x, value, slope } in exact() {
        let narrow = curve.enclose(x.into());
        assert!(holds(narrow, value) && holds(curve.image(x.into()).unwrap(), narrow), "{case:?} {narrow:?}");
        if (1e-20..1e20).contains(&value.magnitude()) {
            assert!(narrow.hi - narrow.lo < 2e-14 * value.magnitude(), "{case:?} {narrow:?}");
        }
        // Lines allow for ten times this error.
        let miss = (curve.derivatives(x)[0] - slope).abs();
        let allowed = 4e-13 * slope.abs() + 0.1 * curve.kind.shape().slope_noise;
        assert!(miss <= allowed || slope.is_nan() || slope.abs() > 1e300, "{case:?} {miss}");
    }
}

#[test]
fn images_and_preimages_keep_each_exact_value_of_a_range() {
    let (all, mut narrowed) = (exact(), 0);
    Draw::for_each_curve(60, |curve, draw| {
        let Some(range) = curve.restricted(draw.range()) else { return };
        for case in all.iter().filter(|it| it.curve == curve && range.contains(it.x)) {
            assert!(holds(curve.image(range).unwrap(), case.value), "{case:?} {range:?}");
            assert!(holds(curve.enclose(range), case.value), "{case:?} {range:?}");
            let kept = curve.preimage(range, case.value);
            assert!(kept.contains(case.x) && holds(range, kept), "{case:?} {range:?} {kept:?}");
            narrowed += usize::from(kept != range);
        }
    });
    assert!(narrowed > 2000, "{narrowed}");
}

#[test]
fn a_preimage_is_tight() {
    let is_near = |found: Interval, lo: f64, hi: f64| (found.lo - lo).abs().max((found.hi - hi).abs()) < 1e-8;
    assert!(is_near(Curve::EXP.preimage(Interval::WHOLE, Interval::new(1.0, 2.0)), 0.0, 2f64.ln()));
    assert!(is_near(Curve::LOG.preimage(Interval::NONNEGATIVE, Interval::new(0.0, 1.0)), 1.0, 1f64.exp()));
    assert!(is_near(Kind::AbsPower.with(1.5).preimage(Interval::WHOLE, Interval::new(1.0, 8.0)), -4.0, 4.0));
    let wave = Curve::from(Kind::Cos).preimage(Interval::new(2.0, 10.0), Interval::new(0.5, 3.0));
    assert!(is_near(wave, 5.0 * 0.5f64.acos(), 7.0 * 0.5f64.acos()));
}

#[test]
fn derivatives_match_differences() {
    Draw::for_each_curve(20, |curve, draw| {
        let (x, step) = (draw.plain_range(curve).middle(), 1e-7);
        let orders = |x: f64| [curve.value(x), curve.derivatives(x)[0], curve.derivatives(x)[1]];
        for k in 0..2 {
            let (difference, rate) =
                ((orders(x + step)[k] - orders(x - step)[k]) / (2.0 * step), orders(x)[k + 1]);
            assert!(
                (difference - rate).abs() <= 1e-6 * (rate.abs() + orders(x)[k].abs()),
                "{curve:?} {x} {k}"
            );
        }
    });
}

#[test]
fn nothing_is_nan_in_the_domain_and_zero_has_no_sign() {
    Draw::for_each_curve(100, |curve, draw| {
        let x = draw.number();
        assert!(
            !(curve.value(x).is_nan() || curve.derivatives(x).iter().any(|it| it.is_nan())),
            "{curve:?} {x}"
        );
        assert_eq!(curve.image(Interval::new(-0.0, 1.0)), curve.image(Interval::new(0.0, 1.0)));
        assert_eq!(curve.slopes(Interval::new(-0.0, 1.0)), curve.slopes(Interval::new(0.0, 1.0)));
    });
    assert_eq!(Curve::EXP.enclose(f64::NAN.into()), Interval::NONNEGATIVE);
}

#[test]
fn slopes_and_convexity_hold_all_over_a_range() {
    Draw::for_each_curve(20, |curve, draw| {
        let (range, sign) = (draw.plain_range(curve), draw.sign());
        for [first, second] in grid(range, 20).map(|x| curve.derivatives(x)) {
            assert!(curve.slopes(range).contains(first), "{curve:?} {range:?}");
            assert!(!curve.is_convex_on(sign, range) || sign * second >= 0.0, "{curve:?} {range:?}");
        }
    });
    let cusp = Kind::AbsPower.with(0.5);
    assert_eq!(cusp.slopes(Interval::new(-1.0, 0.0)), Interval::new(-INFINITY, -0.5));
    assert!(
        !cusp.is_convex_on(-1.0, Interval::new(-1.0, 1.0)) && cusp.is_convex_on(-1.0, Interval::NONNEGATIVE)
    );
    assert_eq!(Curve::from(Kind::Sin).inflection(Interval::new(1.0, 9.0), 4.0), Some(std::f64::consts::PI));
}

#[test]
fn a_support_reaches_the_convex_envelope() {
    Draw::for_each_curve(30, |curve, draw| {
        let (range, sign) = (draw.plain_range(curve), draw.sign());
        let at = range.clamp(draw.between(range.lo - 0.1, range.hi + 0.1));
        let Some((slope, offset)) = curve.support(sign, range, at) else {
            return assert!(curve.has_jumps(), "{curve:?} {sign} {range:?} {at}");
        };
        // The envelope passes through the point, or is a chord over it. So the line must touch on both sides.
        let size = curve.image(range).unwrap().magnitude() + slope.abs() * range.magnitude();
        for side in [Interval::new(range.lo, at), Interval::new(at, range.hi)] {
            let gaps =
                grid(side, 1000).chain([side.clamp(0.0)]).map(|x| sign * curve.value(x) - slope * x - offset);
            let least = gaps.fold(INFINITY, f64::min);
            assert!((-1e-15..1e-4).contains(&(least / size)), "{curve:?} {sign} {range:?} {at}: {least}");
        }
    });
}

#[test]
fn supports_exist_at_infinite_and_steep_ends() {
    let (root, all, positive) = (Kind::Power.with(0.5), Interval::WHOLE, Interval::NONNEGATIVE);
    // The last number is the least height that the line may have at the one before it.
    for (curve, sign, range, at, height) in [
        (Curve::EXP, 1.0, all, 0.0, 1.0 - 1e-10),
        (Curve::EXP, 1.0, all, -40.0, 4.248e-18),
        (Curve::EXP, 1.0, all, 900.0, 1e49),
        (Curve::LOG, -1.0, positive, 0.0, 10.0),
        (Curve::LOG, -1.0, positive, 1e20, -46.0518),
        (root, -1.0, positive, 0.0, -0.01),
        (root, 1.0, Interval::new(0.0, 4.0), 1.0, 0.5 - 1e-10),
        (Kind::Power.with(-1.0), 1.0, positive, 1e9, 0.999e-9),
        (Kind::XLogX.into(), 1.0, positive, 0.0, -1e-4),
        (Kind::Asin.into(), 1.0, Interval::new(-1.0, 1.0), 1.0, 1.55),
        (Kind::SignedPower.with(2.0), 1.0, Interval::new(-1.0, INFINITY), 0.0, -0.171573),
        (Kind::Sinh.into(), 1.0, Interval::new(-1.0, INFINITY), -1.0, -1.175202),
        (Kind::Tanh.into(), 1.0, Interval::new(-INFINITY, 1.0), 0.5, 0.353),
    ] {
        let found = curve.support(sign, range, at).map_or(-INFINITY, |(slope, offset)| slope * at + offset);
        assert!(found >= height && found <= sign * curve.value(at), "{curve:?} {at}: {found}");
    }
    assert_eq!(Curve::LOG.support(1.0, Interval::new(0.0, 1.0), 0.5), None);
    assert_eq!(Curve::from(Kind::Tan).support(1.0, Interval::new(1.0, 2.0), 1.2), None);
}
