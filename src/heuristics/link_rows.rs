//! Links as rows of the local methods.

use crate::model::{Kind, Link, Quadratic, Row};

/// A point keeps this far from a jump, so that rounding cannot take it across.
const JUMP_MARGIN: f64 = 2e-8;
/// A slope is taken this far inside the domain, where it is finite.
const INSET: f64 = 1e-10;
const LARGEST: f64 = 1e60;

/// That of a smooth curve only has the places of its terms: [`derivatives`] gives their numbers.
pub(super) fn row(link: &Link) -> Row {
    let (y, x, row) =
        (link.result, link.argument, |lower, terms, upper| Row::plain(String::new(), lower, terms, upper));
    match link.curve.kind {
        Kind::Floor => row(JUMP_MARGIN, Quadratic::new().plus(1.0, x).plus(-1.0, y), 1.0 - JUMP_MARGIN),
        Kind::Step => row(
            JUMP_MARGIN,
            Quadratic::new().plus_product(2.0, x, y).plus(-1.0, x).normalized(),
            f64::INFINITY,
        ),
        _ => {
            let of_scale = link.scale.into_iter().flat_map(|s| [(x.min(s), x.max(s), 0.0), (s, s, 0.0)]);
            let products = [(x, x, 0.0)].into_iter().chain(of_scale).collect();
            row(0.0, Quadratic { constant: 0.0, linear: vec![(y, 1.0)], products }, 0.0)
        }
    }
}

/// Of the curve's side of the link: its value, its slopes in the argument and the scale, and its coefficients of
/// the products in [`row`]. Beyond the domain it goes on in a straight line.
pub(super) fn derivatives(link: &Link, point: &[f64]) -> (f64, [f64; 2], [f64; 3]) {
    let scale = link.scale.map_or(1.0, |j| point[j].max(INSET));
    let (x, domain) = (point[link.argument] / scale, link.curve.domain());
    let mut inner = x.clamp(domain.lo + INSET, domain.hi - INSET);
    let tame = |number: f64| if number.is_nan() { 0.0 } else { number.clamp(-LARGEST, LARGEST) };
    if matches!(link.curve.kind, Kind::SignedPower | Kind::AbsPower) && x.abs() < INSET {
        inner = INSET.copysign(x);
    }
    let [slope, bend] = link.curve.derivatives(inner).map(tame);
    let own = Some(link.curve.value(x)).filter(|value| value.is_finite() && domain.contains(x));
    let value = own.unwrap_or_else(|| tame(link.curve.value(inner)) + slope * (x - inner));
    let half = 0.5 * bend / scale;
    (tame(scale * value), [slope, tame(value - slope * x)], [half, -2.0 * half * x, half * x * x].map(tame))
}
