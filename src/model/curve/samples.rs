//! Exact values and seeded ranges, for the tests of the solver's curves and of the checker's.

use std::f64::consts::FRAC_PI_2;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Curve, Kind};
use crate::model::Interval;

/// A line of the table that `scripts/exact_values.py` writes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exact {
    pub curve: Curve,
    pub x: f64,
    /// The narrowest interval that holds the value.
    pub value: Interval,
    /// The nearest double, or NaN if there is none.
    pub slope: f64,
}

pub(crate) fn exact() -> Vec<Exact> {
    let (mut curve, mut all) = (Curve::EXP, Vec::new());
    for line in include_str!("exact.txt").lines() {
        let words: Vec<_> = line.split(' ').collect();
        let number = |k: usize| words[k].parse::<f64>().unwrap();
        if words[0] == "curve" {
            let kind = Kind::of_code(number(1) as u8).unwrap();
            curve = Curve { kind, numerator: number(2), denominator: number(3) as u32 };
        } else {
            let value =
                Interval::new(number(1), if words[2] == "=" { number(1) } else { number(1).next_up() });
            all.push(Exact { curve, x: number(0), value, slope: number(3) });
        }
    }
    all
}

/// Those of the table.
pub(crate) fn curves() -> Vec<Curve> {
    let mut all: Vec<_> = exact().iter().map(|it| it.curve).collect();
    all.dedup();
    all
}

pub(crate) fn holds(outer: Interval, inner: Interval) -> bool {
    outer.lo <= inner.lo && inner.hi <= outer.hi
}

pub(crate) struct Draw(ChaCha8Rng);

impl Draw {
    /// Calls `test` so many times with each curve.
    pub fn for_each_curve(times: usize, mut test: impl FnMut(Curve, &mut Self)) {
        let mut draw = Self(ChaCha8Rng::seed_from_u64(1));
        for curve in curves() {
            (0..times).for_each(|_| test(curve, &mut draw));
        }
    }

    pub fn between(&mut self, lo: f64, hi: f64) -> f64 {
        self.0.random_range(lo..=hi)
    }

    pub fn sign(&mut self) -> f64 {
        if self.0.random() { 1.0 } else { -1.0 }
    }

    /// Of any size, and often where some curve has an end, a break or a pole.
    pub fn number(&mut self) -> f64 {
        let size = match self.0.random_range(0..10) {
            0 | 1 => *[0.0, 0.0, 1.0, 1.0, 5e-324, (-1f64).exp(), 1e8, f64::MAX].choose(&mut self.0).unwrap(),
            2 => FRAC_PI_2 * 10f64.powf(self.between(0.0, 2.8).powi(2)).round(),
            3 => 1.0 + self.sign() * 10f64.powf(self.between(-16.0, 0.0)),
            4 => 10f64.powf(self.between(-320.0, 308.0)),
            5 => 10f64.powf(self.between(-18.0, 9.0)),
            6 => self.between(0.0, 800.0),
            _ => self.between(0.0, 2.5).powi(2),
        };
        self.sign() * size
    }

    /// A point, or a range that is narrow, wide or infinite.
    pub fn range(&mut self) -> Interval {
        let first = self.number();
        let second = match self.0.random_range(0..12) {
            0 => first,
            1 => first.next_up(),
            2 | 3 => first * (1.0 - 10f64.powf(self.between(-15.0, 0.0))),
            4 | 5 => first + self.between(-9.0, 9.0),
            6 | 7 => self.sign() * f64::INFINITY,
            8 if first == 0.0 => return Interval::WHOLE,
            _ => self.number(),
        };
        Interval::point(first).hull(second.into())
    }

    /// A finite number of the range, often an end.
    pub fn inside(&mut self, range: Interval) -> f64 {
        let share = self.between(0.0, 1.0);
        let x = if share < 0.6 { (1.0 - share) * range.lo + share * range.hi } else { f64::NAN };
        range.clamp(if x.is_finite() { x } else { self.number() })
    }

    /// A range of an everyday size, inside the domain and clear of poles.
    pub fn plain_range(&mut self, curve: Curve) -> Interval {
        let limits = match curve.kind {
            Kind::Tan => Interval::new(1.6, 4.7),
            Kind::Power if curve.numerator > 100.0 => Interval::new(0.9, 1.1),
            Kind::Log | Kind::Power => Interval::new(0.01, 12.0),
            _ => Interval::new(-12.0, 12.0).meet(curve.domain()).unwrap(),
        };
        Interval::point(self.between(limits.lo, limits.hi)).hull(self.between(limits.lo, limits.hi).into())
    }
}
