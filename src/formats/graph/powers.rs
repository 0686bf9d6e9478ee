//! Powers, by whether the base or the exponent is constant.

use super::Graph;
use crate::formats::error::Warnings;
use crate::model::{Exponent, Kind, Operator};

/// An exponent this near to a fraction with a small denominator is a decimal that was cut short.
const CUT_SHORT: f64 = 1e-9;
const SMALL_DENOMINATOR: u32 = 100;

impl Graph {
    pub fn power(&mut self, base: usize, exponent: usize) -> Result<usize, String> {
        match (self.constant(base), self.constant(exponent)) {
            (_, Some(exponent)) => self.raised(base, exponent),
            (Some(base), _) if base < 0.0 => {
                Err(format!("a variable exponent on the negative base {base} is not supported"))
            }
            (Some(base), _) if base != 0.0 && base != 1.0 => self.curve(Kind::Exp.with(base), exponent),
            _ => self.apply(Operator::Raise, vec![base, exponent]),
        }
    }

    pub fn raised(&mut self, base: usize, exponent: f64) -> Result<usize, String> {
        if let Some(base) = self.constant(base) {
            let cause = || format!("{base} to the power {exponent} is not a finite number");
            return self.worked_out(base.powf(exponent), cause);
        }
        let exponent = self.meant(exponent);
        if exponent.fract() != 0.0 || exponent.abs() <= f64::from(Exponent::LARGEST) {
            return self.apply(Operator::power(exponent), vec![base]);
        }
        // A whole exponent allows a negative base, however large it is.
        let kind = if exponent % 2.0 == 0.0 { Kind::AbsPower } else { Kind::SignedPower };
        let (one, power) = (self.number(1.0), self.curve(kind.with(exponent.abs()), base)?);
        if exponent > 0.0 { Ok(power) } else { self.apply(Operator::Quotient, vec![one, power]) }
    }

    pub fn signed_power(&mut self, base: usize, exponent: usize) -> Result<usize, String> {
        let exponent = self.constant(exponent).filter(|&exponent| exponent > 0.0);
        let exponent = exponent.ok_or("`signpow` needs an exponent that is a positive constant")?;
        if let Some(base) = self.constant(base) {
            let value = base.abs().powf(exponent).copysign(base);
            return self.worked_out(value, || super::no_value("signpow", base));
        }
        let exponent = self.meant(exponent);
        self.apply(Operator::signed_power(exponent), vec![base])
    }

    /// The exponent, or the fraction that it was before it was cut short.
    fn meant(&mut self, exponent: f64) -> f64 {
        let nearest =
            |denominator: u32| Exponent::new((exponent * f64::from(denominator)).round() as i32, denominator);
        let is_near = |near: &Exponent| {
            near.is_valid() && (near.value() - exponent).abs() <= CUT_SHORT * exponent.abs()
        };
        match (1..=SMALL_DENOMINATOR).map(nearest).find(is_near) {
            Some(near) if Exponent::of(exponent).is_none() => {
                self.guessed.push((exponent, near));
                near.value()
            }
            _ => exponent,
        }
    }

    pub fn warn(&mut self, warnings: &mut Warnings) {
        for (written, Exponent { numerator, denominator }) in self.guessed.drain(..) {
            warnings.of_file(format_args!("the exponent {written} is read as {numerator}/{denominator}"));
        }
    }
}
