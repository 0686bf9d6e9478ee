//! The value of an expression, enclosed so that rounding cannot hide a violation.

use super::expression::{Exponent, Expression, Node, Operator};
use super::{Interval, piecewise};

/// An expression at one point.
pub(crate) struct Evaluation {
    pub value: Interval,
    /// How far the base of a root lies below zero, where it counts as zero. Infinite for a zero denominator.
    pub outside: f64,
}

impl Expression {
    /// The value at `point`. `None` if it divides by zero, takes the root of a negative number, or overflows.
    ///
    /// # Panics
    /// If `point` is too short to hold one of the expression's variables.
    pub fn value(&self, point: &[f64]) -> Option<f64> {
        let Evaluation { value, outside } = self.evaluate(point);
        Some(value.middle()).filter(|value| value.is_finite() && outside == 0.0)
    }

    pub(crate) fn evaluate(&self, point: &[f64]) -> Evaluation {
        let (mut values, mut outside) = (Vec::<Interval>::with_capacity(self.nodes.len()), 0.0_f64);
        for node in &self.nodes {
            values.push(match node {
                Node::Constant(value) => Interval::point(*value),
                Node::Variable(j) => Interval::point(point[*j]) + 0.0,
                Node::Apply(operator, operands) => {
                    let last = operands.last().map_or(Interval::ZERO, |&k| values[k]);
                    outside = outside.max(operator.outside(last));
                    operator.range(operands.iter().map(|&k| values[k]))
                }
            });
        }
        Evaluation { value: values.last().copied().unwrap_or_default(), outside }
    }
}

impl Operator {
    /// How far the last operand lies outside the domain.
    fn outside(&self, last: Interval) -> f64 {
        match self {
            Self::Quotient if last.contains(0.0) => f64::INFINITY,
            Self::Power(Exponent { numerator: ..0, .. }) if last.contains(0.0) => f64::INFINITY,
            Self::Power(Exponent { numerator: ..0, denominator: 2.. }) if last.lo < 0.0 => f64::INFINITY,
            Self::Power(Exponent { denominator: 2.., .. }) => (-last.lo).max(0.0),
            _ => 0.0,
        }
    }

    pub(super) fn range(&self, mut operands: impl Iterator<Item = Interval>) -> Interval {
        let first = operands.next().unwrap_or_default();
        match self {
            Self::Sum => operands.fold(first, |a, b| a + b),
            Self::Negation => -first,
            Self::Product => operands.fold(first, |a, b| a * b),
            Self::Quotient => operands.fold(first, |a, b| a / b),
            Self::Power(exponent) => first.power(*exponent),
            Self::Abs => first.abs(),
            Self::Min => -operands.fold(-first, |a, b| a.max(-b)),
            Self::Max => operands.fold(first, Interval::max),
            Self::Piecewise(points) => {
                let range = piecewise::range(points, first);
                let jump = piecewise::jumps(points).filter(|jump| Interval::point(jump.0) == first);
                jump.map(|jump| jump.1.lo).reduce(f64::min).map_or(range, Interval::point)
            }
        }
    }
}

impl Interval {
    /// The range of the greater of two values.
    pub fn max(self, other: Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.max(other.hi))
    }

    pub fn abs(self) -> Self {
        self.max(-self).max(Self::ZERO)
    }

    /// How far it reaches beyond `lower` and `upper`. Infinite if it is not finite.
    pub fn excess(self, lower: f64, upper: f64) -> f64 {
        if self.magnitude().is_finite() { (lower - self.lo).max(self.hi - upper) } else { f64::INFINITY }
    }

    /// Of the nonnegative part, unless the exponent is whole.
    pub fn power(self, Exponent { numerator, denominator }: Exponent) -> Self {
        let power = self.root(denominator).whole_power(numerator.unsigned_abs());
        if numerator < 0 { Self::point(1.0) / power } else { power }
    }

    pub fn whole_power(self, exponent: u32) -> Self {
        match exponent {
            0 => Self::point(1.0),
            1 => self,
            _ if exponent.is_multiple_of(2) => self.square().whole_power(exponent / 2),
            _ => {
                let rest = |end: f64| Self::point(end).square().whole_power(exponent / 2) * end;
                Self::new(rest(self.lo).lo, rest(self.hi).hi)
            }
        }
    }

    /// By bisection, which gives the same digits on every machine.
    fn root(self, degree: u32) -> Self {
        let last = |holds: &dyn Fn(Self) -> bool| {
            let (mut low, mut high) = (0, f64::INFINITY.to_bits());
            while high - low > 1 {
                let middle = low + (high - low) / 2;
                let power = Self::point(f64::from_bits(middle)).whole_power(degree);
                *(if holds(power) { &mut low } else { &mut high }) = middle;
            }
            f64::from_bits(low)
        };
        match degree {
            0 | 1 => self,
            2 => self.sqrt(),
            _ if self.hi <= 0.0 => Self::ZERO,
            _ => Self::new(last(&|power| power.hi <= self.lo), last(&|power| power.lo < self.hi).next_up()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_are_exact_where_they_can_be_and_enclosed_elsewhere() {
        let power = |lo, hi, p, q| Interval::new(lo, hi).power(Exponent::new(p, q));
        assert_eq!(power(-2.0, 3.0, 3, 1), Interval::new(-8.0, 27.0));
        assert_eq!(power(-2.0, 1.0, 4, 1), Interval::new(0.0, 16.0));
        assert_eq!(power(-1.0, 27.0, 2, 3), Interval::new(0.0, 9.0));
        assert_eq!(power(16.0, f64::INFINITY, -1, 4), Interval::new(0.0, 0.5));
        let near = power(3.0, 3.0, 463, 250);
        assert!(near.contains(3f64.powf(1.852)) && near.hi - near.lo < 1e-11);
    }

    #[test]
    fn a_factor_of_zero_does_not_excuse_a_zero_denominator() {
        let x = || Expression::variable(0);
        assert_eq!((x() * (x() / x())).value(&[0.0]), None);
        assert_eq!(x().pow(-2, 1).pow(0, 1).value(&[0.0]), None);
        assert_eq!(x().sqrt().evaluate(&[-0.25]).outside, 0.25);
    }
}
