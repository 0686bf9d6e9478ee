//! A *curve* is a function of one number. Each has a file that says what it is, and the rest is derived from that.

mod enclosure;
mod lines;
#[cfg(test)]
pub(crate) mod samples;
mod shape;
#[cfg(test)]
mod tests;

use std::f64::consts::E;

use super::{Exponent, Interval};
use shape::Shape;

/// `code => Kind: file`. Proofs hold the code, so it never changes.
macro_rules! kinds {
    ($($code:literal => $kind:ident: $file:ident,)+) => {
        $(mod $file;)+

        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Kind {
            $($kind = $code,)+
        }

        impl Kind {
            pub const ALL: &[Self] = &[$(Self::$kind,)+];

            fn shape(self) -> &'static Shape {
                match self {
                    $(Self::$kind => &$file::SHAPE,)+
                }
            }
        }
    };
}

kinds! {
    0 => Exp: exp,
    1 => Log: log,
    2 => XLogX: x_log_x,
    3 => Power: power,
    4 => SignedPower: signed_power,
    5 => AbsPower: abs_power,
    6 => Sin: sin,
    7 => Cos: cos,
    8 => Tan: tan,
    9 => Asin: asin,
    10 => Acos: acos,
    11 => Atan: atan,
    12 => Sinh: sinh,
    13 => Cosh: cosh,
    14 => Tanh: tanh,
    15 => Logistic: logistic,
    16 => Erf: erf,
    17 => Floor: floor,
    18 => Step: step,
}

/// Its *parameter* is `numerator / denominator`: the base of `Exp` and `Log`, the exponent of a power, and else 0.
/// As a base, the double nearest to e stands for e.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Curve {
    pub kind: Kind,
    pub numerator: f64,
    pub denominator: u32,
}

impl Kind {
    pub fn of_code(code: u8) -> Option<Self> {
        Self::ALL.iter().copied().find(|&kind| kind as u8 == code)
    }

    pub fn name(self) -> &'static str {
        self.shape().name
    }

    pub const fn with(self, parameter: f64) -> Curve {
        Curve { kind: self, numerator: parameter, denominator: 1 }
    }

    pub fn with_exponent(self, Exponent { numerator, denominator }: Exponent) -> Curve {
        Curve { kind: self, numerator: numerator.into(), denominator }
    }
}

impl From<Kind> for Curve {
    fn from(kind: Kind) -> Self {
        kind.with(if matches!(kind, Kind::Exp | Kind::Log) { E } else { 0.0 })
    }
}

impl Curve {
    pub const EXP: Self = Kind::Exp.with(E);
    pub const LOG: Self = Kind::Log.with(E);

    /// Rounded to a double.
    pub fn parameter(self) -> f64 {
        self.numerator / f64::from(self.denominator)
    }

    /// The end of a sentence about an expression that holds it, if its parameter is none that it can have.
    pub fn fault(self) -> Option<String> {
        let (p, name) = (self.parameter(), self.kind.name());
        let (is_valid, role) = match self.kind {
            Kind::Exp | Kind::Log => (p > 0.0 && p != 1.0 && self.denominator == 1, "base"),
            Kind::Power => (p != 0.0, "exponent"),
            Kind::SignedPower | Kind::AbsPower => (p > 0.0, "exponent"),
            _ => (p == 0.0, "parameter"),
        };
        (!(is_valid && p.is_finite())).then(|| format!("has `{name}` with the {role} {p}"))
    }

    /// For a hash table.
    pub fn key(self) -> (Kind, u64, u32) {
        (self.kind, self.numerator.to_bits(), self.denominator)
    }

    /// With its ends, at which the value may be infinite.
    pub fn domain(self) -> Interval {
        self.kind.shape().domain
    }

    /// Whether it has a finite value at each number of the range, but for poles between its branches.
    pub fn is_defined_on(self, range: Interval) -> bool {
        let Interval { lo, hi } = self.domain();
        let has_value = |end: f64| end.is_infinite() || self.value(end).is_finite();
        (lo < range.lo || lo == range.lo && has_value(lo))
            && (range.hi < hi || hi == range.hi && has_value(hi))
    }

    pub fn is_wave(self) -> bool {
        matches!(self.kind.shape().breaks, shape::Breaks::Quadrants)
    }

    /// Whether it is constant between jumps.
    pub fn has_jumps(self) -> bool {
        self.kind.shape().has_jumps
    }

    /// At the nearest number of its domain, in plain floating point.
    pub fn value(self, x: f64) -> f64 {
        (self.kind.shape().value)(self.domain().clamp(x), self.parameter())
    }

    /// The first and the second, likewise. At a kink at zero, the sign of the zero picks the side.
    pub fn derivatives(self, x: f64) -> [f64; 2] {
        (self.kind.shape().derivatives)(self.domain().clamp(x), self.parameter())
    }
}
